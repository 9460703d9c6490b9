use super::*;

fn sheet(bytes: impl Into<Vec<u8>>) -> Result<Sheet> {
    Sheet::from_bytes("t.csv", bytes.into(), &|name| ["west", "sud", "юг"].contains(&name))
}

fn numbers(bytes: impl Into<Vec<u8>>, name: &str) -> Result<Vec<f64>> {
    let sheet = sheet(bytes)?;
    let column = sheet.column(name)?.ok_or_else(|| sheet.missing(name))?;
    (0..sheet.rows()).map(|row| sheet.number(row, column)).collect()
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    for text in [
        "west,sud\n0.5,1\n-0.125,2\n",
        "Errors, by region (west and sud)\n\n,Süd, WEST \n0,1,0.5\n,,\n1,2,-0.125",
        "sep=;\nwest;sud\n0,5;1\n-0,125;2\n",
        "sud\twest (share)\n1\t50 %\n2\t−12,5%\n",
        "\"west\",\"sud\"\n\"0,5\",1\n(0.125),2\n",
        "# west sud\n5.0e-01   1\n-1.25E-1 2\n",
        "west,sud\np.u.,[MW]\n0.5,1\n-0.125,2\n",
        "west\n0,5\n-0,125\n",
        "```csv\nwest,sud\n０．５,1\n－０．１２５,2\n```\n",
        "west,sud,\n.5,1,\nwest,sud,\n# a remark\n-.125,2,\n",
    ] {
        assert_eq!(numbers(text, "west"), Ok(vec![0.5, -0.125]), "{text}");
    }
}

#[test]
fn the_code_page_that_spells_the_expected_names_is_chosen() {
    assert_eq!(numbers(*b"west;\xde\xe3\n1;2\n", "Юг"), Ok(vec![2.0]));
    assert_eq!(numbers(*b"west;S\xfcd\n1;2\n", "süd"), Ok(vec![2.0]));
}

#[test]
fn thousands_are_told_from_decimals_by_the_rest_of_the_table() {
    assert_eq!(numbers("west;sud\n1.234;0,5\n1.234,5;1\n1 234;1", "west"), Ok(vec![1234.0, 1234.5, 1234.0]));
    assert_eq!(numbers("west,sud\n1.234,0.5\n\"1,234\",1", "west"), Ok(vec![1.234, 1234.0]));
    assert!(numbers("west\tsud\n1,234\t5", "west").unwrap_err().to_string().contains("thousands separator"));
}

#[test]
fn what_would_be_misread_is_refused_at_its_place() {
    for (text, expected) in [
        ("title\n\nwest,sud\n1,2\n\n,3\n", "t.csv, row 2 (line 6), column `west`: the cell is empty"),
        ("west,sud\n#N/A,2\n", "row 1 (line 2), column `west`: `#N/A` is not a number"),
        ("west,sud\ninf,2\n", "`inf` is not a number"),
        ("west,sud\n1 2,2\n", "`1 2` is not a number"),
        ("west,sud\n0,5,0,25\n", "line 2: row 1 has more cells"),
        ("n,west,sud\n1,1,2\nMean,1,2\n", "line 3: the row `Mean` looks like a summary"),
        ("west,sud,note\n1,2,\"open\n3,4,\n", "line 2: a quote is never closed"),
        ("west,West\n1,2\n", "columns 1 and 2 are both named"),
        ("east,north\n1,2\n", "no column west in the header (`east`, `north`)"),
        ("\n\n", "the table is empty"),
    ] {
        let error = numbers(text, "west").unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
