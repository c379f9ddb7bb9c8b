//! Finding the model's things by the names that people type.

use meanwhile::{Agent, Resource, Signal, Sim};
use meanwhile_study::internal::{distinct, first_few};
use std::collections::HashMap;
use std::fmt::Display;

const NAMES_IN_A_LINE: usize = 6;
/// Jaro-Winkler similarity from which a name is offered in place of a mistyped one.
const CLOSE_ENOUGH: f64 = 0.8;

pub(super) type Named<T> = Vec<(String, T)>;

/// Case does not count, nor does the choice of `-`, `_` or a space.
pub(super) fn plain(name: &str) -> String {
    name.to_lowercase().replace(['-', '_'], " ")
}

/// Whether `typed` is `name`, perhaps without its outer scopes.
pub(super) fn answers_to(name: &str, typed: &str) -> bool {
    let outer = plain(name).strip_suffix(&plain(typed)).map(str::to_owned);
    outer.is_some_and(|outer| outer.is_empty() || outer.ends_with('/'))
}

/// Whether `typed` is this agent, as `customer`, `customer#17` or `#17`.
pub(super) fn is_agent(name: &str, number: u64, typed: &str) -> bool {
    match typed.rsplit_once('#').map(|(name, digits)| (name, digits.parse::<u64>())) {
        Some((typed, Ok(wanted)))
            if wanted == number && (typed.is_empty() || answers_to(name, typed)) =>
        {
            true
        }
        _ => answers_to(name, typed),
    }
}

/// Adds `#2`, `#3` and so on to later namesakes, as the report does.
pub(super) fn numbered<T>(things: impl IntoIterator<Item = (String, T)>) -> Named<T> {
    let mut uses = HashMap::<String, usize>::new();
    let number = |(name, thing): (String, T)| match *uses
        .entry(name.clone())
        .and_modify(|uses| *uses += 1)
        .or_insert(1)
    {
        1 => (name, thing),
        nth => (format!("{name}#{nth}"), thing),
    };
    things.into_iter().map(number).collect()
}

pub(super) fn signals(sim: &Sim) -> Named<Signal> {
    numbered(sim.signals().into_iter().map(|signal| (signal.name(), signal)))
}

pub(super) fn resources(sim: &Sim) -> Named<Resource> {
    numbered(sim.resources().into_iter().map(|resource| (resource.name().to_owned(), resource)))
}

pub(super) fn label(agent: &Agent) -> String {
    format!("{}#{}", agent.name(), agent.id().number())
}

/// The one thing that `typed` names.
pub(super) fn find<T>(
    noun: &str,
    typed: &str,
    mut things: Named<T>,
) -> Result<(String, T), String> {
    if let Some(index) = things.iter().position(|(name, _)| name == typed) {
        return Ok(things.swap_remove(index));
    }
    let (found, others): (Vec<_>, Vec<_>) =
        things.into_iter().partition(|(name, _)| answers_to(name, typed));
    only(noun, typed, found, || others.into_iter().map(|(name, _)| name).collect())
}

/// The one living agent that `typed` names, with its label. A bare number will do.
pub(super) fn find_agent(sim: &Sim, typed: &str) -> Result<(String, Agent), String> {
    let is_meant = |agent: &Agent| {
        let number = agent.id().number();
        typed.parse() == Ok(number) || is_agent(&agent.name(), number, typed)
    };
    let (found, others): (Vec<_>, Vec<_>) = sim.agents().into_iter().partition(is_meant);
    let found = found.into_iter().map(|agent| (label(&agent), agent)).collect::<Vec<_>>();
    only("agent", typed, found, || agent_names(&others))
}

/// Sorted, each once.
pub(super) fn agent_names(agents: &[Agent]) -> Vec<String> {
    distinct(agents.iter().map(Agent::name))
}

fn only<T>(
    noun: &str,
    typed: &str,
    mut found: Named<T>,
    known: impl FnOnce() -> Vec<String>,
) -> Result<(String, T), String> {
    match found.len() {
        0 => Err(unknown(noun, typed, &known())),
        1 => Ok(found.remove(0)),
        _ => Err(format!(
            "\"{typed}\" could be {}. Say which",
            some_of(found.iter().map(|(name, _)| name))
        )),
    }
}

pub(super) fn unknown(noun: &str, typed: &str, known: &[String]) -> String {
    let mend = match nearest(typed, known.iter().map(String::as_str)) {
        Some(name) => format!("Did you mean \"{name}\"?"),
        None if known.is_empty() => "The model has none at present".to_owned(),
        None => format!("The model has {}", some_of(known.iter())),
    };
    format!("there is no {noun} \"{typed}\". {mend}")
}

pub(super) fn nearest<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let typed = plain(typed);
    // Jaro-Winkler is blind to a swap in a short word, such as `rnu`.
    let similarity = |name: &str| match strsim::osa_distance(&typed, name) {
        1 if typed.len() > 1 => 1.0,
        _ => strsim::jaro_winkler(&typed, name),
    };
    let scored = names.map(|name| (similarity(&plain(name)), name));
    let close = scored.filter(|(score, _)| *score >= CLOSE_ENOUGH);
    close.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, name)| name)
}

pub(super) fn some_of(names: impl Iterator<Item = impl Display>) -> String {
    first_few(&mut names.map(|name| name.to_string()), NAMES_IN_A_LINE, ", ", " ")
}
