//! Numbers and names as a page shows them.

use meanwhile::TimeUnit;
use meanwhile::monitor::{MetricInfo, Part, Statistic, Summary};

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

pub(super) fn span(value: f64, figures: i32, unit: TimeUnit) -> String {
    format!("{} {}", brief(value, figures), unit.symbol())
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

fn words_for(part: Part) -> String {
    if part == Part::Queue { "queue length".to_owned() } else { part.name().replace('_', " ") }
}

/// What a built-in monitor measures of its owner, such as `get wait`. For any other, its name.
pub(super) fn part_in_words(monitor: &Summary) -> String {
    let Some(part) = monitor.part else { return monitor.name.replace('_', " ") };
    let line = monitor.line.map(|line| format!("{line} ")).unwrap_or_default();
    let class = monitor.class.as_ref().map(|class| format!("[{class}]")).unwrap_or_default();
    format!("{line}{}{class}", words_for(part))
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

/// Such as `desk: mean wait` or `stay: median`.
pub(super) fn metric_title(metric: &MetricInfo) -> String {
    let line =
        metric.owner.iter().chain(&metric.line).map(String::as_str).collect::<Vec<_>>().join(".");
    let of_monitor = |words: &str| format!("{}: {words}", metric.monitor);
    let title = match (metric.part.filter(|_| metric.class.is_none()), metric.statistic) {
        (Some(Part::Share), _) => metric.name.replacen('.', ": ", 1),
        (Some(part), Statistic::Value) => format!("{line}: {}", part.name()),
        (
            Some(part @ (Part::Queue | Part::Wait | Part::InUse | Part::Capacity)),
            Statistic::Mean,
        ) => {
            format!("{line}: mean {}", words_for(part))
        }
        (_, Statistic::Count) => of_monitor("count"),
        (_, Statistic::Total) => of_monitor("total"),
        (_, Statistic::Mean) => of_monitor("mean"),
        (_, Statistic::StdDev) => of_monitor("standard deviation"),
        (_, Statistic::Min) => of_monitor("min"),
        (_, Statistic::Max) => of_monitor("max"),
        (_, Statistic::Percentile(50)) => of_monitor("median"),
        (_, Statistic::Percentile(percent)) => of_monitor(&format!("p{percent}")),
        (_, Statistic::Within) => of_monitor("within"),
        (_, Statistic::AtLeast(value)) => of_monitor(&format!("at least {value}")),
        _ => metric.name.clone(),
    };
    title.replace('_', " ")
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
        assert_eq!(spans, ["0 min", "90 min", "14,400 min", "0.005 min"]);
    }
}
