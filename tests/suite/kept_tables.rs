//! A sweep that keeps the dispatch of each cell.

use std::fs;

use crate::parquet_support::rows;
use crate::support::{Project, assert_close};
use crate::sweep_support::{OUT, Row, cells, sweep};
use crate::two_buses;

const SWEEP: &str = "[sweep]
case = 'case.toml'
scenarios = 4
errors = [{ kind = 'file', file = 'errors.csv' }]
reserve_price = ['none', 2]
load_scale = [1, 3]
";

fn table(project: &Project, name: &str, cell: &Row) -> Vec<Row> {
    rows(&project.path(&format!("{OUT}/dispatch/{name}/{}.parquet", cell["cell"].as_str().unwrap())))
}

#[test]
fn each_dispatch_is_kept_with_its_flows_and_prices() {
    let project = two_buses::project();
    project.write("sweep.toml", format!("keep_tables = true\n{SWEEP}")).run(&sweep("")).succeeds();
    let solved: Vec<Row> = cells(&project, OUT).into_iter().filter(|cell| cell["status"] == "optimal").collect();
    assert_eq!((solved.len(), fs::read_dir(project.path(&format!("{OUT}/dispatch/units"))).unwrap().count()), (2, 2));
    for cell in &solved {
        // The cheap unit takes up the whole error, so the line is full in every scenario.
        let [units, lines, prices] = ["units", "lines", "prices"].map(|name| table(&project, name, cell));
        let found = [&units[0]["dispatch_mw"], &units[1]["dispatch_mw"], &lines[0]["flow_mw"], &prices[1]["price"]];
        found
            .iter()
            .zip([70.0, 80.0, 120.0, 30.0])
            .for_each(|(it, right)| assert_close(it.as_f64().unwrap(), right, 1e-6));
        assert_eq!(units[0]["cell"], cell["cell"]);
        assert_eq!(units[0]["reserve_up_mw"].is_null(), cell["reserve_price"] == "none");
    }
    assert!(!project.path(&format!("{OUT}/dispatch/shedding")).exists());
}

#[test]
fn only_cells_that_lack_a_table_are_solved_again() {
    let project = two_buses::project();
    project.write("sweep.toml", SWEEP).run(&sweep("")).succeeds();
    let before = cells(&project, OUT);
    project.run(&sweep("--set keep_tables=units --dry-run")).succeeds().prints(&["a table is missing", "2 of 4 cells"]);
    project.run(&sweep("--set keep_tables=[units,shedding]")).succeeds();
    project.run(&sweep("--set keep_tables=[units,shedding] --dry-run")).succeeds().prints(&["0 of 4 cells"]);
    assert_eq!(table(&project, "units", &before[0]).len(), 2);
    assert!(!project.path(&format!("{OUT}/dispatch/lines")).exists());
    project.run(&sweep("--set keep_tables=unit")).refuses(&["keep_tables", "did you mean `units`"]);
}
