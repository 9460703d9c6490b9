//! A sheet as a LaTeX table that needs only the `booktabs` and `graphicx` packages.

use super::Sheet;
use crate::report::numbers::SUPERSCRIPTS;
use crate::report::one_line;

impl Sheet {
    pub(in crate::report) fn latex(&self) -> String {
        let grid = self.grid();
        // The braces keep a leading [ or * from being read as an option of the line break before it.
        let line = |row: &[String]| {
            format!("{{}}{} \\\\\n", row.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(" & "))
        };
        let body: String = grid.rows.iter().map(|(row, _)| line(row)).collect();
        format!(
            "% Needs \\usepackage{{booktabs,graphicx}}.\n\\begin{{table}}\n\\centering\n\\caption{{{} {}}}\n\
             \\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n\
             \\begin{{tabular}}{{{}{}}}\n\\toprule\n{}\\midrule\n{body}\
             \\bottomrule\n\\end{{tabular}}}}\n\\end{{table}}\n",
            escape(&one_line(&self.caption)),
            escape(&one_line(&self.footnote)),
            "l".repeat(grid.word_columns),
            "r".repeat(self.headings.len()),
            grid.header.iter().map(|heading| stacked(heading)).collect::<Vec<_>>().join(" & ") + " \\\\\n",
        )
    }
}

/// A heading on short lines, so that a wide table need not shrink to fit the page.
fn stacked(heading: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in heading.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < 11 => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    format!("\\shortstack{{{}}}", lines.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\\\\{}"))
}

/// Symbols that pdfLaTeX has only in mathematics.
const MATHEMATICS: [(char, &str); 16] = [
    ('<', "<"),
    ('>', ">"),
    ('|', "|"),
    ('−', "-"),
    ('×', "\\times"),
    ('±', "\\pm"),
    ('≤', "\\le"),
    ('≥', "\\ge"),
    ('≈', "\\approx"),
    ('α', "\\alpha"),
    ('β', "\\beta"),
    ('ε', "\\varepsilon"),
    ('η', "\\eta"),
    ('μ', "\\mu"),
    ('σ', "\\sigma"),
    ('Ω', "\\Omega"),
];

fn escape(text: &str) -> String {
    let one = |c: char| {
        if let Some((_, command)) = MATHEMATICS.iter().find(|(symbol, _)| *symbol == c) {
            return format!("${command}$");
        }
        if let Some((plain, _)) = SUPERSCRIPTS.iter().find(|(_, raised)| *raised == c) {
            return format!("$^{{{plain}}}$");
        }
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
            '\\' => "\\textbackslash{}".into(),
            '~' => "\\textasciitilde{}".into(),
            '^' => "\\textasciicircum{}".into(),
            '–' => "--".into(),
            _ => c.into(),
        }
    };
    text.chars().map(one).collect()
}
