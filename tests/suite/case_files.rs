//! The keys of a case file.

use serde_json::{Value, json};

use crate::small_case::{REGIONS, cost, plain_grid, project};
use crate::support::{Project, assert_close};

const NORMAL: &str = "kind = 'normal'\nsd = 0.05\n";

fn regions(project: &Project, more: &[&str]) -> Value {
    project.run(&[&["inspect", "case.toml", "--json"], more].concat()).succeeds().json()["regions"].take()
}

#[test]
fn a_bad_key_or_value_is_refused_with_its_line_and_a_remedy() {
    for (line, message) in [
        ("line_scael = 1", "did you mean `line_scale`?"),
        ("line_scale = 0", "give a number above 0"),
        ("participation = 'nonegative'", "did you mean `nonnegative`?"),
        ("ramp = 'none'", "\"grid\", or a share of Pmax"),
        ("outages = [0]", "counting from 1"),
        ("outages = [4]", "names row 4, and the grid has 3 branches"),
        ("offline = [3]", "names row 3, and the grid has 2 units"),
        ("regions = 3", "at most 2, the number of farms"),
        ("scenario_unit = 'GW'", "one of share, percent, MW"),
        ("base = 'case.toml'", "circle"),
        ("errors = { kind = 'normal', sd = [0.1, 0.1, 0.1] }", "a list of 2"),
        ("errors = { kind = 'normal', sdd = 0.1 }", "did you mean `sd`?"),
        ("errors = { kind = 'student_t', sd = 0.1, dof = 2 }", "above 2"),
        ("errors = { kind = 'normal', sd = 0.1, correlation = [[1, 0.5], [0.4, 1]] }", "symmetric"),
        ("errors = { kind = 'normal', sd = 0.1, correlation = [[0.01, 0], [0, 0.01]] }", "not a covariance"),
    ] {
        let case = format!("# A case\n{line}\n{REGIONS}");
        project("").write("case.toml", case).run(&["solve", "case.toml"]).refuses(&["case.toml, line 2:", message]);
    }
}

#[test]
fn a_faulty_region_is_refused_at_its_line() {
    for (old, new, message) in [
        ("bus = 3", "bus = 7", "line 10: `region.farms.bus` is 7"),
        ("\"coast\"", "\"Hills\"", "line 9: `region.name` is \"Hills\""),
        ("farms = [{ bus = 3, capacity_mw = 80 }]", "units = [2, 2]", "line 10: unit row 2 is in the region `coast`"),
        ("farms = [{ bus = 3, capacity_mw = 80 }]", "", "line 9: this region has no farm"),
        ("0.25", "25", "line 2: `forecast` is 25"),
        ("forecast = 0.25", "", "`forecast` is missing"),
    ] {
        project("").write("case.toml", REGIONS.replace(old, new)).run(&["inspect", "case.toml"]).refuses(&[message]);
    }
    project("").run(&["solve", "case.toml"]).refuses(&["no [errors]", "--scenario-file"]);
}

#[test]
fn regions_are_made_from_the_fuels_and_areas_of_the_grid() {
    let project = Project::new();
    let farms = "mpc.gen(3:6, :) = repmat(mpc.gen(2, :), 4, 1); mpc.gencost(3:6, :) = 0; mpc.bus(3, 7) = 7;
                 mpc.gen(3:6, [1 8 9]) = [3 1 10; 2 1 20; 3 1 40; 3 0 80];
                 mpc.genfuel = {'coal'; 'ng'; 'wind'; 'wind'; 'wind'; 'wind'};";
    project
        .write("grid.m", plain_grid() + farms)
        .write("case.toml", "grid = 'grid.m'\nregions = 'area'\nforecast = 0.5");
    let region = |name: &str, farms: usize, mw: f64| json!({"name": name, "farms": farms, "forecast_mw": mw});
    assert_eq!(regions(&project, &[]), json!([region("area1", 1, 10.0), region("area7", 2, 25.0)]));
    assert_eq!(
        regions(&project, &["--set", "regions=2"]),
        json!([region("group1", 2, 15.0), region("group2", 1, 20.0)])
    );
    let each = regions(&project, &["--set", "regions=farm", "--set", "offline=[4]"]);
    assert_eq!(each, json!([region("unit3", 1, 5.0), region("unit5", 1, 20.0)]));
    project
        .write("grid.m", plain_grid())
        .run(&["inspect", "case.toml"])
        .refuses(&["no unit in service whose fuel is `wind`"]);
}

#[test]
fn a_region_may_have_its_own_forecast() {
    let found = regions(&project(""), &["--set", "region.2.forecast=0.5"]);
    assert_eq!((&found[0]["forecast_mw"], &found[1]["forecast_mw"]), (&json!(10.0), &json!(40.0)));
}

#[test]
fn a_case_saved_on_windows_or_built_on_another_gives_the_same_dispatch() {
    let project = project(NORMAL);
    let expected = cost(project.run(&["solve", "case.toml", "--json"]));
    let windows =
        format!("\u{feff}{}", project.read("case.toml").replace("\"grid.m\"", "'..\\grid.m'").replace('\n', "\r\n"));
    project.write("mes études/Windows.TOML", windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    project.write("mes études/errors.toml", format!("[errors]\n{NORMAL}"));
    project.write("mes études/derived.toml", "base = '../case.toml'\noutages = 'none'\nerrors = 'errors.toml'");
    for case in ["mes études/Windows.TOML", "mes études/derived.toml"] {
        assert_close(cost(project.run(&["solve", case, "--json"])), expected, 1e-12);
    }
    assert!(cost(project.run(&["solve", "mes études/derived.toml", "--json", "--set", "errors.sd=0.1"])) > expected);
}
