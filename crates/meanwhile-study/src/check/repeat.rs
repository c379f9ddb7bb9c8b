//! Whether one seed gives one run.

use super::feed::Feed;
use super::{Finding, Watch};
use crate::base::{Result, printable};
use crate::model::Scenario;
use meanwhile::trace::Event;
use std::collections::VecDeque;

/// Two runs would agree by chance half the time if the fault were a single choice of two.
const RUNS: usize = 6;
const EVENTS_OF_CONTEXT: usize = 4;
const CAUSES: &str = "The usual causes, and their mends:
  iterating a HashMap or a HashSet    use a BTreeMap, a BTreeSet or a Vec
  futures::select!                    use race or select_biased!
  rand::rng() or the system clock     use stream(name) or now()
  a static that outlives a run        make it in the model's build function";

/// # Errors
/// If the model fails in the same way each time.
pub fn repeat(scenario: &Scenario, watch: &mut Watch) -> Result<Finding> {
    let mut feeds: Vec<Feed> = (0..RUNS).map(|_| Feed::start(scenario)).collect::<Result<_>>()?;
    let (mut context, mut count) = (VecDeque::new(), 0_u64);
    loop {
        let event = feeds[0].next(watch)?;
        for feed in &mut feeds[1..] {
            let other = feed.next(watch)?;
            // A NaN amount is unequal to itself.
            if other != event && format!("{other:?}") != format!("{event:?}") {
                let lines = context.iter().map(|event| line("both", Some(event)));
                let lines =
                    lines.chain([line("one", event.as_ref()), line("other", other.as_ref())]);
                let text = format!(
                    "Two runs of one seed first differ at event {}:\n{}",
                    count + 1,
                    String::from_iter(lines)
                );
                return Ok(fault(&text));
            }
        }
        let Some(event) = event else { break };
        count += 1;
        if context.len() == EVENTS_OF_CONTEXT {
            context.pop_front();
        }
        context.push_back(event);
    }

    let mut reports = feeds.into_iter().map(Feed::finish);
    let first = reports.next().expect("there are several runs")?;
    for other in reports {
        let (ours, theirs) = (figures(&first), figures(&other?));
        let none = "no such metric".to_owned();
        let pairs = (0..ours.len().max(theirs.len()))
            .map(|at| [&ours, &theirs].map(|all| all.get(at).unwrap_or(&none)));
        if let Some([one, other]) = pairs.into_iter().find(|[one, other]| one != other) {
            return Ok(fault(&format!(
                "Two runs of one seed had the same events, but not the same report:\n  one    {one}\n  other  {other}\n"
            )));
        }
    }
    let text = format!(
        "Repeatable: yes. {RUNS} runs of one seed had the same {count} events and the same report."
    );
    Ok(Finding { text, is_fault: false })
}

fn figures(report: &meanwhile::Report) -> Vec<String> {
    let text =
        |value: Option<f64>| value.map_or_else(|| "no data".to_owned(), |value| value.to_string());
    report
        .metrics()
        .into_iter()
        .map(|(name, value)| format!("{} = {}", printable(&name), text(value)))
        .collect()
}

fn line(runs: &str, event: Option<&Event>) -> String {
    let event = event.map_or_else(
        || "(the run ends)".to_owned(),
        |event| printable(event.to_string().trim_start()),
    );
    format!("  {runs:5}  {event}\n")
}

fn fault(evidence: &str) -> Finding {
    Finding { text: format!("Repeatable: NO. {evidence}\n{CAUSES}"), is_fault: true }
}
