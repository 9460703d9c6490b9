//! A user's own method: a function in a Python file, which returns a dispatch or the scenarios to keep.

mod verdict;
mod worker;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde_json::json;

pub(super) use verdict::fill;
pub use worker::hosted_by_python;
pub(crate) use worker::{PYTHON_VARIABLE, host, interpreter};

use self::worker::Worker;
use crate::dispatch::Watch;
use crate::input::settings::{Origin, Override, Setting, Table, Value};
use crate::{Error, Method, Result, input};

/// The axis, and the table, of the keyword arguments of a function.
pub(crate) const OPTIONS: &str = "options";

/// A function as its file was when it was read. Reading runs nothing.
pub(crate) struct Function {
    path: PathBuf,
    name: String,
    source: String,
    /// The hash of the file, so that a sweep solves its cells again after an edit.
    pub sha256: String,
    idle: Mutex<Vec<Worker>>,
    /// Why no worker can start, so that a sweep does not try again for each cell.
    fault: OnceLock<Error>,
}

/// A function with its arguments.
#[derive(Clone)]
pub(crate) struct Outside {
    /// As the user wrote it, such as `cvar.py:dispatch`.
    pub written: String,
    pub function: Arc<Function>,
    options: serde_json::Value,
}

impl std::fmt::Debug for Outside {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.written)
    }
}

/// Whether a value of `method` is meant as a function, however badly it is written.
pub(crate) fn names_function(method: &str) -> bool {
    method.contains(':') || method.ends_with(".py")
}

/// The file and the function that a value of `method` names.
pub(crate) fn locate(method: &Setting) -> Result<(PathBuf, String)> {
    let is_name = |name: &str| !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    let parts = method.text()?.rsplit_once(':').filter(|(file, name)| file.ends_with(".py") && is_name(name));
    let (file, name) =
        parts.ok_or_else(|| method.refuse("a Python file and its function, such as \"cvar.py:dispatch\""))?;
    let file = Setting { value: Value::Text(file.to_owned()), ..method.clone() };
    Ok((file.path()?, name.to_owned()))
}

/// Options travel as JSON, which has no infinity.
fn check_finite(option: &Setting) -> Result<()> {
    match &option.value {
        Value::Number(_) => option.number_where(|_| true, "a finite number").map(drop),
        Value::List(items) => items.iter().try_for_each(check_finite),
        Value::Table(table) => table.entries().try_for_each(|(_, item)| check_finite(item)),
        _ => Ok(()),
    }
}

impl Function {
    pub fn read(path: &Path, name: &str) -> Result<Self> {
        let bytes = input::read_bytes(path)?;
        let sha256 = input::sha256(&bytes);
        let source = input::decode(bytes, &path.display().to_string())?;
        let (idle, fault) = Default::default();
        Ok(Self { path: path.to_owned(), name: name.to_owned(), source, sha256, idle, fault })
    }

    /// One that is idle, or else a new one.
    fn worker(&self, watch: &Watch) -> Result<Worker> {
        if let Some(fault) = self.fault.get() {
            return Err(fault.clone());
        }
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        idle.map_or_else(|| Worker::start(self, watch), Ok).inspect_err(|error| {
            if error.is_bad_input() {
                self.fault.get_or_init(|| error.clone());
            }
        })
    }

    fn take_back(&self, worker: Worker) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(worker);
    }
}

impl Outside {
    /// The keys of `options` start with `options`.
    pub fn new(written: &str, function: Arc<Function>, options: &[Override]) -> Result<Self> {
        options.iter().try_for_each(check_finite)?;
        let mut holder = Table::empty(Origin::new(written, Path::new("")));
        holder.apply(options)?;
        let mut options = holder.optional(OPTIONS, Setting::table)?.map_or(json!({}), Table::to_json);
        options.sort_all_objects();
        Ok(Self { written: written.to_owned(), function, options })
    }

    /// A built-in method, or else a function with its `options`, each `KEY=VALUE`. The file is in the working folder.
    pub fn named(method: &str, options: &[String]) -> Result<(Method, Option<Self>)> {
        if !names_function(method) {
            let method: Method = method.parse()?;
            return match options.first() {
                Some(option) => Err(Error::input(format!("`{method}` takes no option; remove {option}"))),
                None => Ok((method, None)),
            };
        }
        let (value, origin) = (Value::Text(method.to_owned()), Origin::new(method, Path::new("")));
        let (path, name) = locate(&Setting { key: "method".into(), value, origin })?;
        let option = |text: &String| {
            let option = Override::parse_at(text, Origin::new(format!("--option {text}"), Path::new("")))?;
            Ok(option.renamed(&format!("{OPTIONS}.{}", option.key)))
        };
        let options = options.iter().map(option).collect::<Result<Vec<_>>>()?;
        Ok((Method::Outside, Some(Self::new(method, Arc::new(Function::read(&path, &name)?), &options)?)))
    }

    /// All of it that decides a result.
    pub fn identity(&self) -> serde_json::Value {
        json!([self.function.sha256, self.function.name, self.options])
    }
}
