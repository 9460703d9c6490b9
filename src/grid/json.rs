//! JSON as Python and Julia write it, with `NaN` and `Infinity` among the numbers.

use serde_json::Value;

/// Longer words come before their beginnings.
const NOT_FINITE: [&str; 5] = ["NaN", "-Infinity", "Infinity", "-Inf", "Inf"];

/// Numbers that JSON lacks become text, which [`number`] reads.
pub(super) fn parse(text: &str) -> serde_json::Result<Value> {
    serde_json::from_str(text).or_else(|_| serde_json::from_str(&with_words_quoted(text)))
}

/// May be infinite or NaN.
pub(super) fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str().filter(|text| NOT_FINITE.contains(text))?.parse().ok())
}

/// An index or a count, also when it is written as `3.0`.
pub(super) fn whole(value: &Value) -> Option<u64> {
    let is_whole = |number: &f64| number.fract() == 0.0 && *number >= 0.0;
    value.as_u64().or_else(|| value.as_f64().filter(is_whole).map(|number| number as u64))
}

/// `true` or `false`, also as a number or as text.
pub(super) fn flag(value: &Value) -> Option<bool> {
    match value {
        Value::String(text) => match text.trim().to_lowercase().as_str() {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        },
        _ => value.as_bool().or(value.as_f64().map(|number| number != 0.0)),
    }
}

fn with_words_quoted(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len());
    let (mut rest, mut in_string, mut is_escaped) = (text, false, false);
    while let Some(letter) = rest.chars().next() {
        if !in_string && let Some(word) = NOT_FINITE.iter().find(|word| rest.starts_with(**word)) {
            quoted.extend(["\"", word, "\""]);
            rest = &rest[word.len()..];
            continue;
        }
        in_string ^= letter == '"' && !is_escaped;
        is_escaped = in_string && letter == '\\' && !is_escaped;
        quoted.push(letter);
        rest = &rest[letter.len_utf8()..];
    }
    quoted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_words_outside_strings_are_numbers() {
        let value = parse(r#"{"a \" NaN \\": [NaN, -Infinity, Inf, -1]}"#).unwrap();
        let numbers: Vec<_> = value["a \" NaN \\"].as_array().unwrap().iter().filter_map(number).collect();
        assert!(numbers[0].is_nan());
        assert_eq!(numbers[1..], [f64::NEG_INFINITY, f64::INFINITY, -1.0]);
    }
}
