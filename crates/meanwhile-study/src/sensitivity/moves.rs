//! The values to which a parameter is moved.

use crate::data::Input;
use crate::model::{Param, ParamKind, Scenario};
use crate::stats::number_text;

/// A value to try.
pub(super) struct Move {
    pub(super) value: String,
    /// The same, or how it was scaled if it is no plain number.
    pub(super) label: String,
}

impl Move {
    fn to(value: String) -> Self {
        Self { label: value.clone(), value }
    }
}

/// The values below and above its own, by `step` of that. Or why it cannot be moved.
pub(super) fn moves(
    base: &Scenario,
    param: &Param,
    step: f64,
) -> Result<[Option<Move>; 2], &'static str> {
    let text = match &param.values[..] {
        [text] => text,
        [] => return Err("it has no value"),
        _ => return Err("it is a list"),
    };
    let (steps, number) =
        ([-step, step], text.trim().parse().ok().filter(|it: &f64| it.is_finite()));
    match (number, &param.inputs[..], param.kind) {
        (.., ParamKind::Boolean | ParamKind::Switch(_)) => Err("it is no number"),
        (None, [_], _) => Ok(steps.map(|step| {
            let value = Input::scaled(text, &number_text(1.0 + step, 12));
            Some(Move { value, label: format!("×{}", number_text(1.0 + step, 12)) })
        })),
        (None, _, ParamKind::Roster) => Ok(steps.map(|step| restaffed(text, step).map(Move::to))),
        (None, ..) | (_, [], ParamKind::Path) => Err("it is no number"),
        (Some(number), ..) if is_whole(base, param, number) => {
            Ok(steps.map(|step| moved_whole(number, step).map(|it| Move::to(it.to_string()))))
        }
        (Some(0.0), ..) => Err("it is zero, which cannot be scaled"),
        (Some(number), ..) => {
            Ok(steps.map(|step| Some(Move::to(number_text(number + step * number.abs(), 12)))))
        }
    }
}

/// A parameter is a whole number if it takes no fraction.
fn is_whole(base: &Scenario, param: &Param, number: f64) -> bool {
    let takes = |value: f64| base.with(&[(&param.name, value.to_string())]).is_ok();
    number.fract() == 0.0 && !takes(number + 0.001) && !takes(number - 0.001)
}

/// By one or more, but not from above zero to zero: a model with no server says nothing of one with one.
fn moved_whole(number: f64, step: f64) -> Option<f64> {
    let moved = number + (step * number).abs().round().max(1.0).copysign(step);
    (moved > 0.0 || number < 0.0).then_some(moved + 0.0)
}

/// A roster with the number in each entry moved. `None` if no entry can move.
fn restaffed(roster: &str, step: f64) -> Option<String> {
    let entry = |entry: &str| {
        let (start, rest) = entry.split_at(entry.trim_end_matches([',', ';', ' ']).len());
        let when = start.trim_end_matches(|it: char| it.is_ascii_digit());
        let units = start[when.len()..].parse().ok().filter(|it| *it > 0.0);
        let is_count = when.is_empty() || when.ends_with([' ', '=', 'x', '×']);
        let moved = units.filter(|_| is_count).and_then(|it| moved_whole(it, step));
        moved.map_or_else(|| entry.to_owned(), |units| format!("{when}{units}{rest}"))
    };
    Some(roster.split_inclusive([',', ';']).map(entry).collect()).filter(|it| it != roster)
}
