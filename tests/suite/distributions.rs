//! Draws against the known moments of their distributions, and `scedlab fit`.

use scedlab::{Case, Scenarios};

use crate::small_case::{REGIONS, project};
use crate::support::assert_close;

const DRAWS: usize = 200_000;

fn open(errors: &str) -> Case {
    Case::open(project(errors).path("case.toml").to_str().unwrap()).unwrap()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The mean and standard deviation of each of two columns, and their correlation.
fn moments(sample: &Scenarios) -> [f64; 5] {
    let [a, b] = sample.columns() else { panic!("two regions") };
    let (mean_a, mean_b) = (mean(a.iter().copied()), mean(b.iter().copied()));
    let sd = |column: &[f64], centre: f64| mean(column.iter().map(|x| (x - centre).powi(2))).sqrt();
    let covariance = mean(a.iter().zip(b).map(|(x, y)| (x - mean_a) * (y - mean_b)));
    [mean_a, mean_b, sd(a, mean_a), sd(b, mean_b), covariance / sd(a, mean_a) / sd(b, mean_b)]
}

fn share_above(column: &[f64], level: f64) -> f64 {
    mean(column.iter().map(|&value| f64::from(value > level)))
}

#[test]
fn each_kind_has_the_stated_moments_and_its_own_tail() {
    // The share beyond 1.5 standard deviations, from the distribution functions.
    for (kind, tail) in [("'normal'", 0.066807), ("'student_t'\ndof = 6", 0.057920), ("'uniform'", 0.066987)] {
        let case = open(&format!("kind = {kind}\nmean = [0.01, -0.02]\nsd = [0.1, 0.2]\ncorrelation = -0.6"));
        let sample = case.draw(DRAWS, 1).unwrap();
        let tolerances = [1e-3, 2e-3, 1e-3, 2e-3, 8e-3];
        for ((found, expected), tolerance) in
            moments(&sample).into_iter().zip([0.01, -0.02, 0.1, 0.2, -0.6]).zip(tolerances)
        {
            assert_close(found, expected, tolerance);
        }
        assert_close(share_above(&sample.columns()[0], 0.16), tail, 2e-3);
        assert_eq!(share_above(&sample.columns()[0], 0.01 + 0.1 * 3_f64.sqrt()) == 0.0, kind == "'uniform'");
    }
}

#[test]
fn a_larger_sample_extends_a_smaller_one_and_another_seed_shares_nothing() {
    let fitted = "kind = 'fitted'\nreach = 2\nquantiles = { coast = [-0.2, 0, 0.4], hills = [-0.1, 0.1] }";
    for errors in ["kind = 'normal'\nsd = 0.1", "kind = 'student_t'\nsd = 0.1", "kind = 'uniform'\nsd = 0.1", fitted] {
        let case = open(&format!("{errors}\ncorrelation = 0.3"));
        let large = case.draw(9000, 7).unwrap();
        for count in [1, 500, 4096, 4097] {
            assert_eq!(case.draw(count, 7).unwrap().columns()[1], large.columns()[1][..count]);
        }
        let mut values = [&large.columns()[1][..], &case.draw(9000, 8).unwrap().columns()[1]].concat();
        values.sort_by(f64::total_cmp);
        assert!(values.windows(2).all(|pair| pair[0] < pair[1]), "{errors}");
    }
}

/// Stored results name their seed, so a change here must come with a new engine version.
#[test]
fn the_draws_of_a_seed_never_change() {
    let sample = open("kind = 'normal'\nsd = [0.1, 0.08]").draw(2, 1).unwrap();
    assert_eq!(sample.columns()[0], [-0.008441850747830007, -0.03020397547420521]);
    assert_eq!(sample.columns()[1], [-0.04317713815527026, -0.03423296877098255]);
}

#[test]
fn a_singular_correlation_gives_a_flat_sample_and_an_impossible_one_is_refused() {
    let third = "[[region]]\nname = 'plain'\nfarms = [{ bus = 1, capacity_mw = 10 }]\n[errors]\nsd = 0.1\n";
    let open = |errors: &str| {
        let project = project("");
        Case::open(project.write("case.toml", format!("{REGIONS}{third}{errors}")).path("case.toml").to_str().unwrap())
    };
    for kind in ["normal", "student_t", "uniform"] {
        let case = open(&format!("kind = '{kind}'\ncorrelation = [[1, 0, 0.6], [0, 1, 0.8], [0.6, 0.8, 1]]")).unwrap();
        let sample = case.draw(100, 1).unwrap();
        let [x, y, z] = sample.columns() else { panic!("three regions") };
        (0..100).for_each(|row| assert_close(z[row], 0.6 * x[row] + 0.8 * y[row], 1e-14));
    }
    assert!(open("kind = 'normal'\ncorrelation = -0.6").unwrap_err().to_string().contains("semi-definite"));
}

#[test]
fn a_fit_keeps_the_bias_the_tails_and_the_correlation_of_its_rows() {
    let heavy = open("kind = 'student_t'\ndof = 5\nsd = 0.1\ncorrelation = 0.5").draw(5000, 3).unwrap();
    let skewed = heavy.columns()[1].iter().map(|error| 0.9 * error.exp() - 1.0).collect();
    let recorded = Scenarios::from_columns(vec![heavy.columns()[0].clone(), skewed]).unwrap();
    let rows =
        recorded.columns()[0].iter().zip(&recorded.columns()[1]).map(|(hills, coast)| format!("{coast},{hills}\n"));
    let project = project("");
    project.write("rows.csv", format!("coast,hills\n{}", rows.collect::<String>()));
    project.write("case.toml", format!("{REGIONS}{}", project.run(&["fit", "rows.csv"]).succeeds().stdout));
    let drawn = Case::open(project.path("case.toml").to_str().unwrap()).unwrap().draw(DRAWS, 1).unwrap();
    for ((found, expected), tolerance) in
        moments(&drawn).into_iter().zip(moments(&recorded)).zip([2e-3, 2e-3, 3e-3, 3e-3, 0.015])
    {
        assert_close(found, expected, tolerance);
    }
    // A normal distribution has 0.00135 beyond three standard deviations.
    assert!(share_above(&recorded.columns()[0], 0.3) > 0.004);
    assert_close(share_above(&drawn.columns()[0], 0.3), share_above(&recorded.columns()[0], 0.3), 1e-3);
    assert!(drawn.columns().iter().flatten().all(|&error| error > -1.0));
}

#[test]
fn a_fit_survives_constant_and_equal_regions_and_refuses_too_few_rows() {
    let project = project("kind = 'normal'\nsd = 0.1");
    for (hills, coast) in [(1.0, 0.0), (1.0, 1.0), (0.0, 0.0)] {
        let rows =
            (0..40).map(|row| f64::from(row) / 400.0).map(|error| format!("{},{}\n", hills * error, coast * error));
        project.write("rows.csv", format!("hills,coast\n{}", rows.collect::<String>()));
        project.write("fit.toml", project.run(&["fit", "rows.csv"]).succeeds().stdout);
        project.run(&["solve", "case.toml", "--set", "errors=fit.toml"]).succeeds();
    }
    project.write("rows.csv", "hills,coast\n0.1,0.2\n").run(&["fit", "rows.csv"]).refuses(&["rows.csv", "at least 30"]);
    project.run(&["fit", "case.toml"]).refuses(&["nothing recorded to fit"]);
}
