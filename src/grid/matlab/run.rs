//! Running statements.

use std::rc::Rc;

use super::evaluate::Workspace;
use super::functions::{COLUMN_NAMES, HARMLESS};
use super::indexing::{self, Subscript};
use super::syntax::{Action, Expression, Path, Statement, Step};
use super::{Fault, Fields, Matrix, Value, parser};

/// Runs a case file and gives the fields of its case, whatever the struct is called.
pub(in crate::grid) fn run(text: &str) -> Result<Fields, Fault> {
    let program = parser::parse(text)?;
    let mut workspace = Workspace::default();
    workspace.block(&program.body)?;
    let variables = workspace.variables;
    let is_case = |value: &&Value| matches!(value, Value::Struct(fields) if fields.contains_key("bus"));
    let case = match program.outputs[..] {
        // Version 1 of the format returns its tables one by one, with or without `areas` before the costs.
        [_, _, _, _, ..] => {
            let names = [
                "baseMVA",
                "bus",
                "gen",
                "branch",
                if program.outputs.len() > 5 { "areas" } else { "gencost" },
                "gencost",
            ];
            let tables = names.iter().zip(&program.outputs);
            return Ok(tables
                .filter_map(|(field, name)| Some((field.to_string(), variables.get(*name)?.clone())))
                .collect());
        }
        [name, ..] => variables.get(name),
        [] => variables.get("mpc").or_else(|| {
            let mut cases = variables.values().filter(is_case);
            cases.next().filter(|_| cases.next().is_none())
        }),
    };
    match case {
        Some(Value::Struct(fields)) => Ok((**fields).clone()),
        Some(Value::Unknown(fault)) => Err((**fault).clone()),
        _ => Ok(Fields::new()),
    }
}

impl Workspace {
    /// Gives the jump that ended the block, if one did.
    fn block<'a>(&mut self, statements: &[Statement<'a>]) -> Result<Option<&'a str>, Fault> {
        for statement in statements {
            self.line = statement.line;
            self.spend(0)?;
            if let Some(jump) = self.statement(statement)? {
                return Ok(Some(jump));
            }
        }
        Ok(None)
    }

    fn statement<'a>(&mut self, statement: &Statement<'a>) -> Result<Option<&'a str>, Fault> {
        match &statement.action {
            Action::Jump(jump) => return Ok(Some(jump)),
            Action::Assign(targets, source) => self.assign_all(targets, source)?,
            Action::Call(call, words) => self.command(call, words)?,
            Action::Opaque(keyword, body) => {
                self.forget(body, &self.fault(format!("`{keyword}` is not followed")), false)?
            }
            Action::If(arms) => {
                for (first, (condition, body)) in arms.iter().enumerate() {
                    match self.matrix(condition) {
                        Ok(condition) if condition.is_true() => return self.block(body),
                        Ok(_) => {}
                        Err(fault) => {
                            arms[first..].iter().try_for_each(|(_, body)| self.forget(body, &fault, false))?;
                            break;
                        }
                    }
                }
            }
            Action::For(variable, values, body) => match self.matrix(values) {
                Ok(values) => {
                    for column in 0..values.columns {
                        self.spend(values.rows)?;
                        let data = (0..values.rows).map(|row| values.at(row, column)).collect();
                        self.variables.insert(variable.to_string(), Matrix::new(values.rows, 1, data).into());
                        match self.block(body)? {
                            Some("return") => return Ok(Some("return")),
                            Some("break") => break,
                            _ => {}
                        }
                    }
                }
                Err(fault) => self.forget(std::slice::from_ref(statement), &fault, false)?,
            },
        }
        Ok(None)
    }

    /// Makes unknown all that these statements might set, since we cannot tell whether they run.
    fn forget(&mut self, statements: &[Statement], fault: &Fault, in_loop: bool) -> Result<(), Fault> {
        for statement in statements {
            self.spend(0)?;
            match &statement.action {
                Action::Assign(targets, _) => targets.iter().for_each(|target| self.set_unknown(target, fault)),
                Action::Call(Expression::Path(path), _) if HARMLESS.contains(&path.name) || path.name == "error" => {}
                Action::Jump("break" | "continue") if in_loop => {}
                Action::Call(..) | Action::Jump(_) => return Err(fault.clone()),
                Action::If(arms) => arms.iter().try_for_each(|(_, body)| self.forget(body, fault, in_loop))?,
                Action::Opaque(keyword, body) => self.forget(body, fault, in_loop || *keyword == "while")?,
                Action::For(name, _, body) => {
                    self.set_unknown(&Path { name, steps: Vec::new() }, fault);
                    self.forget(body, fault, true)?;
                }
            }
        }
        Ok(())
    }

    fn command(&mut self, call: &Expression, words: &[&str]) -> Result<(), Fault> {
        let Expression::Path(Path { name, steps }) = call else {
            return Err(self.fault("these values are assigned to nothing"));
        };
        match (*name, words) {
            _ if HARMLESS.contains(name) || (words.is_empty() && self.variables.contains_key(*name)) => {}
            ("define_constants", []) => {
                for (name, column) in COLUMN_NAMES.iter().flat_map(|(_, names)| *names) {
                    self.variables.insert(name.to_string(), Matrix::scalar(f64::from(*column)).into());
                }
            }
            ("clear", [] | ["all"]) if steps.is_empty() => self.variables.clear(),
            ("clear", [_, ..]) => self.variables.retain(|name, _| !words.contains(&name.as_str())),
            ("error", _) => return Err(self.fault("the file stops with an error of its own")),
            _ => return Err(self.fault(format!("scedlab cannot follow `{name}`, which may change the tables"))),
        }
        Ok(())
    }

    fn assign_all(&mut self, targets: &[Path], source: &Expression) -> Result<(), Fault> {
        let function = if let Expression::Path(path) = source { path.name } else { "" };
        if function.starts_with("eval") && !self.variables.contains_key(function) {
            return Err(self.fault(format!("scedlab cannot follow `{function}`, which may change the tables")));
        }
        let line = self.line;
        let scalars = |numbers: &[f64]| numbers.iter().map(|&number| Matrix::scalar(number).into()).collect();
        let values: Result<Vec<Value>, Fault> = match COLUMN_NAMES.iter().find(|(name, _)| *name == function) {
            Some((_, names)) => Ok(scalars(&names.iter().map(|(_, column)| f64::from(*column)).collect::<Vec<_>>())),
            None if function == "size" && targets.len() == 2 => self.matrix(source).map(|size| scalars(&size.data)),
            None => self.evaluate(source).map(|value| vec![value]),
        };
        self.line = line;
        let deletes = matches!(source, Expression::Table(table) if table.data.is_empty());
        for (place, target) in targets.iter().enumerate() {
            let outcome = match &values {
                Ok(values) if values.len() >= targets.len() => self.assign(target, &values[place], deletes),
                Ok(_) => Err(self.fault("several results at once are not followed here")),
                Err(fault) => Err(fault.clone()),
            };
            if let Err(fault) = outcome {
                self.set_unknown(target, &fault);
            }
        }
        Ok(())
    }

    fn set_unknown(&mut self, target: &Path, fault: &Fault) {
        *slot(&mut self.variables, target).0 = Value::Unknown(Rc::new(fault.clone()));
    }

    fn assign(&mut self, target: &Path, value: &Value, deletes: bool) -> Result<(), Fault> {
        let (place, steps) = slot(&mut self.variables, target);
        let (arguments, is_curly) = match (&*place, steps) {
            (_, []) => {
                // A struct inside itself, again and again, would grow without bound.
                if matches!(value, Value::Struct(fields) if !target.steps.is_empty() && fields.values().any(|field| matches!(field, Value::Struct(_))))
                {
                    return Err(self.fault("deeply nested structs are not followed"));
                }
                *place = value.clone();
                return Ok(());
            }
            (Value::Unknown(fault), _) => return Err((**fault).clone()),
            (_, [Step::Round(arguments)]) => (arguments, false),
            (_, [Step::Curly(arguments)]) => (arguments, true),
            _ => return Err(self.fault(format!("this use of `{}` is not followed", target.name))),
        };
        let old = place.clone();
        let subscripts = self.subscripts(arguments, Some(&old))?;
        // With no second owner, the table is changed in place.
        drop(old);
        let place = slot(&mut self.variables, target).0;
        let work = write_part(place, &subscripts, value, is_curly, deletes).map_err(|reason| self.fault(reason))?;
        self.spend(work)
    }
}

/// Follows the leading fields of a path, making them where needed. Gives the steps that are left.
fn slot<'v, 'p>(variables: &'v mut Fields, path: &'p Path<'p>) -> (&'v mut Value, &'p [Step<'p>]) {
    let mut value = variables.entry(path.name.to_owned()).or_insert_with(|| Matrix::default().into());
    let mut steps = &path.steps[..];
    while let [Step::Field(name), rest @ ..] = steps {
        if matches!(value, Value::Matrix(matrix) if matrix.data.is_empty()) {
            *value = Value::Struct(Rc::default());
        }
        let Value::Struct(fields) = value else { break };
        value = Rc::make_mut(fields).entry(name.to_string()).or_insert_with(|| Matrix::default().into());
        steps = rest;
    }
    (value, steps)
}

/// Returns the work done, in numbers moved.
fn write_part(
    place: &mut Value,
    subscripts: &[Subscript],
    value: &Value,
    is_curly: bool,
    deletes: bool,
) -> Result<usize, String> {
    if is_curly && matches!(place, Value::Matrix(matrix) if matrix.data.is_empty()) {
        *place = Value::Cells(Rc::default());
    }
    let only_column = |column: &Subscript| column.as_ref().is_none_or(|index| index.data == [1.0]);
    match (place, value, subscripts) {
        (Value::Matrix(matrix), _, _) if deletes && !is_curly => {
            let work = matrix.data.len();
            *matrix = Rc::new(indexing::without(matrix, subscripts)?);
            Ok(work)
        }
        (Value::Matrix(matrix), Value::Matrix(source), _) if !is_curly => {
            let copied = if Rc::strong_count(matrix) > 1 { matrix.data.len() } else { 0 };
            Ok(copied + indexing::write(Rc::make_mut(matrix), subscripts, source)?)
        }
        (Value::Cells(cells), _, [rows, columns @ ..]) if columns.iter().all(only_column) => {
            let copied = if Rc::strong_count(cells) > 1 { cells.len() } else { 0 };
            let cells = Rc::make_mut(cells);
            let cell = match value {
                _ if deletes && !is_curly => {
                    *cells = indexing::kept(rows, cells.len())?.into_iter().map(|place| cells[place].clone()).collect();
                    return Ok(cells.len());
                }
                Value::Text(_) | Value::Matrix(_) if is_curly => value,
                Value::Cells(single) if single.len() == 1 && !is_curly => &single[0],
                _ => return Err("this change to a cell array is not followed".into()),
            };
            let places = indexing::places(rows, cells.len())?;
            for &place in &places {
                match place.cmp(&cells.len()) {
                    std::cmp::Ordering::Less => cells[place] = cell.clone(),
                    std::cmp::Ordering::Equal => cells.push(cell.clone()),
                    std::cmp::Ordering::Greater => return Err("a gap in a cell array is not followed".into()),
                }
            }
            Ok(copied + places.len())
        }
        _ => Err("this assignment is not followed".into()),
    }
}
