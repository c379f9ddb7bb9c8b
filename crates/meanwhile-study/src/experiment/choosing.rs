//! Matching what a user typed against the names of metrics.

use crate::base::{abridged, fits_pattern, printable};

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
    known.sort_by_key(|it| std::cmp::Reverse(likeness(it)));
    match known.is_empty() {
        true => "The model measures nothing".to_owned(),
        false => format!("There are: {}", abridged(known.into_iter().map(str::to_owned), ", ")),
    }
}

/// What to say of a name in an expression that is none of the `known` parameters and metrics.
pub(crate) fn suggest_unknown(name: &str, known: Vec<&str>) -> String {
    let hint = match name.rsplit('.').next() {
        Some("within") => "It needs a target. ",
        Some("p50" | "p90" | "p95" | "p99") => "It needs its monitor's detail. ",
        _ => "",
    };
    let others = suggest_metrics(name, known);
    printable(&format!("there is no parameter or metric \"{name}\". {hint}{others}"))
}

/// Whether a word that chooses none of the `known` metrics is arithmetic on some of them.
pub(super) fn looks_like_formula(word: &str, known: &[&str]) -> bool {
    word.contains(['+', '('])
        || [" - ", " * ", " / "].iter().any(|sign| word.contains(sign))
        || word.split(['-', '*', '/']).any(|part| known.contains(&part))
}
