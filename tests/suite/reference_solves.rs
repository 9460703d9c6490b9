//! The paper's two studies against an independent solver's answers.

use crate::support::{Project, assert_close, repository, shared};

#[test]
#[ignore = "needs the shared folder"]
fn every_method_matches_the_expected_costs_and_support() {
    let expected: toml::Table = std::fs::read_to_string(shared("reference/expected.toml")).unwrap().parse().unwrap();
    for entry in expected["solve"].as_array().unwrap() {
        let case = repository(&format!("experiments/cases/{}.toml", entry["case"].as_str().unwrap()));
        let file = shared(&format!("reference/{}", entry["scenario_file"].as_str().unwrap()));
        let number = |key: &str| entry[key].as_float().unwrap();
        for method in ["line-hull", "hull", "box", "none"] {
            let mut arguments = vec!["solve", &case, "--scenario-file", &file, "--method", method, "--json"];
            entry["set"].as_array().unwrap().iter().for_each(|set| arguments.extend(["--set", set.as_str().unwrap()]));
            let found = Project::new().run(&arguments).succeeds().json();
            assert_close(
                found["cost"].as_f64().unwrap(),
                number(if method == "box" { "box_cost" } else { "cost" }),
                1e-7,
            );
            assert_close(found["deterministic_cost"].as_f64().unwrap(), number("deterministic_cost"), 1e-7);
            let complexity = match method {
                "hull" => entry["hull_vertices"].as_integer(),
                "box" => entry["box_scenarios"].as_integer(),
                _ => None,
            };
            assert_eq!(found["compression_complexity"].as_i64(), complexity, "{arguments:?}");
            if method != "box" {
                let by_cost = serde_json::to_value(&entry["cost_support"]).unwrap();
                assert_eq!(found["cost_support"], by_cost, "{arguments:?}");
                let support = found["support"].as_array().unwrap();
                assert!(by_cost.as_array().unwrap().iter().all(|row| support.contains(row)), "{arguments:?}");
            }
            let outages = arguments.contains(&"outages=all").then_some(205);
            assert_eq!(found["outages"]["checked"].as_i64(), outages);
        }
    }
}

#[test]
#[ignore = "downloads a grid"]
fn units_with_narrow_ranges_of_price_do_not_make_the_solver_zigzag() {
    let project = Project::new();
    let region = |bus| format!("[[region]]\nname = 'r{bus}'\nfarms = [{{ bus = {bus}, capacity_mw = 500 }}]\n");
    let keys = "grid = 'pglib:case39_epri'\nforecast = 0.5\nload_scale = 0.7\nparticipation = 'nonnegative'\n\
                errors = { kind = 'normal', sd = 0.2 }\n";
    project.write("case.toml", keys.to_owned() + &[25, 22, 34, 12, 36].map(region).concat());
    // `none` has HiGHS confirm each verdict and each cost.
    for (scale, status) in
        [("line_scale=0.4", "infeasible"), ("line_scale=0.6", "optimal"), ("line_scale=0.9", "optimal")]
    {
        for method in ["line-hull", "none"] {
            let found = project
                .run(&["solve", "case.toml", "--scenarios", "100", "--set", scale, "--method", method, "--json"])
                .json();
            assert_eq!(found["status"], status, "{scale}, {method}: {}", found["reason"]);
            assert!(status == "optimal" || found["overloaded_lines"][0]["lacking_mw"].is_number());
        }
    }
}
