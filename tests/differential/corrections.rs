//! Every way in which today's core may differ from the release, each with its reason. Nothing else
//! in this test makes an allowance.
//!
//! Some corrections the models never meet: their spans are exact in ticks, their closures read
//! nothing of the simulation, and they leave no wait that was awaited through `&mut`. The texts of
//! errors and warnings are not compared.

use crate::log::{Entry, Figure};
use crate::model::{Deed, Drive, Op, Order};

// In the release an agent changes the shifts. Now a change comes before all else at its instant,
// and `run` ends when no agent can run again. So models with shifts keep clear of whatever would
// show how the change is made.

/// That agent took a number from the shuffle.
pub fn ties_suit_shifts(ties: Order) -> bool {
    !matches!(ties, Order::Shuffled(_))
}

/// That agent took a step and a resume, after which triggers were tested, and it decided when `run`
/// would end.
pub fn op_suits_shifts(op: &Op) -> bool {
    match op {
        Op::Drive(drive) => matches!(drive, Drive::For(_) | Drive::Until(_)),
        _ => !matches!(op, Op::Deed(Deed::Trigger { .. })),
    }
}

/// A little over a whole number, so that hardly anything ties with the change. It is exact in
/// ticks, since the release rounded each shift and not their sums.
pub fn shift_length(whole: usize, odd: f64) -> f64 {
    whole as f64 + ((1.0 + odd) * 1e6).round() / 1e9
}

/// Leaves out that agent, and the agents' numbers, since it had one.
pub fn hide_shift_agents(entries: &mut Vec<Entry>) {
    for entry in &mut *entries {
        for text in [&mut entry.agent, &mut entry.subject, &mut entry.detail] {
            let mut parts = text.split('#');
            let first = parts.next().unwrap_or_default().to_owned();
            *text = parts.fold(first, |all, part| all + part.trim_start_matches(char::is_numeric));
        }
        if entry.is_event("capacity") && is_shift_agent(entry) {
            entry.agent = "host".to_owned();
        }
    }
    // Its timer also hid deadlocks that no shift would break.
    entries
        .retain(|it| !is_shift_agent(it) && !it.is_note("inspected") && !it.is_note("deadlocks"));
}

fn is_shift_agent(entry: &Entry) -> bool {
    entry.agent.ends_with(" shifts")
}

/// `set_priority` moved one part of a joint request, and now moves them all.
pub fn suits_joint_requests(op: &Op) -> bool {
    !matches!(op, Op::Deed(Deed::SetPriority { .. }))
}

/// An eviction of no units is new. It tells of one between two pieces of work: see `RECOUNTS`.
pub fn hide_new_events(entries: &mut Vec<Entry>) {
    entries.retain(|entry| !(entry.is_event("evict") && entry.detail == "0"));
}

/// An eviction left the timer of the work on the calendar until its agent resumed. It goes at once.
pub fn shows_timer<A: PartialEq>(agent: &A, ready: &[A]) -> bool {
    !ready.contains(agent)
}

/// Each stuck agent is shown in one cycle, through its first wait. A joint request is now one wait,
/// whose parts are in the order in which their resources were made, so other cycles may be chosen.
pub fn deadlocks(count: usize) -> bool {
    count > 0
}

/// A correction that changes what happens next, so that two runs may part for good.
pub struct Parting {
    pub name: &'static str,
    /// Whether the release met it, given all its entries of the instant at which the runs part.
    pub applies: fn(Order, &[Entry]) -> bool,
}

pub const PARTINGS: &[Parting] = &[
    // An interrupt that its scope never returned was lost. It passes to the enclosing scope.
    Parting {
        name: "an interrupt that nobody saw",
        applies: |_, instant| {
            succeeded(instant, "interrupted").any(|interrupt| {
                dropped(instant).any(|it| it.subject == "scope" && it.agent == interrupt.subject)
            })
        },
    },
    // A wake hid an `event_one` from the waiter that it had released. It passes to the next.
    Parting {
        name: "an event_one that nobody saw",
        applies: |_, instant| {
            succeeded(instant, "sent one").next().and(succeeded(instant, "woke").next()).is_some()
        },
    },
    // A shuffle mixed up one agent's own timers, so that `timeout(5, pause(5))` could time out.
    Parting {
        name: "a shuffle of one agent's timers",
        applies: |ties, instant| {
            let had_timer = |it: &&Entry| {
                ["dropped when due", "first won", "second won", "worked", "visited"]
                    .contains(&&*it.verb)
                    || it.detail.contains("Elapsed")
                    || it.subject == "visit"
            };
            // A timeout that is part of a request leaves no note, but takes a resume.
            let resumes =
                |agent| instant.iter().filter(move |it| it.is_event("resume") && it.agent == agent);
            let timed = || instant.iter().filter(had_timer);
            let had_two = |one: &Entry| {
                timed().filter(|it| it.agent == one.agent).count() > 1
                    || resumes(one.agent.clone()).count() > 1
            };
            matches!(ties, Order::Shuffled(_)) && timed().any(had_two)
        },
    },
    // A joint request that lost a part before it saw its grant held the rest until its agent resumed.
    // It gives them back at once.
    Parting {
        name: "a joint grant evicted before it was seen",
        applies: |_, instant| {
            let is_left_out_of_line = |(place, grant): (usize, &Entry)| {
                let mut own = until_seen(instant, place).filter(|it| it.agent == grant.agent);
                let is_loss = |it: &Entry| it.is_event("evict") && it.subject == grant.subject;
                own.any(is_loss) && !own.next().is_some_and(|it| it.is_event("queue"))
            };
            let mut grants = instant.iter().enumerate().filter(|(_, it)| it.is_event("acquire"));
            // With shifts, namesakes look alike, but only such a request queues as it resumes.
            let queues_again = |three: &[Entry]| {
                let goes =
                    |kinds: [&str; 3]| three.iter().zip(kinds).all(|(it, kind)| it.is_event(kind));
                (goes(["resume", "release", "queue"]) || goes(["resume", "queue", "release"]))
                    && instant.iter().any(|it| it.is_event("evict") && it.agent == three[0].agent)
            };
            grants.any(is_left_out_of_line) || instant.windows(3).any(queues_again)
        },
    },
    // A joint request was not seen to be stuck if its units were free but another request was ahead.
    Parting {
        name: "a deadlock through a joint request that is not first",
        applies: |_, instant| {
            let waiters = |it: &Entry| it.detail.split(']').next().unwrap_or_default().to_owned();
            let lines = || instant.iter().filter(|it| it.is_note("queued")).map(waiters);
            let holds = |agent: &str| {
                let mut all = instant.iter().filter(|it| it.is_note("queued"));
                all.any(|it| it.detail.split_once(']').is_some_and(|it| it.1.contains(agent)))
            };
            instant.iter().any(|it| it.is_note("deadlocks") && it.detail == "false")
                && lines().any(|line| line.split(", ").skip(1).any(holds))
        },
    },
    // See `shift_length`. Only a change of shift brings the clock to such a time, or work that one
    // broke off.
    Parting {
        name: "a tie with a change of shift",
        applies: |_, instant| {
            let is_change = |it: &Entry| it.is_event("capacity") && it.agent == "host";
            (instant[0].time * 2.0).fract() != 0.0 && instant[1..].iter().any(is_change)
        },
    },
];

fn succeeded<'a>(instant: &'a [Entry], verb: &'a str) -> impl Iterator<Item = &'a Entry> {
    instant.iter().filter(move |entry| entry.is_note(verb) && entry.detail == "true")
}

fn dropped(instant: &[Entry]) -> impl Iterator<Item = &Entry> {
    instant.iter().filter(|entry| entry.is_note("dropped") || entry.is_note("dropped when due"))
}

/// A correction to how a resource, a store or a container tells of what happened, while the same
/// things happen.
pub struct Recount {
    pub name: &'static str,
    /// The things that met it in the release, given all the entries of one instant.
    pub things: fn(&[Entry]) -> Vec<&str>,
    /// The kinds of event that may differ for such a thing, at that instant.
    pub events: &'static [&'static str],
    /// The monitors of such a thing that may differ from then on.
    pub monitors: &'static [&'static str],
}

pub const RECOUNTS: &[Recount] = &[
    // A grant that was dropped before its agent saw it counted as a visit. It is giving up.
    Recount {
        name: "a grant that nobody saw",
        things: |instant| {
            let is_granted = |request: &&Entry| {
                let mut grants = instant.iter().filter(|entry| entry.is_event("acquire"));
                grants.any(|grant| grant.agent == request.agent && names(request, &grant.subject))
            };
            dropped(instant).filter(is_granted).flat_map(|it| it.subject.split(',')).collect()
        },
        events: &["acquire", "release", "give_up"],
        monitors: &["wait", "done", "gave_up"],
    },
    // One that was evicted before its agent saw it ended a wait and counted as an eviction.
    Recount {
        name: "a grant evicted before it was seen",
        things: |instant| {
            let is_unseen = |&(place, grant): &(usize, &Entry)| {
                grant.is_event("acquire")
                    && until_seen(instant, place).any(|it| {
                        it.is_event("evict") && it.agent == grant.agent && names(it, &grant.subject)
                    })
            };
            instant.iter().enumerate().filter(is_unseen).map(|(_, it)| &*it.subject).collect()
        },
        events: &["evict", "release"],
        monitors: &["wait", "evicted"],
    },
    // So a wait is now recorded when its agent sees the grant, and a report or a reset can come first.
    Recount {
        name: "a reading before a grant was seen",
        things: |instant| {
            let is_reading = |it: &Entry| it.is_note("reported") || it.is_note("reset");
            let is_early = |&(place, it): &(usize, &Entry)| match &*it.verb {
                "acquire" => until_seen(instant, place).any(is_reading),
                _ => is_stock(&it.subject) && instant.iter().any(is_reading),
            };
            instant.iter().enumerate().filter(is_early).map(|(_, it)| &*it.subject).collect()
        },
        events: &[],
        monitors: &["wait"],
    },
    // An item or an amount that nobody saw stays where it was. No event tells of its grant.
    Recount {
        name: "an item or amount that nobody saw",
        things: |instant| {
            dropped(instant).map(|entry| &*entry.subject).filter(|name| is_stock(name)).collect()
        },
        events: &[],
        monitors: &["wait", "items", "stay", "level"],
    },
    // A holder that lost its units just as a piece of work ended, and went on, counted as done.
    Recount {
        name: "an eviction between two pieces of work",
        things: |instant| {
            let releases = instant.iter().enumerate().filter(|(_, it)| it.is_event("release"));
            let is_before_end = |&(place, release): &(usize, &Entry)| {
                let is_end = |it: &Entry| it.is_note("worked") && names(it, &release.subject);
                instant[place..].iter().any(|it| it.agent == release.agent && is_end(it))
            };
            releases.filter(is_before_end).map(|(_, release)| &*release.subject).collect()
        },
        events: &["release", "evict"],
        monitors: &["done", "evicted", "in_progress"],
    },
    // A joint request counted once for each of its parts in a pool of namesakes.
    Recount {
        name: "a joint request among namesakes",
        things: |instant| {
            let joint =
                instant.iter().filter(|it| it.is_note("wants all") || it.is_note("wants any"));
            let namesakes = joint.flat_map(|request| {
                let parts = request.subject.split(',');
                parts.clone().filter(move |name| parts.clone().filter(|it| it == name).count() > 1)
            });
            namesakes.collect()
        },
        events: &[],
        monitors: &["queue", "wait", "arrived", "done", "in_progress", "gave_up", "evicted"],
    },
];

/// What follows a grant, until its agent notes that it has seen one.
fn until_seen(instant: &[Entry], place: usize) -> impl Iterator<Item = &Entry> {
    let agent = &instant[place].agent;
    let is_seen = move |it: &Entry| it.agent == *agent && it.is_note("granted");
    instant[place..].iter().take_while(move |it| !is_seen(it))
}

fn is_stock(name: &str) -> bool {
    name.starts_with("store") || name.starts_with("tank")
}

fn names(entry: &Entry, thing: &str) -> bool {
    entry.subject.split(',').any(|name| name == thing)
}

/// Whether `today` will do for a figure of the release. Figures that are new are not compared.
pub fn figure_agrees(released: &Figure, today: Option<f64>) -> bool {
    let (Some(old), Some(new)) = (released.value, today) else { return released.value == today };
    // Sums may be taken in another order. Counts are far too small for this to hide anything.
    let rounding = 1e-9 * old.abs().max(1.0);
    let is_built_in_level = released.is_level && released.owner.is_some();
    match released.name.rsplit('.').next() {
        // Quantiles are now by nearest rank.
        Some("p50" | "p90" | "p95" | "p99") => true,
        // These extremes now leave out values that held for no time, so they can only close in.
        Some("min") if is_built_in_level => new >= old - rounding,
        Some("max") if is_built_in_level => new <= old + rounding,
        // A root magnifies the rounding of a variance that is nearly zero.
        Some("std_dev") => (new * new - old * old).abs() <= rounding * old.max(1.0),
        _ => (new - old).abs() <= rounding,
    }
}
