//! Who waits for whom, when some will wait for ever.

use super::text::number;
use maud::{Markup, html};
use meanwhile::Sim;
use meanwhile::inspect::{Awaited, Snapshot, Waiter};

const MOST_ROWS: usize = 40;
const MOST_NAMES: usize = 6;

/// A waiter, what it waits for and who holds that.
type Row = [String; 3];

pub(super) fn section(sim: &Sim, has_failed: bool) -> Markup {
    let snapshot = sim.snapshot();
    let links = snapshot.deadlocks.iter().flat_map(|deadlock| &deadlock.cycle);
    let cycles = links.clone().map(|link| {
        let wants = link.wants.clone().unwrap_or_else(|| format!("the end of {}", link.holder));
        [link.waiter.to_string(), wants, link.holder.to_string()]
    });
    let cycles = cycles.collect::<Vec<_>>();
    let in_cycles = std::collections::HashSet::<_>::from_iter(links.map(|link| link.waiter.id));
    let is_over = sim.is_idle() && !(has_failed && cycles.is_empty());
    let others =
        snapshot.waiting.iter().filter(|waiter| is_over && !in_cycles.contains(&waiter.agent.id));
    let others = others.map(|waiter| row(&snapshot, waiter)).collect::<Vec<_>>();
    html! {
        @if !cycles.is_empty() || !others.is_empty() {
            section #stuck {
                h2 { "Who waits for whom" }
                @if !cycles.is_empty() {
                    p.note { "Deadlock: each of these holds what another waits for, so none can go on." }
                    (table(&cycles))
                }
                @if !others.is_empty() {
                    p.note { "These were still waiting when nothing more could happen." }
                    (table(&others))
                }
            }
        }
    }
}

fn row(snapshot: &Snapshot, waiter: &Waiter) -> Row {
    let (mut wants, mut holders) = (Vec::new(), Vec::new());
    for awaited in waiter.awaits.iter().take(MOST_NAMES) {
        match awaited {
            Awaited::Agent(agent) => wants.push(format!("the end of {agent}")),
            Awaited::Waitable(index) => {
                let waitable = &snapshot.waitables[*index];
                wants.push(waitable.name.clone());
                holders.extend(waitable.holders.iter().take(MOST_NAMES).map(ToString::to_string));
                holders.extend((waitable.holders.len() > MOST_NAMES).then(|| "others".to_owned()));
            }
            _ => {}
        }
    }
    let list = |names: Vec<String>, none: &str| {
        if names.is_empty() { none.to_owned() } else { names.join(", ") }
    };
    [waiter.agent.to_string(), list(wants, "a wake"), list(holders, "nobody")]
}

fn table(rows: &[Row]) -> Markup {
    html! {
        div.card {
            table.words {
                thead { tr { th { "Agent" } th { "Waits for" } th { "Held by" } } }
                @for row in rows.iter().take(MOST_ROWS) { tr { @for cell in row { td { (cell) } } } }
            }
            @if rows.len() > MOST_ROWS { p.note { "And " (number((rows.len() - MOST_ROWS) as f64)) " more." } }
        }
    }
}
