//! Numbers as a reader wants them.

/// With at least `digits` significant digits, but no zeros after a number that is exact.
pub(super) fn significant(value: f64, digits: usize) -> String {
    let magnitude = value.abs().log10().floor();
    let exact = value.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
    if value != 0.0 && magnitude < -5.0 {
        format!("{value:.*e}", digits - 1)
    } else {
        fixed(value, exact.min((digits as f64 - 1.0 - magnitude).max(0.0) as usize))
    }
}

/// With commas between thousands.
pub(super) fn fixed(value: f64, decimals: usize) -> String {
    let mut text = format!("{:.decimals$}", value.abs());
    let mut position = text.find('.').unwrap_or(text.len());
    while position > 3 {
        position -= 3;
        text.insert(position, ',');
    }
    if value < 0.0 && text.contains(|c| ('1'..='9').contains(&c)) { format!("−{text}") } else { text }
}

pub(super) const SUPERSCRIPTS: [(char, char); 11] = [
    ('-', '⁻'),
    ('0', '⁰'),
    ('1', '¹'),
    ('2', '²'),
    ('3', '³'),
    ('4', '⁴'),
    ('5', '⁵'),
    ('6', '⁶'),
    ('7', '⁷'),
    ('8', '⁸'),
    ('9', '⁹'),
];

pub(super) fn power_of_ten(exponent: i32) -> String {
    let raise = |c| SUPERSCRIPTS.iter().find(|(plain, _)| *plain == c).map_or(c, |(_, raised)| *raised);
    format!("10{}", exponent.to_string().chars().map(raise).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_digits_and_lose_their_noise() {
        let shown =
            [82779.43, 2.2549, 0.030_749, 0.001, 6.0, 0.0, -1234.5678, 1.5e-9].map(|value| significant(value, 3));
        assert_eq!(shown, ["82,779", "2.25", "0.0307", "0.001", "6", "0", "−1,235", "1.50e-9"]);
        assert_eq!((fixed(-1e-12, 2), power_of_ten(-12)), ("0.00".into(), "10⁻¹²".into()));
    }
}
