//! Numbers and names as a page shows them.

use meanwhile::TimeUnit;
use meanwhile::monitor::Summary;

/// Whole numbers as they are, and others to four significant figures.
pub(super) fn number(value: f64) -> String {
    rounded(value, 4)
}

pub(super) fn rounded(value: f64, figures: i32) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size @ 1e-4..1e15 => {
            let decimals = (figures - 1 - size.log10().floor() as i32).max(0) as usize;
            let decimals = if value.fract() == 0.0 { 0 } else { decimals };
            with_commas(&format!("{value:.decimals$}"))
        }
        _ => format!("{value:.*e}", figures as usize - 1),
    }
}

/// With no more digits than it needs, for a tick or a moment.
pub(super) fn brief(value: f64, figures: i32) -> String {
    let text = rounded(value, figures);
    match text.split_once('e') {
        Some((digits, power)) => {
            format!("{}e{power}", digits.trim_end_matches('0').trim_end_matches('.'))
        }
        None if text.contains('.') => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        None => text,
    }
}

/// In the model's unit, unless another takes far fewer digits.
pub(super) fn span(value: f64, figures: i32, own: TimeUnit) -> String {
    use TimeUnit::*;
    let within = |unit: TimeUnit| value * own.duration().div_duration_f64(unit.duration());
    let units = [Year, Day, Hour, Minute, Second, Millisecond, Microsecond, Nanosecond];
    let is_handy = value == 0.0 || (0.01..1e4).contains(&value);
    let unit = units.into_iter().find(|it| !is_handy && within(*it) >= 1.0).unwrap_or(own);
    format!("{} {}", brief(within(unit), figures), unit.symbol())
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

fn with_commas(digits: &str) -> String {
    let mut text = digits.to_owned();
    let (first, point) = (usize::from(text.starts_with('-')), text.find('.').unwrap_or(text.len()));
    (first + 1..point).rev().skip(2).step_by(3).for_each(|place| text.insert(place, ','));
    text
}

pub(super) fn clipped(name: &str, characters: usize) -> String {
    match name.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    }
}

/// What a built-in monitor measures of its owner, such as `get.wait`.
pub(super) fn part(monitor: &Summary) -> Option<&str> {
    monitor.name.strip_prefix(monitor.owner.as_ref()?)?.strip_prefix('.')
}

pub(super) fn part_in_words(monitor: &Summary) -> String {
    match part(monitor) {
        Some(part) => part.replace("queue", "queue length").replace(['.', '_'], " "),
        None => monitor.name.replace('_', " "),
    }
}

pub(super) fn title(monitor: &Summary) -> String {
    let owner = monitor.owner.as_ref().map(|owner| format!("{owner}: "));
    owner.unwrap_or_default() + &part_in_words(monitor)
}

/// Without its scopes, and with a capital.
pub(super) fn axis_title(monitor: &Summary, characters: usize) -> String {
    let words = part_in_words(monitor);
    let mut letters = words.rsplit('/').next().unwrap_or_default().chars();
    let capital = letters.next().into_iter().flat_map(char::to_uppercase);
    clipped(&String::from_iter(capital.chain(letters)), characters)
}

/// A study knows its metrics only by name.
pub(super) fn metric_title(name: &str) -> String {
    const ENDINGS: [(&str, &str); 8] = [
        (".queue.mean", ": mean queue length"),
        (".wait.mean", ": mean wait"),
        (".in_use.mean", ": mean in use"),
        (".capacity.mean", ": mean capacity"),
        (".in_progress", ": in progress"),
        (".gave_up", ": gave up"),
        (".std_dev", ": standard deviation"),
        (".p50", ": median"),
    ];
    let known =
        ENDINGS.iter().find_map(|(end, words)| Some(format!("{}{words}", name.strip_suffix(end)?)));
    let plain =
        || name.rsplit_once('.').map(|(monitor, statistic)| format!("{monitor}: {statistic}"));
    known.or_else(plain).unwrap_or_else(|| name.to_owned()).replace('_', " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_grouped() {
        let values = [0.0, 12.0, -123.0, 0.51234, 2.5, -1234.56, 1e6, 2e-7];
        let texts = ["0", "12", "-123", "0.5123", "2.500", "-1,235", "1,000,000", "2.000e-7"];
        assert_eq!(values.map(number), texts);
        assert_eq!([0.1 + 0.2, 100.0, 2e-7].map(|value| brief(value, 6)), ["0.3", "100", "2e-7"]);
        let spans = [0.0, 90.0, 14_400.0, 0.005].map(|value| span(value, 2, TimeUnit::Minute));
        assert_eq!(spans, ["0 min", "90 min", "10 d", "300 ms"]);
    }
}
