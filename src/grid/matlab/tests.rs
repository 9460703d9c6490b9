//! The expected values follow MATLAB's documented rules.

use super::*;

fn x(code: &str) -> Result<Vec<Vec<f64>>, Fault> {
    match run(&format!("function s = f\n{code}"))?.remove("x") {
        Some(Value::Matrix(matrix)) => Ok((0..matrix.rows).map(|row| matrix.row(row).to_vec()).collect()),
        Some(Value::Unknown(fault)) => Err((*fault).clone()),
        other => panic!("x is {other:?}"),
    }
}

#[test]
fn blanks_and_signs_in_brackets_split_items_as_in_matlab() {
    assert_eq!(x("s.x = [1 -2, 3 - 4, 5-6 +7];").unwrap(), [[1.0, -2.0, -1.0, -1.0, 7.0]]);
    assert_eq!(
        x("a = 2; s.x = [a (3) 50/4 -a^2 2^-1 1d2 .5 5.]").unwrap(),
        [[2.0, 3.0, 12.5, -4.0, 0.5, 100.0, 0.5, 5.0]]
    );
    assert_eq!(x("s.x = [1, ... 9\n 2 % 9\n%{\n9 9\n%}\n 3 4;];").unwrap(), [[1.0, 2.0], [3.0, 4.0]]);
}

#[test]
fn numbers_are_rounded_as_the_standard_library_rounds_them() {
    let mut state = 1_u64;
    for _ in 0..2000 {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let text = format!("{}.{}", (state >> 44) >> (state % 20), (state << 20) >> (20 + state % 43));
        assert_eq!(x(&format!("s.x = [{text}]")).unwrap(), [[text.parse::<f64>().unwrap()]]);
    }
}

#[test]
fn code_that_edits_a_table_is_followed() {
    let table = "s.x = [1 2; 3 4];\n";
    for (code, expected) in [
        ("s.x(:, 2) = s.x(:, 2) * 10;", vec![[1.0, 20.0], [3.0, 40.0]]),
        ("s.x(end+1, :) = [5 6]; s.x(1, :) = [];", vec![[3.0, 4.0], [5.0, 6.0]]),
        ("s.x(s.x(:, 1) > 2, 2) = 0;", vec![[1.0, 2.0], [3.0, 0.0]]),
        ("s.x(2) = 9;", vec![[1.0, 2.0], [9.0, 4.0]]),
        ("s.x = [s.x'; 7 8];", vec![[1.0, 3.0], [2.0, 4.0], [7.0, 8.0]]),
        ("for k = 1:2, if k == 2, s.x(k, 1) = 0; end, end", vec![[1.0, 2.0], [0.0, 4.0]]),
        ("define_constants; t = s; t.x(1, PG) = 5; s = t;", vec![[1.0, 5.0], [3.0, 4.0]]),
        ("s.x = [0 0]; return\ns.x = [9 9];", vec![[0.0, 0.0]]),
        ("if 0\n s = other(s);\nend\ns.y = mystery(3);", vec![[1.0, 2.0], [3.0, 4.0]]),
    ] {
        assert_eq!(x(&format!("{table}{code}")).unwrap(), expected, "{code}");
    }
}

#[test]
fn code_that_cannot_be_followed_is_refused_at_its_line() {
    for code in [
        "s = scale_load(2, s);",
        "s.x(1, 1) = rand;",
        "k = mystery(1);\ns.x(1) = k;",
        "if exist('a', 'file')\ns.x(1) = 0;\nend",
        "if nargin > 0\nreturn\nend\ns.x(1) = 0;",
        "while 1\ns.x(1) = 0;\nend",
        "try\ns.x(1) = 0;\ncatch\nend",
        "eval('s.x = 1');",
        "another_script",
        "load other.mat",
        "s.('x') = 1;",
        "s.x += 1;",
        "s.x = [1 2; 3];",
        "s.x = [1 2.3.4];",
        "s.x = zeros(1e9, 1e9);",
        "for i = 1:9999, for j = 1:9999, a = zeros(300); end, end",
    ] {
        assert_eq!(x(&format!("s.x = [1 2];\n{code}")).unwrap_err().line, 3, "{code}");
    }
    assert_eq!(x(&format!("s.x = {}1;", "(".repeat(100_000))).unwrap_err().line, 2);
}

#[test]
fn no_damage_to_a_file_causes_a_panic() {
    let text = "function s = f\ns.x = [1 2; 3 4]; c = {'é'; 'b'};\nfor k = 1:2\n s.x(end+1, :) = s.x(k, [2 1])' .^ 2; c{k} = 'z';\nend\ns.x(1, :) = [];";
    let letters: Vec<char> = text.chars().collect();
    let mut accepted = 0;
    for place in 0..letters.len() {
        for new in ["", "(", "]", "'", ":", "0", "e", "é", "\n", "%{", "=", ".", "[]"] {
            let (before, after): (String, String) =
                (letters[..place].iter().collect(), letters[place + 1..].iter().collect());
            accepted += usize::from(run(&format!("{before}{new}{after}")).is_ok());
        }
    }
    assert!(accepted > 0);
}
