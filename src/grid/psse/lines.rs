//! The lines of a `.raw` file, split into fields.

use std::borrow::Cow;

/// One value of a record. An empty one takes its default.
#[derive(Debug, Clone, Default)]
pub(super) struct Field<'a> {
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

impl Field<'_> {
    pub fn number(&self) -> Option<f64> {
        // Fortran may write an exponent with a D.
        let number = self.text.parse().or_else(|_| self.text.replace(['D', 'd'], "e").parse::<f64>());
        number.ok().filter(|number| number.is_finite())
    }

    /// Unlike a name such as `'12'`.
    pub fn is_bare_number(&self) -> bool {
        !self.is_quoted && self.number().is_some()
    }
}

#[derive(Debug)]
pub(super) struct Line<'a> {
    /// As an editor counts.
    pub number: usize,
    pub fields: Vec<Field<'a>>,
    /// What follows a slash.
    pub comment: &'a str,
    pub has_open_quote: bool,
}

impl<'a> Line<'a> {
    /// A comma or blanks separate fields, and two commas in a row leave one out.
    pub fn split(text: &'a str, number: usize) -> Self {
        let mut line = Self { number, fields: Vec::new(), comment: "", has_open_quote: false };
        let mut rest = text.trim_start();
        while let Some(first) = rest.chars().next() {
            let is_quoted = first == '\'' || first == '"';
            let (field, after) = if first == '/' {
                line.comment = &rest[1..];
                break;
            } else if is_quoted {
                let end = closing_quote(&rest[1..], first);
                line.has_open_quote = end.is_none();
                end.map_or((&rest[1..], ""), |end| (&rest[1..=end], &rest[end + 2..]))
            } else {
                let ends_field = |letter: char| letter.is_whitespace() || matches!(letter, ',' | '/' | '\'' | '"');
                rest.split_at(rest.find(ends_field).unwrap_or(rest.len()))
            };
            line.fields.push(Field { text: field.trim().into(), is_quoted });
            rest = after.trim_start();
            rest = rest.strip_prefix(',').unwrap_or(rest).trim_start();
        }
        line
    }

    pub fn is_blank(&self) -> bool {
        self.fields.iter().all(|field| field.text.is_empty())
    }

    /// Whether the first field is 0, which ends a section where a record could start.
    pub fn ends_section(&self) -> bool {
        self.fields.first().is_some_and(|field| !field.is_quoted && field.text.parse() == Ok(0_u8))
    }

    /// Whether this is the `Q` after which a file holds no data.
    pub fn ends_data(&self) -> bool {
        self.fields.first().is_some_and(|field| !field.is_quoted && field.text.eq_ignore_ascii_case("q"))
    }

    /// Whether this cannot be a further line of a record. Such a line may start with 0 too, but more numbers follow.
    pub fn interrupts_record(&self) -> bool {
        self.ends_data() || (self.ends_section() && !self.fields[1..].iter().any(Field::is_bare_number))
    }
}

/// Names such as `'O'HARE'` hold the quote themselves, so one that is followed by a letter closes only as a last resort.
fn closing_quote(text: &str, quote: char) -> Option<usize> {
    let places = || text.match_indices(quote).map(|(place, _)| place);
    places().find(|place| !text[place + 1..].trim_start().starts_with(char::is_alphabetic)).or_else(|| places().next())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blanks_and_commas_both_separate_fields() {
        for (text, fields) in [
            ("1, 'A, B/C ' ,2.5 / 7", vec!["1", "A, B/C", "2.5"]),
            ("\t1 \"it's\"\t2.5", vec!["1", "it's", "2.5"]),
            ("1,, ,4,", vec!["1", "", "", "4"]),
            (",2", vec!["", "2"]),
            ("1,'O'HARE',''", vec!["1", "O'HARE", ""]),
            ("1'Süd'230.0/", vec!["1", "Süd", "230.0"]),
        ] {
            assert_eq!(Line::split(text, 1).fields.iter().map(|field| &field.text).collect::<Vec<_>>(), fields);
        }
    }
}
