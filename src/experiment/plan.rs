//! A manifest made ready to run: every case loaded once, every value checked, every combination given its key.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::thread;

use serde_json::json;

use super::cell::Key;
use super::choice::Choice;
use super::kept_tables::KeptTables;
use super::manifest::is_option;
use super::store::{Run, StoredCombination, StoredInterval};
use super::subject::Subject;
use super::{Cell, Datum, Manifest, Record, Store, TIME};
use crate::Result;
use crate::input::time;
use crate::study::outside::Outside;
use crate::study::{self, ENGINE_VERSION, InputCache, Status, Trial};

const SAME_REPETITIONS: &str =
    "every repetition of an interval takes the same records; set selection = \"random\" or `pool` under [errors]";

pub(crate) struct Plan {
    pub run: Run,
    /// Follows `run.cases`.
    subjects: Vec<Subject>,
    /// Follows `run.combinations`.
    trials: Vec<Trial>,
    /// Rough seconds for one repetition of each combination.
    pub(super) costs: Vec<f64>,
    pub notes: Vec<String>,
    pub(super) kept_tables: KeptTables,
}

impl Plan {
    /// `folder` is that of the results.
    pub(crate) fn new(manifest: &Manifest, folder: &Path) -> Result<Plan> {
        let (combinations, mut notes) = manifest.combinations()?;
        let choices: Vec<_> = combinations.iter().map(|combination| Choice { manifest, combination }).collect();
        let cache = InputCache::default();
        let trials = choices.iter().map(|choice| choice.trial(&cache)).collect::<Result<Vec<_>>>()?;
        let functions = trials.iter().filter_map(|trial| trial.outside.as_ref());
        let functions: BTreeMap<_, _> = functions.map(|it| (it.written.clone(), it.function.sha256.clone())).collect();
        if functions.is_empty() && manifest.axes.iter().any(|axis| is_option(axis)) {
            notes.push("`options` changes nothing, since only a method of your own takes any".into());
        }

        let (mut variants, mut known) = (Vec::new(), HashMap::new());
        let mut variant_of = Vec::new();
        for choice in &choices {
            let places: Vec<_> = choice.case_settings().chain(choice.time()).map(std::ptr::from_ref).collect();
            variant_of.push(*known.entry(places).or_insert_with(|| {
                variants.push(choice);
                variants.len() - 1
            }));
        }
        // Every case file is checked before the first grid is read or downloaded.
        let files = side_by_side(&variants, |choice| choice.open_case())?;
        let loaded = side_by_side(&files, |file| Subject::load(file, &cache))?;
        let (subjects, stored_cases): (Vec<_>, Vec<_>) = loaded.into_iter().unzip();
        for note in subjects.iter().flat_map(|subject| &subject.case.notes) {
            if !notes.contains(note) {
                notes.push(note.clone());
            }
        }

        let case_keys: Vec<Key> = side_by_side(&stored_cases, |case| Ok(case.key()))?;
        let time_axis = manifest.axes.iter().position(|axis| axis == TIME);
        let (mut stored, mut stored_trials, mut costs, mut cells) = (Vec::new(), Vec::new(), Vec::new(), 0_usize);
        for (series, ((choice, trial), &case)) in choices.iter().zip(&trials).zip(&variant_of).enumerate() {
            let (subject, repetitions) = (&subjects[case], choice.combination.repetitions);
            choice.check_supply(subject, trial)?;
            let starts: Vec<Option<i64>> = match &subject.backtest {
                Some(backtest) => backtest.starts.iter().copied().map(Some).collect(),
                None => vec![None],
            };
            cells = cells.saturating_add(starts.len().saturating_mul(repetitions));
            manifest.check_size(cells)?;
            let repeats_itself = repetitions > 1 && subject.backtest.as_ref().is_some_and(|all| !all.is_random());
            if repeats_itself && !notes.iter().any(|note| note == SAME_REPETITIONS) {
                notes.push(SAME_REPETITIONS.to_owned());
            }
            let cost = study::rough_seconds(&subject.case, trial).max(1e-6);
            for start in starts {
                let mut values = choice.combination.values.clone();
                if let Some((axis, start)) = time_axis.zip(start) {
                    values[axis] = Datum::Text(time::show(start).into());
                }
                stored.push(StoredCombination {
                    key: combination_key(subject, case_keys[case], trial, start),
                    values,
                    case,
                    repetitions: repetitions as u64,
                    interval: start.map(|start| StoredInterval { series, start }),
                });
                stored_trials.push(trial.clone());
                costs.push(cost);
            }
        }
        let run = Run { functions, ..Run::new(manifest, stored_cases, stored) };
        let kept_tables = KeptTables::open(folder, &manifest.keep_tables);
        Ok(Plan { run, subjects, trials: stored_trials, costs, notes, kept_tables })
    }

    /// Whether a stored cell has a dispatch, but not all the tables that are to be kept of it.
    pub(super) fn lacks_tables(&self, combination: usize, cell: Cell, record: &Record) -> bool {
        let case = &self.subjects[self.run.combinations[combination].case].case;
        self.kept_tables.lacks(case, cell) && record.status() == Status::Optimal
    }

    /// Loads the cells that `folder` holds of this plan. A combination that the first release stored under another
    /// spelling of its case keeps the key that it has there.
    pub(super) fn join(&mut self, folder: &Path, previous: Option<&Run>) -> Result<Store> {
        let mut known = HashMap::<Key, Vec<Key>>::new();
        let is_first_release = previous.is_some_and(|run| run.corrections_known == 0);
        for case in previous.iter().flat_map(|run| &run.cases) {
            let oldest = is_first_release.then(|| case.oldest_key());
            known.entry(case.key()).or_default().extend(case.spellings().into_iter().chain(oldest));
        }
        let mut spellings = Vec::new();
        for case in &mut self.run.cases {
            let (key, own) = (case.key(), case.spellings());
            let others = known.get(&key).into_iter().flatten().filter(|other| !own.contains(other));
            case.earlier_spellings = others.copied().collect::<BTreeSet<Key>>().into_iter().collect();
            spellings
                .push(Some(case.spellings()).filter(|all| *all != [key] && !case.is_backtest()).unwrap_or_default());
        }
        let keys_of = |(stored, trial): (&StoredCombination, &Trial)| -> Vec<Key> {
            spellings[stored.case].iter().map(|&case| trial_key(case, trial)).collect()
        };
        let candidates: Vec<Vec<Key>> = self.run.combinations.iter().zip(&self.trials).map(keys_of).collect();
        let present = self.run.combinations.iter().map(|stored| stored.key);
        let store = Store::load_keys(folder, &present.chain(candidates.iter().flatten().copied()).collect())?;
        let stored_keys = store.keys();
        for (combination, keys) in self.run.combinations.iter_mut().zip(candidates) {
            combination.key = keys.into_iter().find(|key| stored_keys.contains(key)).unwrap_or(combination.key);
        }
        Ok(store)
    }

    pub(super) fn trial(&self, combination: usize, repetition: u64) -> (&Subject, Trial) {
        (&self.subjects[self.run.combinations[combination].case], repeated(&self.trials[combination], repetition))
    }
}

/// Maps on all cores, and returns the first error in order. These are plain threads, because rayon's global pool does not
/// survive a fork of the Python process that hosts us.
fn side_by_side<T: Sync, U: Send>(items: &[T], map: impl Fn(&T) -> Result<U> + Sync) -> Result<Vec<U>> {
    let share = items.len().div_ceil(thread::available_parallelism().map_or(1, usize::from)).max(64);
    let map_all = |part: &[T]| part.iter().map(&map).collect::<Result<Vec<_>>>();
    let (first, rest) = items.split_at(share.min(items.len()));
    thread::scope(|scope| {
        let others: Vec<_> = rest.chunks(share).map(|part| scope.spawn(move || map_all(part))).collect();
        let mut mapped = map_all(first)?;
        for other in others {
            mapped.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(mapped)
    })
}

pub(super) fn repeated(trial: &Trial, repetition: u64) -> Trial {
    Trial { repetition, record_points: trial.record_points.filter(|_| repetition == 0), ..trial.clone() }
}

/// That of one combination, or of one interval of it. `case` is the key of the subject's case.
pub(super) fn combination_key(subject: &Subject, case: Key, trial: &Trial, start: Option<i64>) -> Key {
    let interval = subject.backtest.as_ref().zip(start).map(|(backtest, start)| backtest.identity(start));
    trial_key(interval.map_or(case, |interval| Key::of(&(case, interval))), trial)
}

fn trial_key(case: Key, trial: &Trial) -> Key {
    // Spelt out, so that a new field cannot be forgotten. The limits and the monitor only decide whether a cell finishes.
    // The list below is that of the first release: append a new field to it only when it is off its default.
    let Trial {
        method,
        outside,
        scenarios,
        target_risk,
        seed,
        beta,
        validation_samples,
        record_points,
        repetition: _,
        time_limit: _,
        memory_bytes: _,
        monitor: _,
    } = trial;
    let method = outside.as_ref().map_or_else(|| json!(method.name()), Outside::identity);
    Key::of(&json!([
        ENGINE_VERSION,
        case,
        method,
        scenarios,
        target_risk,
        seed,
        beta,
        validation_samples,
        record_points
    ]))
}
