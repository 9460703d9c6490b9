//! Case files, manifests and headers that were not saved as Unicode.

use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253};

use crate::histories::{hills, history};
use crate::small_case::{REGIONS, project};
use crate::support::assert_contains;

/// The second byte of 表 is a backslash.
const NAMES: [(&str, &Encoding); 5] =
    [("Север", WINDOWS_1251), ("Łódź", WINDOWS_1250), ("Κρήτη", WINDOWS_1253), ("华北", GBK), ("予測表", SHIFT_JIS)];
const SWEEP: &str = "[sweep]\ncase = ['case.toml']\nscenarios = [5]\n";

fn saved(text: &str, page: &'static Encoding) -> Vec<u8> {
    page.encode(text).0.into_owned()
}

#[test]
fn a_name_or_a_title_in_another_code_page_is_refused_at_its_line() {
    for (name, page) in NAMES {
        let project = project("kind = 'normal'\nsd = 0.1");
        project.write("sweep.toml", saved(&format!("\ntitle = \"{name}\"\n{SWEEP}"), page));
        project.run(&["run", "sweep.toml"]).refuses(&["sweep.toml, line 2", "save the file as UTF-8"]);
        project.write("case.toml", saved(&REGIONS.replace("hills", name), page));
        project.run(&["inspect", "case.toml"]).refuses(&["case.toml, line 5", "save the file as UTF-8"]);
    }
}

#[test]
fn western_names_and_comments_in_any_code_page_are_read() {
    let project = project("kind = 'normal'\nsd = 0.1");
    project.write("sweep.toml", saved(&format!("# Проверка модели на малой сети\n{SWEEP}"), WINDOWS_1251));
    project.run(&["run", "sweep.toml", "--out", "out"]).succeeds();
    assert_contains(&project.read("out/report.html"), &["Проверка модели на малой сети"]);
    for name in ["Côte d’Azur", "Süd", "Aragón y Cataluña"] {
        project.write("case.toml", saved(&REGIONS.replace("hills", name), WINDOWS_1252));
        project.run(&["inspect", "case.toml"]).succeeds().prints(&[name]);
    }
}

#[test]
fn a_history_is_read_in_the_code_page_that_spells_its_regions() {
    for (name, page) in NAMES {
        let header = format!("time,{name}_actual,{name}_forecast,coast_actual,coast_forecast");
        let project = history("");
        project.write("history.csv", saved(&format!("{header}\n2024-01-15 07:00,125,100,5,5\n"), page));
        assert_eq!(hills(&project, "1", &[&format!("region.1.name={name}")]).0, [0.25], "{name}");
    }
}

#[test]
fn a_fit_of_a_table_on_its_own_says_which_code_page_it_took() {
    let rows: String = (0..30).map(|row| format!("0.{row:02};-0.{row:02}\n")).collect();
    let project = project("");
    project.write("e.csv", saved(&format!("Северный район;Побережье\n{rows}"), WINDOWS_1251));
    project.run(&["fit", "e.csv"]).succeeds().prints(&["Северный район", "Побережье"]).notes(&["read as windows-1251"]);
}
