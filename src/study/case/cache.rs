//! What many cases share is read once.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::Result;
use crate::grid::{Grid, GridSource};
use crate::scenarios::{ErrorModel, LoadSeries, Past, Timeline};
use crate::study::outside::Function;

#[derive(Default)]
pub(crate) struct InputCache {
    pub(super) grids: Memo<GridSource, Arc<Grid>>,
    pub(super) grid_hashes: Memo<GridSource, String>,
    pub(super) file_hashes: Memo<PathBuf, String>,
    /// By the address of a pool in `models`: whether some of its rows are copies.
    pub(super) copies: Memo<usize, bool>,
    pub(super) plain_histories: Memo<PathBuf, bool>,
    pub(super) models: Memo<String, Arc<ErrorModel>>,
    pub(super) timelines: Memo<String, Arc<Timeline>>,
    pub(super) pasts: Memo<String, Arc<Past>>,
    pub(super) loads: Memo<String, Arc<LoadSeries>>,
    functions: Memo<(PathBuf, String), Arc<Function>>,
}

impl InputCache {
    /// The cells that call one function share its Python processes.
    pub(crate) fn function(&self, place: &(PathBuf, String)) -> Result<Arc<Function>> {
        self.functions.get(place, || Function::read(&place.0, &place.1).map(Arc::new))
    }
}

/// Makes each value once, and different values side by side.
pub(super) struct Memo<K, V>(Mutex<HashMap<K, Slot<V>>>);

type Slot<V> = Arc<OnceLock<Result<V>>>;

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq + Clone, V: Clone> Memo<K, V> {
    pub fn get(&self, key: &K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key.clone()).or_default().clone();
        slot.get_or_init(make).clone()
    }
}
