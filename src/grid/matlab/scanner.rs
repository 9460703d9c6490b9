//! The characters of a file: blanks, comments, words, numbers, and whole tables of numbers.

use super::{Fault, Matrix};

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    at: usize,
    pub line: usize,
}

const POWERS_OF_TEN: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, line: 1 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The byte `ahead` places on; 0 at the end.
    pub fn peek(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.at += symbol.len();
            self.line += usize::from(symbol == "\n");
        }
        found
    }

    pub fn fault(&self, reason: impl Into<String>) -> Fault {
        Fault { line: self.line, reason: reason.into() }
    }

    pub fn unexpected(&self) -> Fault {
        let shown: String = self.rest().chars().take_while(|&letter| letter != '\n').take(20).collect();
        match shown.trim() {
            "" if self.peek(0) == 0 => self.fault("the file ends in the middle of a statement"),
            "" => self.fault("the line ends in the middle of a statement"),
            shown => self.fault(format!("`{shown}` is not understood")),
        }
    }

    fn skip_to_line_end(&mut self) {
        self.at += self.rest().find('\n').unwrap_or(self.text.len() - self.at);
    }

    /// Skips blanks, comments and continuations, but no line end. Says whether there were any.
    pub fn skip_blanks(&mut self) -> bool {
        let start = self.at;
        loop {
            match self.peek(0) {
                b' ' | b'\t' | 0x0c => self.at += 1,
                b'%' | b'#' => self.skip_comment(),
                b'.' if self.peek(1) == b'.' && self.peek(2) == b'.' => {
                    self.skip_to_line_end();
                    self.eat("\n");
                }
                0xc2 if self.peek(1) == 0xa0 => self.at += 2,
                _ => return self.at > start,
            }
        }
    }

    /// `%{` and `%}` bracket a block only when alone on their lines, and they nest.
    fn skip_comment(&mut self) {
        let mut start =
            if self.peek(1) == b'{' { self.text[..self.at].rfind('\n').map_or(0, |at| at + 1) } else { self.at };
        let mut depth = 0_usize;
        loop {
            self.skip_to_line_end();
            match self.text[start..self.at].trim() {
                "%{" | "#{" => depth += 1,
                "%}" | "#}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 || !self.eat("\n") {
                return;
            }
            start = self.at;
        }
    }

    pub fn word(&mut self) -> Option<&'a str> {
        if !self.peek(0).is_ascii_alphabetic() {
            return None;
        }
        let rest = self.rest();
        let length = rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
        self.at += length;
        Some(&rest[..length])
    }

    /// Up to the next blank or the end of the statement: an argument of a command.
    pub fn bare_word(&mut self) -> &'a str {
        let rest = self.rest();
        let length = rest.find([' ', '\t', '\n', ';', ',', '%']).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// What stands between the quotes that start here. A doubled quote stays doubled.
    pub fn quoted(&mut self) -> Result<&'a str, Fault> {
        let quote = self.peek(0);
        let mut length = 1;
        loop {
            match self.peek(length) {
                0 | b'\n' => return Err(self.fault("a quote is not closed")),
                byte if byte != quote => length += 1,
                _ if self.peek(length + 1) == quote => length += 2,
                _ => break,
            }
        }
        let text = &self.rest()[1..length];
        self.at += length + 1;
        Ok(text)
    }

    /// A number without a sign.
    #[inline]
    pub fn number(&mut self) -> Option<f64> {
        let (mut length, mut digits, mut mantissa, mut point) = (0, 0, 0_u64, None);
        loop {
            match self.peek(length) {
                digit @ b'0'..=b'9' => {
                    mantissa = mantissa.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
                    digits += 1;
                }
                b'.' if point.is_none() && !matches!(self.peek(length + 1), b'.' | b'*' | b'/' | b'^') => {
                    point = Some(digits);
                }
                _ => break,
            }
            length += 1;
        }
        if digits == 0 {
            return None;
        }
        let has_exponent = matches!(self.peek(length), b'e' | b'E' | b'd' | b'D');
        if digits <= 15 && !has_exponent {
            // Both numbers are exact, so their quotient is correctly rounded.
            self.at += length;
            return Some(mantissa as f64 / POWERS_OF_TEN[digits - point.unwrap_or(digits)]);
        }
        if has_exponent {
            length += 1 + usize::from(matches!(self.peek(length + 1), b'+' | b'-'));
            length += self.rest()[length..].bytes().take_while(u8::is_ascii_digit).count();
        }
        let text = &self.rest()[..length];
        let number = text.parse().or_else(|_| text.replace(['d', 'D'], "e").parse()).ok()?;
        self.at += length;
        Some(number)
    }

    /// The rest of a bracket that holds only plain numbers, in rows of one length. Else it moves nowhere.
    pub fn table(&mut self) -> Option<Matrix> {
        let mut scanner = *self;
        let (mut data, mut rows, mut columns) = (Vec::new(), 0, 0);
        let mut after_number = false;
        loop {
            match scanner.peek(0) {
                b' ' | b'\t' => scanner.at += 1,
                b',' if after_number => (scanner.at, after_number) = (scanner.at + 1, false),
                end @ (b';' | b'\n' | b']') => {
                    let found = data.len() - rows * columns;
                    if found > 0 {
                        if rows > 0 && found != columns {
                            return None;
                        }
                        (rows, columns) = (rows + 1, found);
                    }
                    (scanner.at, after_number) = (scanner.at + 1, false);
                    scanner.line += usize::from(end == b'\n');
                    if end == b']' {
                        *self = scanner;
                        return Some(Matrix::new(rows, columns, data));
                    }
                }
                first => {
                    if !first.is_ascii_digit() && scanner.skip_blanks() {
                        continue;
                    }
                    scanner.at += usize::from(matches!(first, b'-' | b'+'));
                    let size = scanner.number().or_else(|| scanner.eat("Inf").then_some(f64::INFINITY))?;
                    if !matches!(scanner.peek(0), b' ' | b'\t' | b',' | b';' | b'\n' | b']' | b'%') {
                        return None;
                    }
                    data.push(if first == b'-' { -size } else { size });
                    after_number = true;
                }
            }
        }
    }
}
