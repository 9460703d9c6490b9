use std::collections::HashSet;
use std::path::PathBuf;

use super::*;
use crate::experiment::cell::Key;
use crate::experiment::{Cell, Record};

fn cell(repetition: u64) -> Cell {
    Cell { key: Key::of(&"any"), repetition }
}

fn load(folder: &Path) -> Store {
    Store::load_keys(folder, &HashSet::from([cell(0).key])).unwrap()
}

fn write(folder: &Path, cells: u64, reason: &str) -> Journal {
    let mut journal = Journal::create(folder).unwrap();
    (0..cells).for_each(|index| journal.append(&encode(cell(index), &Record::failed(reason))).unwrap());
    journal
}

fn only_journal(folder: &Path) -> PathBuf {
    fs::read_dir(folder.join(JOURNALS)).unwrap().next().unwrap().unwrap().path()
}

#[test]
fn a_journal_cut_or_changed_at_any_byte_never_yields_a_wrong_cell() {
    let folder = tempfile::tempdir().unwrap();
    drop(write(folder.path(), 3, "line\nbreak é"));
    let path = only_journal(folder.path());
    let whole = fs::read(&path).unwrap();
    let kept_from = |bytes: &[u8]| {
        // A new file each time: some file systems flush one that is overwritten.
        fs::remove_file(&path).and_then(|()| fs::write(&path, bytes)).unwrap();
        let store = load(folder.path());
        let kept: Vec<_> = (0..3).filter_map(|index| store.get(cell(index))).collect();
        assert!(kept.iter().all(|record| **record == Record::failed("line\nbreak é")));
        (kept.len(), store.damage_notes().count())
    };
    for position in 0..whole.len() {
        let whole_lines = whole[..position].iter().filter(|&&byte| byte == b'\n').count();
        assert_eq!(kept_from(&whole[..position]).0, whole_lines.saturating_sub(1));
        let mut changed = whole.clone();
        changed[position] ^= 1;
        assert!(matches!(kept_from(&changed), (0..3, 1)), "byte {position}");
    }
}

#[test]
fn the_latest_result_of_a_cell_wins() {
    let folder = tempfile::tempdir().unwrap();
    for round in 0..20 {
        write(folder.path(), 1, &round.to_string());
    }
    assert_eq!(load(folder.path()).get(cell(0)).unwrap().reason(), "19");
}

#[test]
fn the_unfinished_line_of_a_live_writer_is_no_damage() {
    let folder = tempfile::tempdir().unwrap();
    let mut journal = write(folder.path(), 1, "");
    journal.append(b"0123").unwrap();
    let store = load(folder.path());
    assert_eq!((store.writers, store.damage_notes().count()), (1, 0));
}

#[test]
fn a_live_journal_is_not_locked_since_on_smb_nobody_could_then_read_it() {
    let folder = tempfile::tempdir().unwrap();
    let _journal = write(folder.path(), 1, "");
    assert!(fs::File::open(only_journal(folder.path())).unwrap().try_lock().is_ok());
}

#[test]
fn a_writer_on_a_machine_whose_locks_do_not_reach_here_is_alive_until_it_falls_silent() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), 1, "").append(b"\0\0\0\0 the end of a line\n0123").unwrap();
    let path = folder.path().join(format!(".writers/{}.elsewhere", presence::stem(&only_journal(folder.path()))));
    let marker = fs::File::create(&path).unwrap();
    let mut store = load(folder.path());
    assert_eq!((store.writers, store.damage_notes().count()), (1, 0));
    store.tidy();
    assert!(path.exists());

    marker.set_modified(std::time::UNIX_EPOCH).unwrap();
    let mut store = load(folder.path());
    assert_eq!((store.writers, store.damage_notes().count(), store.get(cell(0)).is_some()), (0, 1, true));
    store.tidy();
    assert!(!path.exists());
}

#[test]
fn a_journal_in_a_newer_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    drop(write(folder.path(), 0, ""));
    fs::write(only_journal(folder.path()), encode("header", &serde_json::json!({ "format": FORMAT + 1 }))).unwrap();
    let error = Store::load_keys(folder.path(), &HashSet::new()).err().unwrap();
    assert!(error.is_bad_input() && error.to_string().contains("upgrade scedlab"), "{error}");
}
