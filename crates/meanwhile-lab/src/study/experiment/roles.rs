//! What each of a study's metrics is. Stored runs have only names, so that is told from those.

use crate::base::{List, abridged, fits_pattern, sort_by};
use crate::study::results::Column;
use std::collections::HashMap;

/// The metric that shows a name to be a line's or a stock's, and the monitors that such a thing has.
/// Any other under its name, such as `beds.blocked`, is the model's own.
const PARTS: [(&str, &str); 2] = [
    (
        "in_progress",
        "queue wait still_waiting arrived done in_progress gave_up balked evicted evicted_for_good \
         served_elsewhere utilisation capacity in_use out_of_service overtime",
    ),
    ("get.in_progress", "get put items stay level"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Statistic {
    /// One figure for each run, such as a count.
    Plain,
    /// A mean, a utilisation or a share: a sum over a weight.
    Ratio,
    StdDev,
    Min,
    Max,
    Quantile(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Role {
    pub(super) statistic: Statistic,
    /// The column that has its monitor's weight: the mean, or the utilisation itself.
    pub(super) mean: usize,
    /// A tally's column of counts.
    pub(super) count: Option<usize>,
    pub(super) is_zero_if_absent: bool,
    /// Whether it is the model's own, as against a resource's or a store's.
    pub(super) is_own: bool,
    /// Whether a short account leaves it out.
    pub(super) is_lesser: bool,
}

/// Whether a run that never used its monitor has a zero for it.
pub(super) fn counts(column: &Column) -> bool {
    column.is_counter || column.name.ends_with(".count") || column.name.ends_with(".total")
}

pub(super) fn is_share(name: &str) -> bool {
    name.ends_with(".within") || name.contains(".at_least.")
}

pub(super) fn roles(columns: &[Column]) -> Vec<Role> {
    let places: HashMap<&str, usize> =
        columns.iter().map(|column| &*column.name).zip(0..).collect();
    let find = |monitor: &str, ending: &str| places.get(&*format!("{monitor}.{ending}")).copied();
    let role = |(place, column): (usize, &Column)| {
        let name = &*column.name;
        let (monitor, ending) = match name.split_once(".at_least.") {
            _ if find(name, "mean").is_some() => (name, ""),
            Some((monitor, _)) => (monitor, "at_least"),
            None => name.rsplit_once('.').unwrap_or((name, "")),
        };
        let (mean, count) =
            (find(monitor, "mean").filter(|_| !column.is_counter), find(monitor, "count"));
        let statistic = match ending {
            "utilisation" if !column.is_counter => Statistic::Ratio,
            _ if mean.is_none() => Statistic::Plain,
            "mean" | "within" | "at_least" => Statistic::Ratio,
            "std_dev" => Statistic::StdDev,
            "min" => Statistic::Min,
            "max" => Statistic::Max,
            "p50" => Statistic::Quantile(0.5),
            "p90" => Statistic::Quantile(0.9),
            "p95" => Statistic::Quantile(0.95),
            "p99" => Statistic::Quantile(0.99),
            _ => Statistic::Plain,
        };
        let is_owner = |(dot, _): (usize, &str)| {
            let part = name[dot + 1..].split(['.', '[', '#']).next().unwrap_or_default();
            PARTS.iter().any(|(sign, parts)| {
                parts.split(' ').any(|it| it == part) && find(&name[..dot], sign).is_some()
            })
        };
        let is_own = !name.match_indices('.').any(is_owner);
        // A model's level is zero until it is first changed.
        let is_own_level = is_own && mean.is_some() && count.is_none() && ending != "within";
        Role {
            statistic,
            mean: mean.filter(|_| ending != "utilisation").unwrap_or(place),
            count: count.filter(|_| mean.is_some()),
            is_zero_if_absent: counts(column) || is_own_level,
            is_own,
            is_lesser: (mean.is_some() && statistic != Statistic::Ratio)
                || (!is_own && monitor.ends_with(".still_waiting")),
        }
    };
    columns.iter().enumerate().map(role).list()
}

/// Whether `--metric` with this word chooses the metric: by its name, the part before a dot or a class,
/// a pattern, or `all`.
pub(super) fn chooses(word: &str, metric: &str) -> bool {
    let rest = metric.strip_prefix(word);
    word == "all"
        || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        || (word.contains(['*', '?'])
            && (fits_pattern(word, metric) || fits_pattern(&format!("{word}.*"), metric)))
}

/// Whether a word that chooses none of the `known` metrics is more likely a slip than a rare one.
pub(crate) fn looks_mistyped(word: &str, known: &[&str]) -> bool {
    let letters = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
    let monitor =
        |name: &str| name.rsplit_once('.').map_or(name, |(monitor, _)| monitor).to_owned();
    let is_near =
        |name: &str| letters(name) != letters(word) && strsim::damerau_levenshtein(name, word) <= 2;
    let is_like = |name: &&str| {
        is_near(name)
            || is_near(&monitor(name))
            || (name.ends_with(".mean") && monitor(name) == monitor(word))
    };
    !word.contains('[') && !word.contains(".at_least.") && known.iter().any(is_like)
}

/// A sentence that lists the `known` metrics, those most like `wanted` first.
pub(crate) fn suggest_metrics(wanted: &str, mut known: Vec<&str>) -> String {
    let shared = |name: &str| name.chars().zip(wanted.chars()).take_while(|(a, b)| a == b).count();
    let likeness = |name: &str| {
        (strsim::damerau_levenshtein(name, wanted) <= 2, name.contains(wanted), shared(name))
    };
    sort_by(&mut known, |a, b| likeness(b).cmp(&likeness(a)));
    match known.is_empty() {
        true => "The model measures nothing".to_owned(),
        false => format!("There are: {}", abridged(known.into_iter().map(str::to_owned), ", ")),
    }
}

/// Whether a run that lacks this metric has a zero for it, given the columns of one that has it.
pub(crate) fn is_zero_if_absent(columns: &[Column], place: usize) -> bool {
    roles(columns)[place].is_zero_if_absent || columns[place].name.contains(".at_least.")
}
