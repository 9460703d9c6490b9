//! The shape of a parsed file.

use std::rc::Rc;

use super::Matrix;

pub(super) struct Program<'a> {
    /// What the file's function returns; empty for a script.
    pub outputs: Vec<&'a str>,
    pub body: Vec<Statement<'a>>,
}

pub(super) struct Statement<'a> {
    pub line: usize,
    pub action: Action<'a>,
}

pub(super) enum Action<'a> {
    Assign(Vec<Path<'a>>, Expression<'a>),
    /// An expression on its own, or a command such as `format long` with its words.
    Call(Expression<'a>, Vec<&'a str>),
    /// Conditions with their blocks; `else` has the condition 1.
    If(Vec<(Expression<'a>, Vec<Statement<'a>>)>),
    For(&'a str, Expression<'a>, Vec<Statement<'a>>),
    /// `while`, `switch` or `try`, which are never run.
    Opaque(&'a str, Vec<Statement<'a>>),
    /// `return`, `break` or `continue`.
    Jump(&'a str),
}

pub(super) enum Expression<'a> {
    Number(f64),
    Text(&'a str),
    /// A bracket of plain numbers: nearly all of a case file.
    Table(Rc<Matrix>),
    Brackets(Vec<Row<'a>>),
    Braces(Vec<Row<'a>>),
    Path(Path<'a>),
    Unary(&'static str, Box<Self>),
    Binary(&'static str, Box<Self>, Box<Self>),
    /// First, optional step, last.
    Range(Vec<Self>),
    /// `:` as an index.
    All,
    /// `end` in an index.
    End,
}

pub(super) struct Row<'a> {
    pub line: usize,
    pub items: Vec<Expression<'a>>,
}

/// A variable or function with what follows it, such as `mpc.bus(:, PD)`.
pub(super) struct Path<'a> {
    pub name: &'a str,
    pub steps: Vec<Step<'a>>,
}

pub(super) enum Step<'a> {
    Field(&'a str),
    Round(Vec<Expression<'a>>),
    Curly(Vec<Expression<'a>>),
}
