//! The tables of a `.rawx` file, gathered into records and sections.

use serde_json::Value;

use super::header::Header;
use super::lines::Field;
use super::record::{Case, Names, Place, Record};
use super::sections::{self, NEWEST, Section, TRANSFORMER_IMPEDANCES};
use crate::grid::Read;

/// Solver settings, names, and the parts of devices that are counted by another table.
const OTHER_TABLES: &str = "caseid general gauss newton adjust tysl solver rating iatransfer loadtype ntermdcconv \
                            ntermdcbus ntermdclink subterm";
/// The fields that follow those which the DC model needs, without their digits.
const OTHER_FIELDS: &str = "name zone owner vm va nvhi nvlo evhi evlo loadtype bl o f wmod wpf droopname len met nstat \
                            stype vmstar anstar cr cx cnxa";
/// The sections in which a misspelt field would silently take its default.
const MODELLED: [Section; 8] = [
    Section::Bus,
    Section::Load,
    Section::FixedShunt,
    Section::Generator,
    Section::Branch,
    Section::Switch,
    Section::Transformer,
    Section::Correction,
];

pub(super) fn parse(network: &Value) -> Read<Case<'_>> {
    let identification = records(&network["caseid"], "caseid", "case identification")?.1;
    let header = identification.first().ok_or("the table `caseid` has no data; give its `sbase`")?;
    let Header { base_mva, is_change_case, .. } = Header::read(header, None)?;
    let mut case = Case { base_mva, is_change_case, ..Case::default() };
    for (name, table) in network.as_object().into_iter().flatten() {
        let name = name.to_lowercase();
        let is_empty = table["data"].as_array().is_some_and(Vec::is_empty);
        if is_empty || table.is_null() || OTHER_TABLES.split_whitespace().any(|known| known == name) {
            continue;
        }
        let Some(section) = Section::of_table(&name) else {
            case.unknown.push(format!("the unknown table `{name}`"));
            continue;
        };
        let (fields, records) = records(table, &name, section.name())?;
        let unknown = unknown_fields(section, &fields);
        if MODELLED.contains(&section) && !unknown.is_empty() {
            case.unknown.push(format!("the unknown fields of the table `{name}`: {}", unknown.join(", ")));
        }
        case.sections.insert(section, records);
    }
    Ok(case)
}

fn records<'a>(table: &'a Value, name: &str, section: &'static str) -> Read<(Names, Vec<Record<'a>>)> {
    let malformed = || format!("the table `{name}` needs a list of `fields` and a list of `data`; export it again");
    let fields = table["fields"].as_array().ok_or_else(malformed)?.iter();
    let names: Names =
        fields.map(|field| Some(field.as_str()?.trim().to_lowercase())).collect::<Option<_>>().ok_or_else(malformed)?;
    if let Some(place) = (0..names.len()).find(|&place| names[..place].contains(&names[place])) {
        return Err(format!("the table `{name}` has the field `{}` twice; remove one", names[place]));
    }
    let data = table["data"].as_array().ok_or_else(malformed)?;
    // A table of one record may hold its values directly.
    let rows = if data.iter().any(Value::is_array) { &data[..] } else { std::slice::from_ref(&table["data"]) };
    let record = |(row, number): (&'a Value, usize)| {
        let place = Place::Row(number, section);
        let values = row.as_array().ok_or_else(|| place.fault("this is not a list of values; correct it"))?;
        // Files of substations are known to list ratings that their `fields` do not name.
        if values.len() > names.len() && name != "subswd" {
            return Err(place.fault(format!(
                "there are {} values for {} fields; correct it",
                values.len(),
                names.len()
            )));
        }
        Ok(Record::new(place, &names, &values.iter().map(field).collect::<Vec<_>>()))
    };
    let records = rows.iter().zip(1..).map(record).collect::<Read<_>>()?;
    Ok((names, records))
}

fn field(value: &Value) -> Field<'_> {
    let text = match value {
        Value::Null => "".into(),
        Value::String(text) => text.trim().into(),
        Value::Bool(flag) => u8::from(*flag).to_string().into(),
        other => other.to_string().into(),
    };
    Field { text, is_quoted: false }
}

fn unknown_fields(section: Section, fields: &Names) -> Vec<&str> {
    let mut known = format!("{OTHER_FIELDS} {}", section.fields(NEWEST));
    if section == Section::Transformer {
        known = format!("{known} {TRANSFORMER_IMPEDANCES}");
        (1..=3).for_each(|winding| known += &format!(" {}", sections::winding_fields(winding, NEWEST)));
    }
    let is_known = |field: &str| {
        let stem = field.trim_end_matches(|letter: char| letter.is_ascii_digit());
        known.split_whitespace().any(|known| known == field || known == stem)
            || (section == Section::Switch && stem == "rate" && stem != field)
    };
    fields.iter().map(String::as_str).filter(|field| !is_known(field)).collect()
}
