//! The library as a program uses it, on the case that a pencil can follow.

use scedlab::{Case, Cells, Column, ErrorKind, Input, Monitor, Request, Status, SweepRequest, Table, Trials};

use crate::support::{Project, assert_close};
use crate::two_buses;

fn open(project: &Project, overrides: &[&str]) -> scedlab::Result<Case> {
    Case::open_with(project.path("case.toml").to_str().unwrap(), overrides)
}

fn errors(shares: &[f64]) -> Input {
    Input::Tables(vec![Table::new("errors", vec![("hills".into(), Column::Numbers(shares.to_vec()))])])
}

fn request(shares: &[f64]) -> Request {
    let mut request = Request::default();
    request.errors = Some(errors(shares));
    request
}

#[test]
fn a_dispatch_of_errors_in_memory_comes_back_as_tables_that_can_be_checked() {
    let case = open(&two_buses::project(), &["line_scale=0.75"]).unwrap();
    let outcome = request(&[-0.5, 0.5]).solve(&case).unwrap();
    // The line of 90 MW leaves 40 MW to the cheap unit, and the other gives 110.
    assert_close(outcome.solution.cost.unwrap(), 10.0 * 40.0 + 0.01 * 40.0 * 40.0 + 30.0 * 110.0, 1e-7);
    let Column::Numbers(flows) = &outcome.table(&case, "lines").unwrap().columns[3].1 else { panic!("no flows") };
    assert_close(flows[0], 90.0, 1e-7);
    assert_eq!(outcome.table(&case, "shedding"), None);

    // That unit can fall by 40 MW, which an error of 0.9 × 50 MW passes.
    let units = Input::Tables(vec![outcome.table(&case, "units").unwrap()]);
    let found = scedlab::check(&case, &units, Trials::Given(errors(&[0.0, 0.7, 0.9, -1.0])), &Monitor::default());
    assert_eq!(found.unwrap().validation.unit_violation_rate, 0.25);
}

#[test]
fn the_matrices_are_those_of_the_grid() {
    let case = open(&two_buses::project(), &[]).unwrap();
    let all = [case.matrices().unwrap(), case.line_matrices(None, None).unwrap()].concat();
    let values = |name: &str| all.iter().find(|matrix| matrix.name == name).unwrap().values.clone();
    assert_eq!([values("max_mw"), values("linear_cost"), values("ptdf")], [[150.0, 180.0], [10.0, 30.0], [1.0, 0.0]]);
    assert_eq!(
        ["demand_mw", "fixed_flow_mw", "error_flow_mw", "rating_mw"].map(values),
        [[150.0], [50.0], [50.0], [120.0]]
    );
    assert_eq!(case.line_matrices(Some(&[2]), None).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn errors_have_a_kind() {
    let project = two_buses::project();
    assert_eq!(open(&project, &["line_scale=-1"]).unwrap_err().kind(), ErrorKind::Input);
    let (case, stopped) = (open(&project, &[]).unwrap(), request(&[0.1]));
    stopped.monitor.stop();
    assert_eq!(stopped.solve(&case).unwrap_err().kind(), ErrorKind::Stopped);

    let columns = vec![("hills".into(), Column::Numbers(vec![0.1])), ("note".into(), Column::Texts(Vec::new()))];
    let mut ragged = Request::default();
    ragged.errors = Some(Input::Tables(vec![Table::new("mine", columns)]));
    assert!(ragged.solve(&case).unwrap_err().to_string().starts_with("mine: the column `note` has 0 rows"));

    let mut hurried = request(&[0.1]);
    hurried.time_limit = Some(std::time::Duration::ZERO);
    assert_eq!(hurried.solve(&case).unwrap().solution.status, Status::Failed);
}

#[test]
fn a_sweep_gives_the_cells_that_its_folder_then_holds() {
    let project = two_buses::project();
    project.write("sweep.toml", "[sweep]\ncase = 'case.toml'\nmethod = 'deterministic'\n");
    let mut request = SweepRequest::default();
    (request.out, request.overrides) = (Some(project.path("out")), vec!["load_scale=[1,3]".into()]);
    let cells = request.run(&project.path("sweep.toml")).unwrap();
    let column = |cells: &Cells, name: &str| cells.table.columns.iter().find(|(it, _)| it == name).unwrap().1.clone();
    assert_eq!(column(&cells, "status"), Column::Texts(vec![Some("optimal".into()), Some("infeasible".into())]));
    assert_eq!(column(&Cells::read(&project.path("out")).unwrap(), "cell"), column(&cells, "cell"));
}
