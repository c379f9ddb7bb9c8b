//! What the order of a column's clock times says against reading them as one day on a 24-hour clock.

use jiff::SignedDuration;

use crate::base::distinct;
use crate::data::error::Fault;

const HOUR: SignedDuration = SignedDuration::from_hours(1);

#[derive(Clone, Copy)]
pub(crate) struct ClockCell {
    /// Any number that rows of one day share.
    pub day: i64,
    pub clock: SignedDuration,
    /// Whether it says a.m. or p.m.
    pub has_half: bool,
}

/// Each row whose time is before that of the row above on the same day, and by how much.
fn steps_back(rows: &[ClockCell]) -> Vec<(usize, SignedDuration)> {
    let step = |row: usize| (row, rows[row - 1].clock - rows[row].clock);
    (1..rows.len())
        .filter(|row| rows[row - 1].day == rows[*row].day)
        .map(step)
        .filter(|it| it.1.is_positive())
        .collect()
}

pub(crate) fn twelve_hour_doubt(rows: &[ClockCell]) -> Option<(usize, Fault)> {
    let could_be = rows.iter().all(|it| it.has_half || (1..=12).contains(&it.clock.as_hours()));
    let steps = if could_be { steps_back(rows) } else { return None };
    // Newest first, the step from afternoon to morning is the only one that is not back.
    let leaps = (1..rows.len()).filter(|row| {
        rows[row - 1].day == rows[*row].day && rows[*row].clock - rows[row - 1].clock > HOUR * 6
    });
    let leap = leaps.map(|row| row - 1).find(|_| 2 * steps.len() >= rows.len() - 1);
    let row = steps.iter().find(|(_, step)| *step > HOUR * 6).map(|it| it.0).or(leap);
    let complaint = "could be in the morning or the afternoon; add AM or PM, or use the 24-hour clock, or sort the rows";
    row.filter(|row| !rows[*row].has_half).map(|row| (row, Fault::ambiguous(complaint)))
}

/// `changes` has a bit for each other column in which a row differs from the one above.
pub(crate) fn midnight_doubt(rows: &[ClockCell], changes: &[u32]) -> Option<(usize, Fault)> {
    let steps = steps_back(rows);
    let &(row, longest) = steps
        .iter()
        .rev()
        .max_by_key(|(_, step)| *step)
        .filter(|_| rows.iter().all(|it| it.clock.as_hours() < 24))?;
    let others = steps.iter().map(|it| it.1).filter(|step| *step <= HOUR * 12).collect::<Vec<_>>();
    let are_slips = others.iter().all(|step| *step <= HOUR * 3 / 4)
        || (others.len() * 5 < rows.len() && others.iter().all(|step| *step <= HOUR * 3));
    let minutes = distinct(rows.iter().map(|it| it.clock.as_mins()));
    let (is_one_day, range) =
        (rows.iter().all(|it| it.day == rows[0].day), minutes[minutes.len() - 1] - minutes[0]);
    let has_empty_day = is_one_day && minutes.windows(2).any(|pair| pair[1] - pair[0] > 14 * 60);

    // Long runs that each start again are days, unless another column shows that they are groups.
    let starts_again = steps.len() * 5 <= rows.len()
        && steps.iter().all(|(_, step)| step.as_mins() * 2 > range.max(120));
    let at_every_start = steps.iter().fold(u32::MAX, |all, (row, _)| all & changes[*row]);
    let marks_groups = |bit: u32| {
        at_every_start >> bit & 1 == 1
            && changes.iter().filter(|it| *it >> bit & 1 == 1).count() <= 2 * steps.len() + 1
    };
    let has_days = is_one_day && starts_again && !(0..32).any(marks_groups);

    let complaint = "could be on the same day as the row above, or after midnight; add \
        dates, or count the hours on (24:10 for 00:10), or sort the rows if it is one day";
    ((longest > HOUR * 12 && are_slips) || has_empty_day || has_days)
        .then(|| (row, Fault::ambiguous(complaint)))
}
