//! Reading the journals of a folder, and naming the damaged ones.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use super::journal::{ENDING, HEADER, Header, decode};
use super::presence::{self, stem};
use super::{JOURNALS, Run, check_format};
use crate::experiment::cell::{Key, column_index};
use crate::experiment::provenance::Provenance;
use crate::experiment::{Cell, Datum, Record};
use crate::study::COLUMNS;
use crate::{Error, Result};

/// How often the folder is listed afresh when journals move while it is read.
const MOST_LISTINGS: usize = 100;

/// The stored cells of one run's combinations.
#[derive(Default)]
pub(crate) struct Store {
    /// With an index into `authors`.
    records: HashMap<Cell, (Record, usize)>,
    authors: Vec<Provenance>,
    /// Each damaged journal, and the name that marks that damage as reported.
    damaged: Vec<(PathBuf, PathBuf)>,
    /// The markers of writers that were killed.
    abandoned: Vec<PathBuf>,
    /// Processes that are writing to the folder now.
    pub writers: usize,
}

impl Store {
    pub(crate) fn load(results: &Path, run: &Run) -> Result<Store> {
        Self::load_keys(results, &run.combinations.iter().map(|combination| combination.key).collect())
    }

    pub(in crate::experiment) fn load_keys(results: &Path, wanted: &HashSet<Key>) -> Result<Store> {
        let unreadable = |path: &Path, error| Error::failure(format!("cannot read {}: {error}", path.display()));
        let (folder, mut listings) = (results.join(JOURNALS), 0);
        'listing: loop {
            listings += 1;
            let mut store = Store::default();
            let journals = list(&folder).map_err(|error| unreadable(&folder, error))?;
            // After the journals, since a writer announces itself before it makes one.
            let mut markers: HashMap<String, PathBuf> =
                presence::markers(results).map(|path| (stem(&path), path)).collect();
            for path in journals {
                let marker = markers.remove(&stem(&path));
                let is_live = marker.as_deref().is_some_and(presence::is_alive);
                store.writers += usize::from(is_live);
                store.abandoned.extend(marker.filter(|_| !is_live));
                match File::open(&path).and_then(|file| store.read(&path, file, is_live, wanted)) {
                    Ok(format) => check_format(format, &path)?,
                    Err(error) if has_moved(&error) && listings < MOST_LISTINGS => continue 'listing,
                    Err(error) => return Err(unreadable(&path, error)),
                }
            }
            return Ok(store);
        }
    }

    /// Takes in one journal, and returns its format.
    fn read(&mut self, path: &Path, file: File, is_live: bool, wanted: &HashSet<Key>) -> io::Result<u32> {
        let (mut reader, mut line) = (BufReader::with_capacity(1 << 16, file), Vec::new());
        let (mut format, mut layout, mut damage) = (0, None, None);
        while reader.read_until(b'\n', &mut line)? > 0 {
            let understood = decode(&line).and_then(|(name, json)| {
                if name == HEADER {
                    format =
                        serde_json::from_str::<serde_json::Value>(json).ok()?["format"].as_u64()?.try_into().ok()?;
                    let header: Header = serde_json::from_str(json).ok()?;
                    let places = header.columns.iter().map(|name| column_index(name)).collect::<Vec<_>>();
                    layout = Some((places, self.author(header.computed_by)));
                    return Some(());
                }
                let (cell, (places, author)) = (name.parse::<Cell>().ok()?, layout.as_ref()?);
                if wanted.contains(&cell.key) {
                    self.records.insert(cell, (rearranged(serde_json::from_str(json).ok()?, places), *author));
                }
                Some(())
            });
            // A live writer may be in the middle of a line, and on a network disk its blocks may arrive in any order.
            if understood.is_none() && !is_live {
                damage.get_or_insert_with(crc32fast::Hasher::new).update(&line);
            }
            line.clear();
        }
        if layout.is_none() && !is_live {
            damage.get_or_insert_with(crc32fast::Hasher::new);
        }
        if let Some(damage) = damage {
            let marked = path.with_file_name(format!("{}.damaged-{:08x}.{ENDING}", stem(path), damage.finalize()));
            if marked != path {
                self.damaged.push((path.to_owned(), marked));
            }
        }
        Ok(format)
    }

    fn author(&mut self, provenance: Provenance) -> usize {
        self.authors.iter().position(|known| *known == provenance).unwrap_or_else(|| {
            self.authors.push(provenance);
            self.authors.len() - 1
        })
    }

    pub(crate) fn get(&self, cell: Cell) -> Option<&Record> {
        self.records.get(&cell).map(|(record, _)| record)
    }

    /// Of the combinations that have a cell here.
    pub(in crate::experiment) fn keys(&self) -> HashSet<Key> {
        self.records.keys().map(|cell| cell.key).collect()
    }

    /// Takes in cells that this process has solved.
    pub(crate) fn extend(&mut self, solved: Vec<(Cell, Record)>, run: &Run) {
        let author = self.author(run.planned_by.clone());
        self.records.extend(solved.into_iter().map(|(cell, record)| (cell, (record, author))));
    }

    /// Who solved these cells, and how many each.
    pub(crate) fn authors_of(&self, cells: impl Iterator<Item = Cell>) -> Vec<(&Provenance, usize)> {
        let mut counts = vec![0; self.authors.len()];
        cells.filter_map(|cell| self.records.get(&cell)).for_each(|(_, author)| counts[*author] += 1);
        self.authors.iter().zip(counts).filter(|(_, count)| *count > 0).collect()
    }

    pub(crate) fn damage_notes(&self) -> impl Iterator<Item = String> + '_ {
        self.damaged.iter().map(|(path, _)| {
            format!(
                "{} is damaged or was cut short; its whole cells are kept, and a run redoes the rest",
                path.display()
            )
        })
    }

    /// Renames damaged journals so that they are named once. They stay readable: nothing stored is ever deleted.
    /// Also clears what killed writers have left.
    pub(crate) fn tidy(&mut self) {
        for marker in self.abandoned.drain(..) {
            let _ = fs::remove_file(marker);
        }
        for (path, marked) in self.damaged.drain(..) {
            // If this fails, the next run names the file again.
            let _ = fs::rename(path, marked);
        }
    }
}

/// As when another run has just marked the journal as damaged.
fn has_moved(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle)
}

/// Oldest first, so that the latest result of a cell wins.
fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    // Copies from a Mac leave hidden twins beside each file.
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    paths.retain(|path| path.extension().is_some_and(|ending| ending == ENDING) && !is_hidden(path));
    paths.sort();
    Ok(paths)
}

/// Puts the values of a journal, whose columns may be those of another version, in today's order.
fn rearranged(record: Record, places: &[Option<usize>]) -> Record {
    let mut values = vec![Datum::Null; COLUMNS.len()];
    for (value, place) in record.values.into_iter().zip(places) {
        if let Some(place) = place {
            values[*place] = value;
        }
    }
    Record { values, points: record.points }
}
