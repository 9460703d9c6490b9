//! The values of expressions.

use std::rc::Rc;

use super::indexing::{self, Subscript};
use super::syntax::{Expression, Path, Row, Step};
use super::{Fault, Fields, Matrix, Value, functions};

/// Numbers that code may make in all. It bounds the time and the memory that a file can take.
const MOST_WORK: usize = 50_000_000;
/// What one step costs, in numbers.
const STEP_WORK: usize = 5;

#[derive(Default)]
pub(super) struct Workspace {
    pub variables: Fields,
    /// Of the statement that is running.
    pub line: usize,
    /// What `end` means in the subscripts being read.
    ends: Vec<usize>,
    work: usize,
}

impl Workspace {
    pub fn fault(&self, reason: impl Into<String>) -> Fault {
        Fault { line: self.line, reason: reason.into() }
    }

    pub fn spend(&mut self, numbers: usize) -> Result<(), Fault> {
        self.work += STEP_WORK + numbers;
        if self.work > MOST_WORK { Err(self.fault("the code runs for too long")) } else { Ok(()) }
    }

    fn made(&mut self, matrix: Result<Matrix, String>) -> Result<Value, Fault> {
        let matrix = matrix.map_err(|reason| self.fault(reason))?;
        self.spend(matrix.data.len())?;
        Ok(matrix.into())
    }

    pub fn matrix(&mut self, expression: &Expression) -> Result<Rc<Matrix>, Fault> {
        match self.evaluate(expression)? {
            Value::Matrix(matrix) => Ok(matrix),
            _ => Err(self.fault("text, a cell array or a struct stands where numbers belong")),
        }
    }

    /// Never gives an unknown value: that is its fault.
    pub fn evaluate(&mut self, expression: &Expression) -> Result<Value, Fault> {
        let matrix = match expression {
            Expression::Text(text) => return Ok(Value::Text((*text).into())),
            Expression::Table(table) => return Ok(Value::Matrix(table.clone())),
            Expression::Path(path) => return self.read(path),
            Expression::Braces(rows) => return self.cells(rows),
            Expression::Brackets(rows) => return self.join(rows),
            Expression::Number(number) => Ok(Matrix::scalar(*number)),
            Expression::End if let Some(&end) = self.ends.last() => Ok(Matrix::scalar(end as f64)),
            Expression::End | Expression::All => Err("`end` or `:` stands outside an index".into()),
            Expression::Unary("'", operand) => match self.evaluate(operand)? {
                Value::Matrix(matrix) => Ok(matrix.transposed()),
                Value::Cells(cells) => return Ok(Value::Cells(cells)),
                _ => Err("only matrices and cell arrays can be transposed".into()),
            },
            Expression::Unary("-", operand) => Ok(self.matrix(operand)?.map(false, |x| -x)),
            Expression::Unary("+", operand) => Ok(self.matrix(operand)?.map(false, |x| x)),
            Expression::Unary(_, operand) => Ok(self.matrix(operand)?.map(true, |x| (x == 0.0).into())),
            Expression::Binary(operator, left, right) => {
                let left = self.matrix(left)?;
                match (*operator, left.as_scalar().map(|x| x != 0.0)) {
                    ("&&", Some(false)) => Ok(Matrix::truth(false)),
                    ("||", Some(true)) => Ok(Matrix::truth(true)),
                    _ => left.apply(operator, &*self.matrix(right)?),
                }
            }
            Expression::Range(parts) => {
                let parts = parts.iter().map(|part| Ok(self.matrix(part)?.as_scalar()));
                match parts.collect::<Result<Vec<_>, Fault>>()?[..] {
                    [Some(first), Some(last)] => range(first, 1.0, last),
                    [Some(first), Some(step), Some(last)] => range(first, step, last),
                    _ => Err("a range needs single numbers".into()),
                }
            }
        };
        self.made(matrix)
    }

    fn cells(&mut self, rows: &[Row]) -> Result<Value, Fault> {
        if rows.len() > 1 && rows.iter().any(|row| row.items.len() > 1) {
            return Err(self.fault("a cell array with several rows and columns is not followed"));
        }
        let cells = rows.iter().flat_map(|row| &row.items).map(|item| match self.evaluate(item)? {
            Value::Cells(_) | Value::Struct(_) => Err(self.fault("nested cell arrays are not followed")),
            value => Ok(value),
        });
        let cells = cells.collect::<Result<Vec<_>, _>>()?;
        self.spend(STEP_WORK * cells.len())?;
        Ok(Value::Cells(Rc::new(cells)))
    }

    /// Items side by side, rows below one another.
    fn join(&mut self, rows: &[Row]) -> Result<Value, Fault> {
        let statement = self.line;
        let (mut whole, mut texts, mut has_cells) = (Matrix::default(), Vec::new(), false);
        for row in rows {
            self.line = row.line;
            let mut turned = Matrix::default();
            for item in &row.items {
                match self.evaluate(item)? {
                    Value::Matrix(matrix) => {
                        turned
                            .append(&matrix.transposed())
                            .map_err(|_| self.fault("the parts of this row do not fit"))?;
                    }
                    Value::Cells(more) => {
                        self.spend(STEP_WORK * more.len())?;
                        has_cells = true;
                        texts.extend(more.iter().cloned());
                    }
                    text @ Value::Text(_) => texts.push(text),
                    _ => return Err(self.fault("structs cannot be joined")),
                }
            }
            whole.append(&turned.transposed()).map_err(|reason| self.fault(reason))?;
            if !texts.is_empty() && !whole.data.is_empty() {
                return Err(self.fault("text stands among numbers"));
            }
        }
        self.line = statement;
        match (has_cells, texts.is_empty()) {
            (_, true) => self.made(Ok(whole)),
            (true, false) => Ok(Value::Cells(Rc::new(texts))),
            (false, false) => Err(self.fault("joining text is not followed")),
        }
    }

    pub fn subscripts(&mut self, arguments: &[Expression], of: Option<&Value>) -> Result<Vec<Subscript>, Fault> {
        let (rows, columns) = match of {
            Some(Value::Matrix(matrix)) => (matrix.rows, matrix.columns),
            Some(Value::Cells(cells)) => (cells.len(), 1),
            _ => (0, 0),
        };
        let mut subscripts = Vec::new();
        for (place, argument) in arguments.iter().enumerate() {
            self.ends.push(if arguments.len() == 1 { rows * columns } else { [rows, columns][place.min(1)] });
            let subscript =
                if matches!(argument, Expression::All) { Ok(None) } else { self.matrix(argument).map(Some) };
            self.ends.pop();
            let subscript = subscript?;
            self.spend(subscript.as_ref().map_or(0, |index| index.data.len()))?;
            subscripts.push(subscript);
        }
        Ok(subscripts)
    }

    fn read(&mut self, path: &Path) -> Result<Value, Fault> {
        let (mut value, steps) = match (self.variables.get(path.name), &path.steps[..]) {
            (Some(value), steps) => (value.clone(), steps),
            (None, [Step::Round(arguments), steps @ ..]) => (self.call(path.name, arguments)?, steps),
            (None, steps) => (self.call(path.name, &[])?, steps),
        };
        for step in steps {
            value = match (&value, step) {
                (Value::Unknown(_), _) => break,
                (Value::Struct(fields), Step::Field(name)) => {
                    fields.get(*name).cloned().ok_or_else(|| self.fault(format!("there is no field `{name}`")))?
                }
                (Value::Matrix(matrix), Step::Round(arguments)) => {
                    let subscripts = self.subscripts(arguments, Some(&value))?;
                    self.made(indexing::read(matrix, &subscripts))?
                }
                (Value::Cells(cells), Step::Round(arguments) | Step::Curly(arguments)) if arguments.len() == 1 => {
                    let subscripts = self.subscripts(arguments, Some(&value))?;
                    let places = indexing::places_within(&subscripts[0], cells.len()).map_err(|why| self.fault(why))?;
                    self.spend(STEP_WORK * places.len())?;
                    match (step, &places[..]) {
                        (Step::Curly(_), &[place]) => cells[place].clone(),
                        (Step::Curly(_), _) => return Err(self.fault("braces must pick one cell")),
                        _ => Value::Cells(Rc::new(places.iter().map(|&place| cells[place].clone()).collect())),
                    }
                }
                _ => return Err(self.fault(format!("this use of `{}` is not followed", path.name))),
            };
        }
        if let Value::Unknown(fault) = value { Err((*fault).clone()) } else { Ok(value) }
    }

    fn call(&mut self, name: &str, arguments: &[Expression]) -> Result<Value, Fault> {
        let arguments = arguments.iter().map(|argument| self.evaluate(argument)).collect::<Result<Vec<_>, _>>()?;
        let value = functions::call(name, &arguments).map_err(|reason| self.fault(reason))?;
        let size = |value: &Value| match value {
            Value::Matrix(matrix) => matrix.data.len(),
            Value::Cells(cells) => cells.len(),
            _ => 0,
        };
        let read = if matches!(name, "size" | "length" | "numel") { 0 } else { arguments.iter().map(size).sum() };
        self.spend(read + size(&value))?;
        Ok(value)
    }
}

fn range(first: f64, step: f64, last: f64) -> Result<Matrix, String> {
    let count = if step == 0.0 { 0.0 } else { ((last - first) / step + 1e-10).floor() + 1.0 };
    Matrix::build(1, count as usize, |_, index| first + step * index as f64)
}
