//! TOML text into settings: the only file that knows the `toml` crate's parser.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Origin, Setting, Table, Value};
use crate::Result;

pub(super) fn document(text: &str, origin: &Origin) -> Result<Table> {
    let breaks = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let reader = Reader { origin, breaks: Some(breaks) };
    let table = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = text.lines().nth(reader.line(offset).unwrap_or(1) - 1).unwrap_or("");
        let shown: String = line.trim().chars().filter(|c| !c.is_control()).take(60).collect();
        reader.place(offset).error(format!("{} in `{shown}`; {}", error.message().trim(), remedy(line)))
    })?;
    reader.table("", table.get_ref(), origin.clone())
}

/// `None` when the text is no TOML value.
pub(super) fn value(key: &str, text: &str, origin: &Origin) -> Option<Result<Setting>> {
    DeValue::parse(text).ok().map(|value| Reader { origin, breaks: None }.setting(key, &value))
}

fn remedy(line: &str) -> &'static str {
    if line.contains('\\') {
        "write paths with / or inside single quotes"
    } else if line.contains(['“', '”', '‘', '’', '„']) {
        "use straight quotes"
    } else if line.contains('\u{a0}') {
        "replace the no-break space by a plain one"
    } else {
        "write TOML: key = value, each key once, text in quotes, numbers such as 0.5"
    }
}

struct Reader<'a> {
    origin: &'a Origin,
    breaks: Option<Vec<usize>>,
}

impl Reader<'_> {
    fn line(&self, offset: usize) -> Option<usize> {
        self.breaks.as_ref().map(|breaks| breaks.partition_point(|&at| at < offset) + 1)
    }

    fn place(&self, offset: usize) -> Origin {
        self.line(offset).map_or_else(|| self.origin.clone(), |line| self.origin.at_line(line))
    }

    fn table(&self, key: &str, source: &DeTable<'_>, origin: Origin) -> Result<Table> {
        let mut table = Table { key: key.to_owned(), entries: Vec::new(), origin };
        for (name, value) in source {
            let mut setting = self.setting(&table.full_key(name.get_ref()), value)?;
            if !matches!(setting.value, Value::List(_)) {
                setting.origin = self.place(name.span().start);
            }
            table.entries.push((name.get_ref().to_string(), setting));
        }
        Ok(table)
    }

    fn setting(&self, key: &str, source: &Spanned<DeValue<'_>>) -> Result<Setting> {
        let origin = self.place(source.span().start);
        let out_of_range = || origin.error(format!("`{key}` is too large; give a smaller number"));
        let value = match source.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(integer) => {
                Value::Integer(i64::from_str_radix(integer.as_str(), integer.radix()).map_err(|_| out_of_range())?)
            }
            DeValue::Float(float) => Value::Number(float.as_str().parse().map_err(|_| out_of_range())?),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Datetime(time) => Value::Text(time.to_string()),
            DeValue::Array(items) => {
                Value::List(items.iter().map(|item| self.setting(key, item)).collect::<Result<_>>()?)
            }
            DeValue::Table(table) => Value::Table(self.table(key, table, origin.clone())?),
        };
        Ok(Setting { key: key.to_owned(), value, origin })
    }
}
