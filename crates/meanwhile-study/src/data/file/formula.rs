//! Keeping text that is written to CSV from running as a spreadsheet formula.

use std::borrow::Cow;

/// Puts an apostrophe wherever a spreadsheet could take `field` to start a formula. A number is
/// left as it is. The result still needs the CSV writer's quoting.
pub fn defuse_formula(field: &str) -> Cow<'_, str> {
    const STARTERS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    // Most fields have none, which their bytes show soonest.
    let may_have_one = field.bytes().any(|byte| matches!(byte, b'=' | b'+' | b'-' | b'@' | 0x80..));
    if !may_have_one || field.parse::<f64>().is_ok_and(f64::is_finite) {
        return field.into();
    }
    // A spreadsheet that expects another separator starts a new cell in the middle of the field.
    let cells = field.split_inclusive([',', ';', '\t', '\n', '\r']);
    let skipped = |c: char| c.is_whitespace() || c.is_control() || c == '"';
    let guard =
        |cell: &str| if cell.trim_start_matches(skipped).starts_with(STARTERS) { "'" } else { "" };
    cells.flat_map(|cell| [guard(cell), cell]).collect()
}

#[cfg(test)]
mod tests {
    use super::defuse_formula;

    #[test]
    fn formulas_become_text() {
        for formula in ["=1+1", "+A1", "-2+3", "@SUM(A1)", "  =1", "＝1", "-inf", "\"=1"] {
            assert_eq!(defuse_formula(formula), format!("'{formula}"));
        }
        assert_eq!(defuse_formula("a;=1\t@b\r-c"), "a;'=1\t'@b\r'-c");
    }

    #[test]
    fn numbers_and_plain_text_are_untouched() {
        for text in ["", "-1.5", "+2", "-1e-9", "servers=2", "wait.mean", "a-b"] {
            assert_eq!(defuse_formula(text), text);
        }
    }
}
