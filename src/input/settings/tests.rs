use serde_json::json;

use super::*;

fn table(text: &str) -> Table {
    Table::parse(text, &Origin::new("case.toml", Path::new("cases"))).unwrap()
}

fn set(table: &mut Table, argument: &str) -> crate::Result<()> {
    table.apply(&[argument.parse()?])
}

#[test]
fn a_misspelt_key_is_refused_with_its_line_and_a_suggestion() {
    let error = table("grid = 'a'\r\n\r\nline_scael = 1").allow_only(&["grid", "line_scale"]).unwrap_err();
    assert_eq!(error.to_string(), "case.toml, line 3: unknown key `line_scael`; did you mean `line_scale`?");
}

#[test]
fn a_bad_item_of_a_list_is_reported_at_its_own_line() {
    let table = table("sizes = [\n1e3,\n-2,\n]");
    let sizes = table.get("sizes").unwrap().items();
    assert_eq!(sizes[0].count(1, usize::MAX), Ok(1000));
    let error = sizes[1].count(1, usize::MAX).unwrap_err();
    assert_eq!(error.to_string(), "case.toml, line 3: `sizes` is -2; give a whole number that is 1 or more");
}

#[test]
fn infinite_and_undefined_numbers_are_refused() {
    for (_, setting) in table("a = inf\nb = nan\nc = -inf").entries() {
        assert!(setting.number().is_err());
    }
}

#[test]
fn overrides_take_toml_or_bare_text_and_reach_into_tables_and_lists() {
    let mut table = table("outages = []\n[[region]]\nname = 'a'");
    for argument in ["outages=all", "errors.sd=0.1", "region.1.name=b", "method=[hull, box]", "n=[1,2]"] {
        set(&mut table, argument).unwrap();
    }
    let expected = json!({
        "outages": "all", "region": [{"name": "b"}], "errors": {"sd": 0.1}, "method": ["hull", "box"], "n": [1, 2]
    });
    assert_eq!(table.to_json(), expected);
    assert!(set(&mut table, "region.2.name=c").unwrap_err().to_string().contains("a list of 1"));
    assert!(set(&mut table, "outages").unwrap_err().to_string().contains("KEY=VALUE"));
}

#[test]
fn a_path_is_relative_to_the_place_where_it_was_written() {
    let mut table = table("grid = 'grids\\a.m'");
    assert_eq!(table.get("grid").unwrap().path().unwrap(), Path::new("cases/grids/a.m"));
    set(&mut table, "grid=b.m").unwrap();
    assert_eq!(table.get("grid").unwrap().path().unwrap(), Path::new("b.m"));
}

#[test]
fn a_windows_path_in_double_quotes_gets_its_remedy() {
    let error = Table::parse("\ngrid = \"C:\\data\\a.m\"", &Origin::new("x", Path::new(""))).unwrap_err().to_string();
    assert!(error.starts_with("x, line 2: ") && error.ends_with("inside single quotes"), "{error}");
}
