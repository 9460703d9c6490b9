//! Where a grid comes from: a path, a name in a public collection, or a program.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::collection::{COLLECTIONS, Collection};
use super::{Grid, Read, foreign, json, matpower, pandapower, powermodels, psse};
use crate::input::settings::nearest;
use crate::{Error, Result, input};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum GridSource {
    File(PathBuf),
    Named(&'static Collection, String),
    /// What its file would hold.
    Text {
        name: String,
        text: Arc<str>,
    },
}

impl GridSource {
    /// `path` is what `text` means if it is no name such as `matpower:case9`.
    pub(crate) fn new(text: &str, path: PathBuf) -> std::result::Result<Self, String> {
        let Some((prefix, name)) = text.split_once(':').filter(|_| !path.exists()) else { return Ok(Self::File(path)) };
        let Some(collection) = COLLECTIONS.iter().find(|known| known.prefix.eq_ignore_ascii_case(prefix.trim())) else {
            return match nearest(prefix, &COLLECTIONS.each_ref().map(|known| known.prefix)) {
                Some(known) => Err(format!("`{text}` is no file; did you mean `{known}:{name}`?")),
                None => Ok(Self::File(path)),
            };
        };
        let name = name.trim();
        let name = name.strip_suffix(".m").unwrap_or(name);
        let name = name.strip_prefix(collection.file_prefix).unwrap_or(name);
        if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            return Err(format!(
                "`{text}` is not the name of a grid; write one like {}:{}",
                collection.prefix, collection.example
            ));
        }
        Ok(Self::Named(collection, name.to_owned()))
    }

    /// The file's contents. A named grid is downloaded on first use.
    pub(crate) fn bytes(&self) -> Result<Vec<u8>> {
        match self {
            Self::File(path) => match foreign::folder(path) {
                Some(message) => Err(Error::input(format!("{self}: {message}"))),
                None => input::read_bytes(path),
            },
            Self::Named(collection, name) => collection.read(name),
            Self::Text { text, .. } => Ok(text.as_bytes().to_vec()),
        }
    }

    pub(crate) fn read(&self) -> Result<Grid> {
        let name = self.to_string();
        let extension = match self {
            Self::File(path) => input::extension(path),
            Self::Named(..) => "m".into(),
            Self::Text { .. } => String::new(),
        };
        let refusal = |message: String| Error::input(format!("{name}: {message}"));
        let bytes = self.bytes()?;
        if let Some(message) = foreign::binary(&bytes, &extension) {
            return Err(refusal(message));
        }
        let text = input::decode(bytes, &name)?;
        let grid = match extension.as_str() {
            _ if let Some(message) = foreign::placeholder(&text) => Err(message.into()),
            _ if extension == "json" || extension == "rawx" || text.trim_start().starts_with('{') => {
                read_json(&text, &name)
            }
            "raw" => psse::read_raw(&text, &name),
            "m" => return matpower::read(&text, &name),
            _ if text.contains(".baseMVA") => return matpower::read(&text, &name),
            _ if psse::has_header(&text) => psse::read_raw(&text, &name),
            _ => Err(foreign::text(&text, &extension)),
        };
        grid.and_then(Grid::check).map_err(refusal)
    }

    /// The name without folder, collection or ending.
    pub(crate) fn stem(&self) -> String {
        match self {
            Self::File(path) => path.file_stem().map_or(path.as_path(), Path::new).display().to_string(),
            Self::Named(_, name) | Self::Text { name, .. } => name.clone(),
        }
    }
}

fn read_json(text: &str, name: &str) -> Read<Grid> {
    let document = json::parse(text).map_err(|error| format!("{error}; correct the JSON, and save it as UTF-8"))?;
    if document["_class"] == "pandapowerNet" {
        pandapower::read(&document, name)
    } else if document.get("baseMVA").is_some() || document.get("multinetwork").is_some() {
        powermodels::read(&document, name)
    } else if document["network"].get("caseid").is_some() {
        psse::read_rawx(&document, name)
    } else {
        Err("this JSON is no known kind of grid: it lacks the `baseMVA` of PowerModels, the `_class` of pandapower's \
             `to_json` and the `caseid` of PSS/E; save it from one of them"
            .into())
    }
}

impl fmt::Display for GridSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Named(collection, name) => write!(f, "{}:{name}", collection.prefix),
            Self::Text { name, .. } => name.fmt(f),
        }
    }
}
