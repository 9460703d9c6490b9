//! Text into statements and expressions.

use std::rc::Rc;

use super::Fault;
use super::scanner::Scanner;
use super::syntax::{Action, Expression, Path, Program, Row, Statement, Step};

type Parsed<T> = Result<T, Fault>;

/// Bounds the recursion here and in whatever walks the result.
const MOST_DEPTH: usize = 100;
/// Bounds memory: a term takes far more room than the two characters that can spell it.
const MOST_TERMS: usize = 5_000_000;
/// Longer spellings first, each with how tightly it binds.
const OPERATORS: [(&str, u8); 20] = [
    ("||", 1),
    ("&&", 2),
    ("|", 3),
    ("&", 4),
    ("==", 5),
    ("~=", 5),
    ("!=", 5),
    ("<=", 5),
    (">=", 5),
    ("<", 5),
    (">", 5),
    (":", 6),
    ("+", 7),
    ("-", 7),
    (".*", 8),
    ("./", 8),
    ("*", 8),
    ("/", 8),
    (".^", 10),
    ("^", 10),
];
const SIGN_BINDING: u8 = 9;
const BLOCK_ENDS: [&str; 13] = [
    "end",
    "endif",
    "endfor",
    "endwhile",
    "endswitch",
    "end_try_catch",
    "endfunction",
    "else",
    "elseif",
    "case",
    "otherwise",
    "catch",
    "function",
];

pub(super) fn parse(text: &str) -> Parsed<Program<'_>> {
    let mut parser = Parser { scanner: Scanner::new(text), depth: 0, terms: 0, in_brackets: false };
    let outputs = parser.signature()?;
    let (body, closer) = parser.block()?;
    if !matches!(closer, "" | "end" | "endfunction" | "function") {
        return Err(parser.scanner.fault(format!("`{closer}` belongs to no block")));
    }
    // Only further functions may follow, and a call to one of those is refused where it stands.
    parser.skip_separators();
    let mut ahead = parser.scanner;
    if closer != "function" && ahead.peek(0) != 0 && ahead.word() != Some("function") {
        return Err(parser.scanner.fault("there is code after the `end` of the function"));
    }
    Ok(Program { outputs, body })
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    depth: usize,
    terms: usize,
    /// In brackets a blank can separate items.
    in_brackets: bool,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, symbol: &str) -> bool {
        self.scanner.skip_blanks();
        self.scanner.eat(symbol)
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.scanner.unexpected()) }
    }

    fn word(&mut self) -> Parsed<&'a str> {
        self.scanner.skip_blanks();
        self.scanner.word().ok_or_else(|| self.scanner.unexpected())
    }

    fn skip_separators(&mut self) {
        while self.eat("\n") || self.eat(";") || self.eat(",") {}
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        self.terms += 1;
        if self.depth > MOST_DEPTH {
            return Err(self.scanner.fault(format!("the code nests more than {MOST_DEPTH} deep")));
        }
        if self.terms > MOST_TERMS {
            return Err(self.scanner.fault(format!("the code has more than {MOST_TERMS} terms outside plain tables")));
        }
        Ok(())
    }

    fn signature(&mut self) -> Parsed<Vec<&'a str>> {
        self.skip_separators();
        let mut ahead = self.scanner;
        if ahead.word() != Some("function") {
            return Ok(Vec::new());
        }
        self.scanner = ahead;
        let mut outputs = Vec::new();
        if self.eat("[") {
            while !self.eat("]") {
                outputs.push(self.word()?);
                self.eat(",");
            }
        } else {
            outputs.push(self.word()?);
        }
        if !self.eat("=") {
            outputs.clear();
        }
        // The name is that of the file, which need not be a valid word.
        while self.scanner.skip_blanks() || !self.scanner.bare_word().is_empty() {}
        while self.eat(",") {
            while self.scanner.skip_blanks() || !self.scanner.bare_word().is_empty() {}
        }
        Ok(outputs)
    }

    /// Statements up to a word that ends a block, and that word; it is empty at the end of the file.
    fn block(&mut self) -> Parsed<(Vec<Statement<'a>>, &'a str)> {
        self.descend()?;
        let mut statements = Vec::new();
        let closer = loop {
            self.skip_separators();
            let (line, start) = (self.scanner.line, self.scanner);
            let action = match self.scanner.word() {
                None if self.scanner.peek(0) == 0 => break "",
                Some(word) if BLOCK_ENDS.contains(&word) => break word,
                Some("if") => self.conditional()?,
                Some("for") => self.repetition()?,
                Some(word @ ("while" | "switch" | "try")) => self.opaque(word)?,
                Some(word @ ("return" | "break" | "continue")) => Action::Jump(word),
                _ => {
                    self.scanner = start;
                    self.simple()?
                }
            };
            statements.push(Statement { line, action });
        };
        self.depth -= 1;
        Ok((statements, closer))
    }

    fn closed(&self, closer: &str) -> Parsed<()> {
        if closer.starts_with("end") { Ok(()) } else { Err(self.scanner.fault("a block lacks its `end`")) }
    }

    fn conditional(&mut self) -> Parsed<Action<'a>> {
        let mut arms = Vec::new();
        let mut condition = self.expression(0)?;
        loop {
            let (body, closer) = self.block()?;
            arms.push((condition, body));
            condition = match closer {
                "elseif" => self.expression(0)?,
                "else" => Expression::Number(1.0),
                _ => return self.closed(closer).map(|()| Action::If(arms)),
            };
        }
    }

    fn repetition(&mut self) -> Parsed<Action<'a>> {
        let enclosed = self.eat("(");
        let variable = self.word()?;
        self.expect("=")?;
        let values = self.expression(0)?;
        if enclosed {
            self.expect(")")?;
        }
        let (body, closer) = self.block()?;
        self.closed(closer).map(|()| Action::For(variable, values, body))
    }

    fn opaque(&mut self, keyword: &'a str) -> Parsed<Action<'a>> {
        let (mut statements, mut opener) = (Vec::new(), keyword);
        loop {
            if matches!(opener, "while" | "switch" | "case") {
                self.expression(0)?;
            } else if opener == "catch" {
                self.scanner.skip_blanks();
                self.scanner.word();
            }
            let (body, closer) = self.block()?;
            statements.extend(body);
            if !matches!(closer, "case" | "otherwise" | "catch") {
                return self.closed(closer).map(|()| Action::Opaque(keyword, statements));
            }
            opener = closer;
        }
    }

    /// An assignment, a call or a command.
    fn simple(&mut self) -> Parsed<Action<'a>> {
        let left = self.expression(0)?;
        let action = if self.eat("=") {
            let items = match left {
                Expression::Brackets(rows) => rows.into_iter().flat_map(|row| row.items).collect(),
                single => vec![single],
            };
            let targets = items.into_iter().map(|item| match item {
                Expression::Path(path) => Ok(path),
                _ => Err(self.scanner.fault("the left side of `=` is not understood")),
            });
            Action::Assign(targets.collect::<Parsed<_>>()?, self.expression(0)?)
        } else {
            let mut words = Vec::new();
            while matches!(&left, Expression::Path(path) if path.steps.is_empty())
                && self.scanner.peek(0).is_ascii_alphabetic()
            {
                words.push(self.scanner.bare_word());
                self.scanner.skip_blanks();
            }
            Action::Call(left, words)
        };
        self.scanner.skip_blanks();
        if matches!(self.scanner.peek(0), b';' | b',' | b'\n' | 0) {
            Ok(action)
        } else {
            Err(self.scanner.unexpected())
        }
    }

    /// An expression whose operators all bind more tightly than `above`.
    fn expression(&mut self, above: u8) -> Parsed<Expression<'a>> {
        let depth = self.depth;
        self.descend()?;
        let mut left = match ["-", "+", "~", "!"].into_iter().find(|sign| self.eat(sign)) {
            Some(sign) => Expression::Unary(sign, Box::new(self.expression(above.max(SIGN_BINDING))?)),
            None => self.operand()?,
        };
        while let Some((symbol, binding)) = self.operator(above) {
            self.descend()?;
            let right = self.expression(binding)?;
            left = if symbol == ":" {
                let mut parts = vec![left, right];
                if self.eat(":") {
                    parts.push(self.expression(binding)?);
                }
                Expression::Range(parts)
            } else {
                Expression::Binary(symbol, Box::new(left), Box::new(right))
            };
        }
        self.depth = depth;
        Ok(left)
    }

    fn operator(&mut self, above: u8) -> Option<(&'static str, u8)> {
        let mut ahead = self.scanner;
        let blank_before = ahead.skip_blanks();
        if matches!(ahead.peek(0), b';' | b'\n' | b',') {
            return None;
        }
        let (symbol, binding) = OPERATORS.into_iter().find(|(symbol, _)| ahead.eat(symbol))?;
        // `[1 -2]` has two items, and `[1 - 2]` one.
        let is_sign = self.in_brackets && blank_before && matches!(symbol, "+" | "-") && !ahead.skip_blanks();
        if is_sign || binding <= above {
            return None;
        }
        self.scanner = ahead;
        Some((symbol, binding))
    }

    fn operand(&mut self) -> Parsed<Expression<'a>> {
        let operand = if let Some(number) = self.scanner.number() {
            Expression::Number(number)
        } else if let Some(name) = self.scanner.word() {
            if name == "end" { Expression::End } else { Expression::Path(self.path(name)?) }
        } else if matches!(self.scanner.peek(0), b'\'' | b'"') {
            Expression::Text(self.scanner.quoted()?)
        } else if self.scanner.eat("[") {
            match self.scanner.table() {
                Some(table) => Expression::Table(Rc::new(table)),
                None => Expression::Brackets(self.rows("]")?),
            }
        } else if self.scanner.eat("{") {
            Expression::Braces(self.rows("}")?)
        } else {
            self.expect("(")?;
            let inner = self.within(false, |parser| parser.expression(0))?;
            self.expect(")")?;
            inner
        };
        let transposed = self.scanner.eat("'") || self.scanner.eat(".'");
        Ok(if transposed { Expression::Unary("'", Box::new(operand)) } else { operand })
    }

    fn within<T>(&mut self, in_brackets: bool, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.in_brackets, in_brackets);
        let result = read(self);
        self.in_brackets = outer;
        result
    }

    fn path(&mut self, name: &'a str) -> Parsed<Path<'a>> {
        let (mut steps, depth) = (Vec::new(), self.depth);
        loop {
            if !self.in_brackets {
                self.scanner.skip_blanks();
            }
            steps.push(if self.scanner.peek(1).is_ascii_alphabetic() && self.scanner.eat(".") {
                Step::Field(self.word()?)
            } else if self.scanner.eat("(") {
                Step::Round(self.within(false, |parser| parser.arguments(")"))?)
            } else if self.scanner.eat("{") {
                Step::Curly(self.within(false, |parser| parser.arguments("}"))?)
            } else {
                self.depth = depth;
                return Ok(Path { name, steps });
            });
            self.descend()?;
        }
    }

    fn arguments(&mut self, closer: &str) -> Parsed<Vec<Expression<'a>>> {
        let mut arguments = Vec::new();
        while !self.eat(closer) {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(if self.eat(":") { Expression::All } else { self.expression(0)? });
        }
        Ok(arguments)
    }

    fn rows(&mut self, closer: &str) -> Parsed<Vec<Row<'a>>> {
        let opened = self.scanner;
        let mut rows: Vec<Row> = Vec::new();
        let mut row_is_open = false;
        while !self.eat(closer) {
            if self.eat(";") || self.eat("\n") {
                row_is_open = false;
                continue;
            }
            if matches!(self.scanner.peek(0), 0 | b'=') {
                return Err(opened.fault(format!("the bracket that opens here lacks its `{closer}`")));
            }
            let line = self.scanner.line;
            let item = self.within(true, |parser| parser.expression(0))?;
            let separated = self.scanner.skip_blanks() | self.scanner.eat(",");
            if !separated && !matches!(self.scanner.peek(0), b';' | b'\n' | b']' | b'}' | b'=' | 0) {
                return Err(self.scanner.unexpected());
            }
            match rows.last_mut().filter(|_| row_is_open) {
                Some(row) => row.items.push(item),
                None => rows.push(Row { line, items: vec![item] }),
            }
            row_is_open = true;
        }
        Ok(rows)
    }
}
