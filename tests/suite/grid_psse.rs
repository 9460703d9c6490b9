//! PSS/E files by the format's own rules. The answers are worked out in `triangle`.

use serde_json::{Value, json};

use crate::support::Ran;
use crate::triangle::{self, COST, PRICES, assert_noted_cost, assert_quiet_cost, cost_with};

const BUSES: &str = "1,'WEST',220.0,3\n2,'NORTH',220.0,2\n3,'EAST',110.0,1\n";
const LOAD: &str = "3,'1',1,1,1,120.0\n";
const UNITS: &str = "1,'1',0,0,9,-9,1,0,100,0,1,0,0,1,1,100,200,0\n2,'1',0,0,9,-9,1,0,100,0,1,0,0,1,1,100,180,0\n";
const UNRATED_LINES: &str = "1,2,'1',0,0.2\n2,3,'1',0,0.2\n";
const TRANSFORMER: &str = "1,3,0,'1'\n0,0.2\n1,0,0,70\n1\n";
const TAIL: &str = "mtdc multi zone transfer owner facts";

/// The triangle, with a transformer from bus 1 to bus 3. `changes` replace whole sections.
fn raw(revision: u32, changes: &[(&str, &str)]) -> String {
    let order = match revision {
        23 => "bus unit line adjust area dc shunt table mtdc multi zone transfer".into(),
        26 => format!("bus load unit line adjust area dc shunt table {TAIL}"),
        28 => format!("bus load unit line transformer area dc shunt table {TAIL}"),
        29 | 30 => format!("bus load unit line transformer area dc vsc shunt table {TAIL}"),
        31..=33 => format!("bus load fixed unit line transformer area dc vsc table {TAIL} shunt gne motor"),
        34 | 35 => {
            format!(
                "system bus load fixed unit line switch transformer area dc vsc table {TAIL} shunt gne motor station"
            )
        }
        _ => format!("system bus load fixed droop unit sets line switch transformer area dc vsc table {TAIL}"),
    };
    let section = |name: &str| match name {
        _ if let Some((_, records)) = changes.iter().find(|(changed, _)| *changed == name) => (*records).to_owned(),
        "system" => "GENERAL, THRSHZ=0.0001\nRATING, 1, \"RATE1\", \"NORMAL\"\n".into(),
        "bus" if revision == 23 => {
            "1 3 0 0 0 0 1 1 0 'W' 220\n2 2 0 0 0 0 1 1 0 'N' 220\n3 1 120 9 0 0 1 1 0 'E' 110\n".into()
        }
        "bus" => BUSES.into(),
        "load" => LOAD.into(),
        "unit" if revision >= 35 => UNITS.replace("0,100,0,1", "0,0,100,0,1"),
        "unit" => UNITS.into(),
        "line" if revision <= 26 => format!("{UNRATED_LINES}1,3,'1',0,0.16,0,70,0,0,1.25,0\n"),
        "line" => UNRATED_LINES.into(),
        "transformer" => TRANSFORMER.into(),
        _ => String::new(),
    };
    let sections: String = order.split(' ').map(|name| section(name) + "0\n").collect();
    format!("0, 100.0, {revision}\nA triangle\n\n{sections}Q\n")
}

fn solve(text: &str) -> Ran {
    triangle::solve("a.raw", text, &PRICES)
}

fn solve_with(revision: u32, changes: &[(&str, &str)]) -> Ran {
    solve(&raw(revision, changes))
}

/// Puts a comment after each `0`, as far as there are comments.
fn commented(text: &str, comments: &[&str]) -> String {
    let mut comments = comments.iter();
    let line = |line: &str| match line {
        "0" if let Some(comment) = comments.next() => format!("0 / {comment}\n"),
        _ => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}

#[test]
fn every_revision_gives_the_same_grid() {
    for revision in [23, 26, 28, 29, 30, 31, 32, 33, 34, 35, 36] {
        assert_quiet_cost(solve_with(revision, &[]), COST);
    }
    assert_quiet_cost(solve(&raw(29, &[]).replace(", 29", " / PSS/E-29.2")), COST);
    assert_quiet_cost(solve(&raw(26, &[("adjust", "1,3,'1'\n")]).replace(", 26", ", 27")), COST);
    solve(&raw(26, &[]).replace(", 26", ", 27")).refuses(&["state revision 26 if"]);
    assert_quiet_cost(solve(&raw(28, &[]).replace(", 28", ", 27")), COST);
    solve(&raw(36, &[]).replace(", 36", ", 37")).refuses(&["a.raw: line 1", "revisions 23 to 36"]);
}

#[test]
fn a_file_without_a_revision_is_read_only_if_it_can_mean_one_grid() {
    for revision in [23, 30, 33] {
        let text = raw(revision, &[]).replace(&format!(", {revision}"), "");
        assert_noted_cost(solve(&text), COST, &["states no PSS/E revision"]);
    }
    // Up to revision 26, the 0.5 is a ratio; later it is a conductance.
    let lines = format!("{UNRATED_LINES}1,3,'1',0,0.2,0,70,0,0,0.5\n");
    solve(&raw(30, &[("line", &lines), ("transformer", "")]).replace(", 30", "")).refuses(&["both 26 and 28 fit"]);
}

#[test]
fn sections_go_by_position_whatever_their_comments_say() {
    let text = raw(33, &[]);
    for comment in ["done", "END OF BUS DATA, BEGIN LOAD DATA", "BEGIN ZONE DATA"] {
        assert_eq!(solve(&commented(&text, &[comment; 19])).succeeds().json()["cost"].as_f64().unwrap().round(), COST);
    }
    let misleading = commented(&text, &["END OF BUS DATA, BEGIN ZONE DATA", "END OF ZONE DATA"]);
    assert_noted_cost(solve(&misleading), COST, &["read as load data", "call them zone data"]);
}

#[test]
fn a_missing_section_is_refused_unless_the_comments_show_it() {
    let text = raw(33, &[]).replace("120.0\n0\n", "120.0\n");
    solve(&text).refuses(&["line 10, in the fixed shunt data", "even if it is empty"]);
    let labelled = commented(&text, &["END OF BUS DATA", "END OF LOAD DATA, BEGIN GENERATOR DATA"]);
    assert_noted_cost(solve(&labelled), COST, &["their comments are followed"]);
}

#[test]
fn other_ways_to_write_a_file_give_the_same_grid() {
    let text = raw(33, &[]);
    let up_to_transformer = &text[..text.find(TRANSFORMER).unwrap() + TRANSFORMER.len()];
    for text in [
        text.replace(',', " "),
        text.replace(',', "\t, ").replace('\'', "\""),
        text.replace("0,0.2", "0,2.0D-1"),
        text.replace("'1'", "1"),
        text.replace("'WEST'", "'O'HARE, 1/2'"),
        text.replace("3,'1',1,1,1,120.0", "3,,,,,120.0 / the only load"),
        text.replace("1,2,'1'", "1,-2,'1'").replace("1,3,0,", "1,-3,0,"),
        text.replace("2,3,'1'", "'NORTH       220.00','east 110','1'"),
        text.replace("70\n1\n", "70\n\n"),
        text.replace("70\n1\n", "70\n\n1\n"),
        text.replace("\n0\n", "\n0\n@! a remark\n\n"),
        format!("@!IC,SBASE,REV\n{text}anything at all\n"),
        format!("{up_to_transformer}q\n"),
        text.replace("Q\n", ""),
    ] {
        assert_quiet_cost(solve(&text), COST);
    }
    assert_quiet_cost(triangle::solve("case.txt", &text, &PRICES), COST);
}

#[test]
fn fields_that_are_left_out_take_their_defaults() {
    let units = UNITS.replacen("1,'1',0,0,9,-9,1,0,100,0,1,0,0,1,1,100,200,0", "1", 1);
    assert_noted_cost(solve_with(33, &[("unit", &units)]), COST, &["unit row 1", "±9999 MW"]);
    for revision in [34, 35, 36] {
        let lines = format!("{UNRATED_LINES}1,3,'1',0,0.2,0,'SHORT',70,90\n");
        assert_quiet_cost(solve_with(revision, &[("line", &lines), ("transformer", "")]), COST);
    }
    let lines = format!("{UNRATED_LINES}1,3,'1',0,0.2,0,70,90\n");
    assert_noted_cost(solve_with(34, &[("line", &lines), ("transformer", "")]), COST, &["in place of `NAME`"]);
}

#[test]
fn every_kind_of_load_counts() {
    let loads = "3,'1',1,1,1,100,0,8,0,4,0,1,1,0,7,0,1\n3,'2',1,1,1,10,0,0,0,0,0,1,1,0,99,0,0\n3,'3',0,1,1,99\n";
    assert_quiet_cost(solve_with(34, &[("load", loads), ("fixed", "3,'1',1,5\n3,'2',0,99\n")]), COST);
    let buses = BUSES.replace("110.0,1", "110.0,1,20,5");
    assert_quiet_cost(solve_with(30, &[("bus", &buses), ("load", "3,'1',1,1,1,100\n")]), COST);
    let motors = "3,'1',1,1,2,1,1,1,1,1,50,0,2,25\n3,'2',1,1,2,1,1,1,1,1,50,0,2,-5\n3,'3',0\n";
    let ran = solve_with(33, &[("load", "3,'1',1,1,1,100\n"), ("motor", motors)]);
    assert_noted_cost(ran, COST, &["2 induction machines count as 20.0 MW"]);
}

#[test]
fn a_transformer_is_the_same_in_every_unit_of_measure() {
    for transformer in [
        "1,3,0,'1',1,1\n0,0.2,50\n1.05,0,2,70\n0.9\n",
        "1,3,0,'1',2,2\n0,0.1,50\n231,0,2,70\n99\n",
        "1,3,0,'1',3,3\n3.75E6,0.125,50\n1.1,210,2,70\n0.9,0\n",
    ] {
        assert_quiet_cost(solve_with(33, &[("transformer", transformer)]), cost_with(0.2 * 1.05 * 0.9, 2.0));
    }
    let in_kv = "1,3,0,'1',2\n0,0.2\n220,0,0,70\n110\n";
    let buses = BUSES.replace("110.0", "0");
    solve_with(33, &[("transformer", in_kv), ("bus", &buses)]).refuses(&["base voltage of bus 3"]);
    for first_line in ["1,3,0,'1',1,1,1,0.002", "1,3,0,'1',1,1,2,200000"] {
        let ran = solve_with(33, &[("transformer", &TRANSFORMER.replace("1,3,0,'1'", first_line))]);
        assert_noted_cost(ran, COST, &["magnetizing losses of 1 transformer, 0.200 MW"]);
    }
}

#[test]
fn a_correction_table_scales_the_impedance_at_the_tap() {
    let with = |revision: u32, ratio: f64, shift: f64, table: &str| {
        let unused = ",".repeat([10, 19, 20][revision.saturating_sub(33) as usize]);
        let transformer = format!("1,3,0,'1'\n0.1,0.2\n{ratio},0,{shift},70{unused}7\n1\n");
        solve_with(revision, &[("transformer", &transformer), ("table", table)])
    };
    let ratios = "2, 0.9,3, 1.1,3\n7, 0.9,0.5, 1.0,0.6, 1.1,1.0, 0,0\n";
    assert_quiet_cost(with(33, 1.05, 0.0, ratios), cost_with(0.2 * 0.8 * 1.05, 0.0));
    assert_quiet_cost(with(30, 0.8, 0.0, ratios), cost_with(0.2 * 0.5 * 0.8, 0.0));
    assert_quiet_cost(with(33, 1.0, -2.0, "7, -8,1.4, 0,1, 8,1.4\n"), cost_with(0.2 * 1.1, -2.0));
    // (0.1 + 0.2j) (0.5 + 0.3j) has a reactance of 0.13.
    let complex = "7, -8,1,0, -4,1,0\n0,0.5,0.3, 4,1,0\n0,0,0\n8, 1,2,0, 0,0,0\n";
    for revision in [34, 35] {
        assert_quiet_cost(with(revision, 1.0, 0.0, complex), cost_with(0.13, 0.0));
    }
    assert_noted_cost(with(33, 1.0, 0.0, ""), COST, &["table 7 is used but not in the file"]);
    let old = [("adjust", "1,3,'1',0,1.5,0.5,1.5,0.5,0.01,7\n"), ("table", "7, 1.2,0.6, 1.3,0.8\n")];
    assert_quiet_cost(solve_with(26, &old), cost_with(0.2 * 0.7, 0.0));
}

#[test]
fn three_windings_meet_at_a_star_point() {
    // The legs to buses 1, 3 and 4 have 0.12, 0.08 and 0.18, and nothing is at bus 4.
    let buses = format!("{BUSES}4,'TERTIARY',20\n");
    let with = |status: u8, by_pairs: u8, table: u8| {
        let transformer = format!(
            "1,3,4,'1',1,1,1,0,0,2,'',{status},1,1,0,1,0,1,0,1,'',{by_pairs}\n0,0.2,100,0,0.26,100,0,0.3,100\n\
             1,0,0,70,0,0,0,0,0,0,0,0,0,0,0,1,0,0,1.1,0.9,1.1,0.9,33,{table}\n1\n1\n"
        );
        solve_with(35, &[("bus", &buses), ("transformer", &transformer), ("table", "1, 0.9,0.5,0, 1.1,0.5,0\n")])
    };
    assert_quiet_cost(with(1, 0, 0), COST);
    assert_quiet_cost(with(3, 0, 0), COST);
    assert_quiet_cost(with(1, 0, 1), cost_with(0.06 + 0.08, 0.0));
    assert_quiet_cost(with(1, 1, 1), cost_with(0.1, 0.0));
    for status in [0, 2, 4] {
        assert_noted_cost(with(status, 0, 0), 12.0 * 120.0, &[]);
    }
}

#[test]
fn a_closed_switching_device_is_a_branch() {
    let switches = "1,3,'1',0.2,70\n1,3,'2',0.2,0,0,0,0,0,0,0,0,0,0,0,0,0\n";
    assert_quiet_cost(solve_with(35, &[("switch", switches), ("transformer", "")]), COST);
    assert_quiet_cost(solve_with(34, &[("switch", "1,3,'1',,70\n"), ("transformer", "")]), cost_with(0.0001, 0.0));
    let named = [("switch", "1,3,'1',0.2,'SET',1\n"), ("transformer", ""), ("sets", "'SET','',70,80\n")];
    assert_quiet_cost(solve_with(36, &named), COST);
    solve_with(36, &named[..2]).refuses(&["`RSETNAM` is `SET`"]);
}

#[test]
fn what_the_model_lacks_is_named() {
    let station = "1,'S'\n1,'A',1,1\n2,'B',1,1\n0\n1,2,'1','K',2,0\n0\n1,1,'M','1'\n0\n";
    let controlled = TRANSFORMER.replace("70\n", &format!("70{}3\n", ",".repeat(12)));
    for (section, records, note) in [
        ("dc", "'A',1,5,50,400\n1,2\n3,2\n'B',0\n1,2\n3,2\n", "leaves out 1 DC line"),
        ("vsc", "'V'\n1,1\n3,2\n", "leaves out 1 DC line"),
        ("mtdc", "'M',2,1,1,1\n1,2\n3,2\n1,1\n1,2\n", "leaves out 1 DC line"),
        ("facts", "'SERIES',1,2,1\n'SHUNT',3,0,1\n", "1 series FACTS device"),
        ("gne", "'G','MODEL',1,3,1,1,0\n1,1,3\n0.0\n0\n'H','MODEL',1,3,0,0,0\n0,1,3\n", "1 GNE device"),
        ("area", "1,1,50,10,'ALL'\n", "1 scheduled area interchange"),
        ("transfer", "1,2,'A',25\n", "1 inter-area transfer"),
        ("station", station, "1 open switch inside a substation"),
        ("transformer", &controlled, "control of a phase shifter's angle"),
        ("load", "3,'1',1,1,1,100\n3,'1',1,1,1,20\n", "load records at bus 3 share an identifier"),
        ("bus", &BUSES.replace("220.0,2", "220.0,1"), "unit row 2 is dispatched at a bus of type 1"),
    ] {
        assert_noted_cost(solve_with(35, &[(section, records)]), COST, &[note]);
    }
    assert_noted_cost(solve(&raw(33, &[]).replacen('0', "1", 1)), COST, &["changes to another case"]);
    assert_noted_cost(solve(&raw(35, &[]).replace('Q', "1,2\n0\nQ")), COST, &["1 line after the last section"]);
    assert_quiet_cost(solve_with(33, &[("zone", "1,'ALL'\n"), ("shunt", "3,1\n"), ("facts", "'S',3\n")]), COST);
}

#[test]
fn a_faulty_record_is_refused_at_its_line() {
    for (good, bad, message) in [
        ("2,3,'1'", "2,9,'1'", "line 15, in the branch data: `JBUS` is `9`"),
        ("2,3,'1',0,0.2", "2,3,'1'", "`XPU` is missing"),
        ("2,'NORTH'", "1,'NORTH'", "line 5, in the bus data: `IBUS` is `1`, and an earlier bus"),
        ("'NORTH'", "'NORTH", "line 5, in the bus data: a quote is not closed"),
        ("1,0,0,70", "1,0,0,many", "line 19, in the transformer data: `WDG1RATE1` is `many`"),
        ("70\n1\n", "70\n", "in the middle of a record"),
        (", 33", ", 35", "check that the file is of revision 35"),
        ("1,100,200,0", "100,200,0", "line 11, in the generator data: `STAT` is `100`"),
    ] {
        solve(&raw(33, &[]).replace(good, bad)).refuses(&["a.raw", message]);
    }
}

#[test]
fn a_file_that_is_cut_anywhere_before_its_last_transformer_is_refused() {
    let text = raw(33, &[]);
    for (end, _) in text[..text.find(TRANSFORMER).unwrap() + TRANSFORMER.len()].match_indices('\n') {
        solve(&text[..end]).refuses(&["a.raw", "copy it again"]);
    }
}

fn rawx(changes: &[(&str, &str, Value)]) -> Ran {
    let mut network = json!({});
    let tables = [
        ("caseid", "ic sbase rev", json!([0, 100, 35])),
        ("bus", "ibus baskv ide", json!([[1, 220, 3], [2, 220, 2], [3, 110, null]])),
        ("load", "ibus pl", json!([[3, 120]])),
        ("generator", "ibus pt pb", json!([[1, 200, 0], [2, 180, 0]])),
        ("acline", "ibus jbus xpu rate1", json!([[1, -2, 0.2], [2, 3, 0.2, null]])),
        ("transformer", "ibus jbus kbus x1_2 wdg1rate1 tab1", json!([[1, 3, 0, 0.4, 70, 1]])),
        ("impcor", "itable tap refact imfact", json!([[1, 0.9, 0.4, 0], [1, 1.1, 0.6, 0]])),
    ];
    for (table, fields, data) in tables.iter().chain(changes) {
        network[*table] = json!({"fields": fields.split(' ').collect::<Vec<_>>(), "data": data});
    }
    triangle::solve("a.rawx", json!({"network": network}).to_string(), &PRICES)
}

#[test]
fn a_rawx_file_follows_the_same_rules() {
    assert_quiet_cost(rawx(&[]), COST);
    assert_noted_cost(rawx(&[("generator", "ibus", json!([[1], [2]]))]), COST, &["±9999 MW"]);
    let devices = [("vscdc", "name mdc", json!([["V", 1]])), ("sub", "isub", json!([[1]]))];
    assert_noted_cost(rawx(&devices), COST, &["leaves out 1 DC line"]);
    assert_noted_cost(rawx(&[("battery", "ibus", json!([[1]]))]), COST, &["unknown table `battery`"]);
    assert_noted_cost(rawx(&[("load", "ibus pl p", json!([[3, 120, 9]]))]), COST, &["table `load`: p"]);
    rawx(&[("load", "ibus pl", json!([[3, "1,2"]]))]).refuses(&["row 1 of the load data: `PL` is `1,2`"]);
    rawx(&[("load", "ibus pl", json!([[3, 1, 120]]))]).refuses(&["3 values for 2 fields"]);
}
