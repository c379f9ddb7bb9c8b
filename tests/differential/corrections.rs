//! Every way in which today's core may differ from the release. Nothing else in this test makes an
//! allowance.
//!
//! For a correction, add an entry to the narrowest list that will do, with a comment that says what
//! the release did and what happens now. Empty the lists when there is a new release.

use crate::log::{Entry, Figure, Figures};
use crate::model::{Model, Op, Script, Step, Wait};
use std::collections::{BTreeSet, HashMap};

pub const REWORDINGS: &[Rewording] = &[
    // These are decided and worded anew, so `tests/warnings` checks them instead.
    Rewording {
        name: "the warnings of those who still wait",
        compared: |warning| {
            let openings = ["left unserved: ", "the figures flatter: ", "biased results: "];
            (!openings.iter().any(|it| warning.starts_with(it))).then(|| warning.to_owned())
        },
    },
    Rewording {
        name: "the new warning of a queue that is left overnight",
        compared: |warning| (!warning.contains("was left overnight")).then(|| warning.to_owned()),
    },
    Rewording {
        name: "the advice to evicted holders",
        compared: |warning| warning.split(". If they wait in another").next().map(str::to_owned),
    },
    Rewording {
        name: "the wording of an unseen interrupt",
        compared: |warning| Some(warning.replace("ended or was dropped", "was dropped")),
    },
];

pub const AMENDMENTS: &[Amendment] = &[
    // The release counted them only when they let go. The count may rise, up to the evictions.
    Amendment {
        name: "evicted holders who keep their guards",
        may_go: |it, warning| {
            unaware(warning).is_some_and(|(pool, old)| count_unaware(it.is, pool) > old)
        },
        may_come: |it, warning| {
            unaware(warning).is_some_and(|(pool, new)| {
                let lost = it.events("evict", pool).count() + it.taken_back(pool).count();
                count_unaware(it.was, pool) < new && new <= lost
            })
        },
    },
    // The release gave one for all resources, at any change from no capacity. Now each resource has its
    // own, at a change that makes room for a request.
    Amendment {
        name: "waiting for the next shift",
        may_go: |it, warning| awaited(warning).is_some() && it.has_doubtful_shifts(),
        may_come: |it, warning| {
            awaited(warning).is_some_and(|pool| it.late_shifts().any(|(name, ..)| name == pool))
                && it.has_doubtful_shifts()
        },
    },
    // The release went by the utilisation, which stops at closing and needs some capacity.
    Amendment {
        name: "giving back at once",
        may_go: |it, warning| {
            never_held(warning).is_some_and(|pool| {
                it.model.day.close.is_some() && it.was.of(pool, ".overtime", None) > Some(0.0)
            })
        },
        may_come: |it, warning| {
            never_held(warning).is_some_and(|pool| {
                it.was.of(pool, ".utilisation", None).is_none()
                    && it.was.of(pool, ".overtime", None) == Some(0.0)
            })
        },
    },
    // The release warned only for the whole of a wait.
    Amendment {
        name: "those lost to a class's target",
        may_go: |_, _| false,
        may_come: |it, warning| {
            let thing = between(warning, "the share of waits at ", " for \"");
            let lost = between(warning, "leaves out the ", " who").and_then(|it| it.parse().ok());
            let counts = it.was.figures.iter().filter(|figure| {
                (figure.owner.as_deref(), figure.period) == (thing, None)
                    && [".gave_up", ".balked"].iter().any(|it| figure.name.ends_with(it))
            });
            let all_lost: f64 = counts.filter_map(|figure| figure.value).sum();
            it.model.questions.by_agent && lost.is_some_and(|lost: f64| lost <= all_lost)
        },
    },
    // The release gave one for each line of the model. Now each kind of agent has its own, and the
    // total is the same.
    Amendment {
        name: "unseen interrupts by subject",
        may_go: |it, warning| it.shares_out_unseen(warning),
        may_come: |it, warning| it.shares_out_unseen(warning),
    },
];

pub const REVISIONS: &[Revision] = &[
    // The release gave 100%, since all the time that such a period offers is overtime.
    Revision {
        name: "the utilisation of a period with nobody on shift",
        applies: |it, figure, today| {
            let Some((resource, _)) = figure.name.split_once(".utilisation") else { return false };
            figure.period.is_some()
                && today.unwrap_or(0.0) == 0.0
                && it.is.of(resource, ".capacity.mean", figure.period) == Some(0.0)
        },
    },
    // The release left the periods of `still_waiting` empty.
    Revision {
        name: "those still waiting, by period",
        applies: |it, figure, today| {
            let Some((line, _)) = figure.name.split_once(".still_waiting") else { return false };
            let count = |period| it.is.of(line, ".still_waiting.count", period).unwrap_or(0.0);
            let periods = it.is.of("report", ".periods", None).unwrap_or(0.0) as usize;
            figure.period.is_some()
                && figure.value.unwrap_or(0.0) == 0.0
                && today.is_some()
                && (0..periods).map(Some).map(count).sum::<f64>() <= count(None)
        },
    },
    // The release's periods knew only the values of a level that held for some time. Now they take in
    // the present value, and a model's momentary ones.
    Revision {
        name: "a level's extremes and last value, by period",
        applies: |it, figure, today| {
            let (level, ending) = split_level(figure);
            let (Some(_), Some(new)) = (figure.period, today) else { return false };
            let is_within = |period| {
                it.is.of(level, ".min", period) <= Some(new)
                    && Some(new) <= it.is.of(level, ".max", period)
            };
            let is_possible = match (ending, figure.value) {
                (".min", Some(old)) => new < old,
                (".max", Some(old)) => new > old,
                (".min" | ".max" | "", _) => true,
                _ => false,
            };
            let is_present = it.was.of(level, "", None) == today;
            is_possible
                && is_within(None)
                && is_within(figure.period)
                && (is_present || figure.owner.is_none())
        },
    },
    // So a period that starts at the time of the report is listed if a level has just been set, or
    // a wait has just begun. A capacity is no such news, or a run that ends at a change of shift would
    // have an empty period.
    Revision {
        name: "a period with only a present value",
        applies: |it, figure, today| {
            let last = figure.value.map(|count| count as usize);
            &*figure.name == "report.periods"
                && today == figure.value.map(|count| count + 1.0)
                && it.is.of("report", ".start", last) == Some(it.was.time)
                && it.is.figures.iter().filter(|it| it.period == last && it.value.is_some()).any(
                    |it| {
                        let (level, ending) = split_level(it);
                        (ending == ".min" && !level.ends_with(".capacity"))
                            || it.name.ends_with(".still_waiting.min")
                    },
                )
        },
    },
    // A tally that was made after a reset counted, in a period, a time that began before the reset.
    Revision {
        name: "a tally made after a reset",
        applies: |it, figure, _| {
            let tally = figure.name.split(['.', '[']).next().unwrap_or_default();
            let since = it.was.of("report", ".since", None);
            tally.ends_with("stay")
                && figure.period.is_some()
                && since > Some(0.0)
                && it.is.of(tally, ".count", figure.period)
                    < it.was.of(tally, ".count", figure.period)
        },
    },
    // A model's level that was made after closing had no figures. Now it was zero until then.
    Revision {
        name: "a level made after closing",
        applies: |it, figure, today| {
            let (level, ending) = split_level(figure);
            figure.owner.is_none()
                && it.is_closed()
                && !ending.is_empty()
                && it.was.of(level, ".weight", None) == Some(0.0)
                && it.is.of(level, ".max", None) == Some(0.0)
                && (today == Some(0.0) || [".weight", ".within"].contains(&ending))
        },
    },
    // The release stopped levels when the agent `closing` ran, so a value from earlier in that instant
    // counted. Now none does.
    Revision {
        name: "a level's value at closing time",
        applies: |it, figure, today| {
            let (level, ending) = split_level(figure);
            let is_narrower = match (ending, figure.value.zip(today)) {
                (".min", Some((old, new))) => new > old,
                (".max", Some((old, new))) => new < old,
                _ => false,
            };
            let has_no_time = it.is.of(level, ".weight", figure.period) == Some(0.0);
            let is_extreme = [".min", ".max"].contains(&ending) || ending.starts_with(".p");
            it.is_closed()
                && ((is_narrower && it.host_acts_at_closing())
                    || (is_extreme && has_no_time && today.is_none()))
        },
    },
    // A holder that lost its grant just as its wait was due was done at once, and that was taken back if
    // it let go later. Now it is in progress until it lets go or the instant ends.
    Revision {
        name: "the fate of a holder whose wait was due",
        applies: |it, figure, today| {
            let Some(pool) = figure.owner.as_deref() else { return false };
            let Some((old, new)) = figure.value.zip(today) else { return false };
            let change = match figure.name.strip_prefix(pool) {
                Some(".done") => old - new,
                Some(".in_progress" | ".evicted" | ".evicted_for_good") => new - old,
                _ => return false,
            };
            it.is_put_off(figure, change, it.taken_back(pool).count())
        },
    },
    // The release counted it as soon as another part was granted. Now it is when the agent sees
    // the grant or, for `work`, when that ends.
    Revision {
        name: "a request that is served elsewhere",
        applies: |it, figure, today| {
            let Some(pool) = figure.owner.as_deref() else { return false };
            let Some((old, new)) = figure.value.zip(today) else { return false };
            let change = match figure.name.strip_prefix(pool) {
                Some(".served_elsewhere") => old - new,
                Some(".in_progress") => new - old,
                _ => return false,
            };
            let works =
                has(&it.model.host, |it| matches!(it, Wait::WorkJointly { needs_all: false, .. }));
            let set_aside =
                it.events("give_up", pool).filter(|left| works || left.time == it.was.time);
            it.is_put_off(figure, change, set_aside.count())
        },
    },
];

pub const RECOUNTS: &[Recount] = &[];

pub const PARTINGS: &[Parting] = &[
    // The release returned the interrupt and dropped the output.
    Parting {
        name: "a scope that finishes with an interrupt pending",
        applies: |fork| {
            let ([old, ..], new) = fork.rest() else { return false };
            let is_own = |it: &&Entry| it.agent == old.agent && it.verb == "left scope";
            old.verb == "left scope"
                && old.detail.starts_with("Err")
                && fork
                    .shared()
                    .iter()
                    .any(|it| it.is_event("interrupt") && it.subject == old.agent)
                && new.iter().take(2).find(is_own).is_some_and(|it| it.detail == "Ok(())")
        },
    },
    // The release went by the order of eviction alone. A holder whose wait is due is logged as releasing.
    Parting {
        name: "a cut that takes due work first",
        applies: |fork| {
            fork.change().is_some_and(|it| {
                it.first_other_victims()
                    .1
                    .is_some_and(|new| new.is_event("release") && it.cuts(new))
            })
        },
    },
    // Likewise.
    Parting {
        name: "a breakdown that takes due work",
        applies: |fork| {
            let (old, new) = fork.rest();
            let Some(place) = new.iter().take(2).position(|it| it.is_event("break_down")) else {
                return false;
            };
            let victim = fork.is[..fork.place + place].last();
            victim.zip(old.first()).is_some_and(|(new, old)| {
                new.is_event("release")
                    && old.subject == new.subject
                    && (is_loss(old) || old.is_event("queue"))
            })
        },
    },
    // The release kept a small holder out, though a larger one went after it and left room.
    Parting {
        name: "putting back a small holder",
        applies: |fork| {
            fork.change().is_some_and(|it| {
                let Some(small) = it.first_other_victims().0 else { return false };
                let is_larger =
                    |it: &Entry| it.subject == small.subject && amount(it) > amount(small);
                let count = |side| {
                    victims(side).take_while(|it| !is_larger(it)).filter(|it| *it == small).count()
                };
                count(it.is) < count(it.was) && victims(it.is).any(is_larger)
            })
        },
    },
    // The release evicted at one resource after another, and then dealt with the other parts of joint
    // requests. Now the least urgent goes first wherever it is, with all its parts.
    Parting {
        name: "a cut across resources",
        applies: |fork| {
            fork.change().is_some_and(|it| {
                let changes =
                    it.was.iter().filter(|change| starts_change(change) && it.cuts(change));
                let is_other_part = |part: &Entry| {
                    (is_loss(part) || part.is_event("queue"))
                        && victims(it.was).any(|one| {
                            it.cuts(one) && one.agent == part.agent && one.subject != part.subject
                        })
                };
                // The log cannot tell apart resources that share a name.
                let rejoins_twice = fork
                    .shared()
                    .last()
                    .zip(fork.rest().1.first())
                    .is_some_and(|(last, new)| last.is_event("queue") && last == new);
                changes.count() > 1
                    || rejoins_twice
                    || it.was.iter().chain(it.is).any(is_other_part)
            })
        },
    },
    // The release served the lines first, and the work ended when its agent ran.
    Parting {
        name: "ending due work at a rise",
        applies: |fork| {
            let (old, [new, ..]) = fork.rest() else { return false };
            let goes_on = |it: &Entry| it.agent == new.agent && it.verb == "visited";
            new.is_event("release")
                && old.iter().any(goes_on)
                && fork.change().is_some_and(|it| it.was.iter().any(|it| fork.may_be_rise(it)))
        },
    },
    // The release raised capacities in the order in which the resources were made. Now those at which a
    // break waits come last, in order of its agent.
    Parting {
        name: "the order of rises that start breaks",
        applies: |fork| {
            let (old, new) = fork.rest();
            let rises = |rest: &[Entry]| {
                BTreeSet::from_iter(
                    rest.iter().take_while(|it| fork.may_be_rise(it)).map(Entry::to_string),
                )
            };
            rises(old).len() > 1
                && rises(old) == rises(new)
                && has(&fork.model.host, |it| matches!(it, Wait::TakeBreak(_)))
        },
    },
    // Of an agent's joint requests in one line, the release's `set_priority` could miss some.
    Parting {
        name: "moving all of an agent's joint requests",
        applies: |fork| {
            let (old, new) = fork.rest();
            let (mut waiting, mut moved) = (HashMap::<_, i32>::new(), BTreeSet::new());
            for it in fork.before.iter().chain(fork.shared()) {
                let count = waiting.entry((&it.agent, &it.subject)).or_default();
                match &*it.verb {
                    "queue" => *count += 1,
                    "acquire" | "give_up" => *count = (*count - 1).max(0),
                    "moved"
                        if waiting
                            .iter()
                            .any(|((who, _), count)| **who == it.subject && *count > 1) =>
                    {
                        moved.insert(&it.subject);
                    }
                    _ => {}
                }
            }
            old.iter().take(1).chain(new.first()).any(|it| match &*it.verb {
                "acquire" | "give_up" => moved.contains(&it.agent),
                "queued" => moved.iter().any(|agent| it.detail.contains(*agent)),
                _ => false,
            })
        },
    },
];

/// A correction to the words of a report's warnings.
pub struct Rewording {
    pub name: &'static str,
    /// What to compare in place of a warning of either core, or `None` to leave the warning out.
    pub compared: fn(&str) -> Option<String>,
}

/// A correction to when a warning is given.
pub struct Amendment {
    pub name: &'static str,
    /// Whether today's report may lack this warning of the release's.
    pub may_go: fn(&Reports, &str) -> bool,
    /// Whether today's report may have this warning, which the release's lacks.
    pub may_come: fn(&Reports, &str) -> bool,
}

/// A correction to a report's figures, while the same events happen.
pub struct Revision {
    pub name: &'static str,
    /// Whether this figure of the release may now have this value, which is also `None` if the figure
    /// has gone.
    pub applies: fn(&Reports, &Figure, Option<f64>) -> bool,
}

/// A correction to how a resource, a store or a container tells of what happened, while the same
/// things happen.
pub struct Recount {
    pub name: &'static str,
    /// The things that met it in the release, given all the entries of one instant.
    pub things: fn(&[Entry]) -> Vec<&str>,
    /// The kinds of event that may differ for such a thing, at that instant.
    pub events: &'static [&'static str],
    /// The monitors of such a thing that may differ from then on, such as `wait`.
    pub monitors: &'static [&'static str],
}

/// A correction that changes what happens next. Nothing is compared after the runs part.
pub struct Parting {
    pub name: &'static str,
    pub applies: fn(&Fork) -> bool,
}

/// Whether `today` is a figure of the release, but for rounding.
pub fn figure_agrees(released: &Figure, today: Option<f64>) -> bool {
    let (Some(old), Some(new)) = (released.value, today) else { return released.value == today };
    // Sums may be taken in another order. Counts are far too small for this to hide anything.
    let rounding = 1e-9 * old.abs().max(1.0);
    match released.name.ends_with(".std_dev") {
        // A root magnifies the rounding of a variance that is nearly zero.
        true => (new * new - old * old).abs() <= rounding * old.max(1.0),
        false => (new - old).abs() <= rounding,
    }
}

/// One report, as the release gave it and as it is today.
pub struct Reports<'a> {
    pub model: &'a Model,
    /// The release's, up to the report.
    pub entries: &'a [Entry],
    pub was: &'a Figures,
    pub is: &'a Figures,
}

impl Reports<'_> {
    fn events(&self, verb: &str, subject: &str) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |it| it.is_event(verb) && it.subject == subject)
    }

    fn is_closed(&self) -> bool {
        self.was.of("report", ".closed", None).is_some()
    }

    fn host_acts_at_closing(&self) -> bool {
        self.entries.iter().any(|it| it.verb == "drove" && Some(it.time) == self.model.day.close)
    }

    /// The grants that ended by a cut, a breakdown or a preemption, and were not called evictions.
    fn taken_back(&self, pool: &str) -> impl Iterator<Item = &Entry> {
        let (mut running, mut is_cutting) = ("", false);
        self.entries.iter().filter(move |it| {
            if it.is_event("resume") {
                running = &it.agent;
            }
            is_cutting = starts_change(it) || (is_cutting && is_in_change(it));
            it.is_event("release") && it.subject == pool && (is_cutting || it.agent != running)
        })
    }

    /// Whether counting up to `most` fates later explains a `change`. They may cross a reset or a
    /// period's edge, and then it can go either way.
    fn is_put_off(&self, figure: &Figure, change: f64, most: usize) -> bool {
        let may_cross = figure.period.is_some() || self.entries.iter().any(|it| it.verb == "reset");
        (change > 0.0 || may_cross) && change.abs() <= most as f64
    }

    /// The changes of shift after closing at which somebody waited: where, from what capacity, and to what.
    fn late_shifts(&self) -> impl Iterator<Item = (&str, f64, f64)> {
        let mut pools = HashMap::<&str, (f64, i32)>::new();
        self.entries.iter().filter(|it| it.is_event).filter_map(move |it| {
            let (capacity, queued) = pools.entry(&it.subject).or_default();
            *queued += i32::from(it.verb == "queue");
            let old = (it.verb == "capacity").then(|| std::mem::replace(capacity, amount(it)))?;
            let is_late = self.model.day.close.is_some_and(|close| close < it.time);
            (is_late && *queued > 0 && is_roster(it)).then_some((&*it.subject, old, *capacity))
        })
    }

    /// Whether the rules can disagree: anything but one resource that opens with all its units.
    fn has_doubtful_shifts(&self) -> bool {
        let first = self.late_shifts().next().map(|(pool, ..)| pool);
        self.late_shifts().any(|(pool, old, new)| {
            let mut namesakes = self.model.pools.iter().filter(|it| it.name == pool);
            let is_out = |verb| self.events(verb, pool).next().is_some();
            let is_large = |it: &Entry| amount(it) > if old == 0.0 { new } else { old };
            Some(pool) != first
                || namesakes.nth(1).is_some()
                || self.events("queue", pool).any(is_large)
                || (old < new && old > 0.0)
                || is_out("break_down")
                || is_out("take_break")
        })
    }

    fn shares_out_unseen(&self, warning: &str) -> bool {
        const UNSEEN: &str = "never saw an interrupt";
        let times = |report: &Figures| -> Vec<usize> {
            let times = |it: &String| it.strip_suffix(" times)")?.rsplit(' ').next()?.parse().ok();
            let unseen = report.warnings.iter().filter(|it| it.contains(UNSEEN));
            unseen.map(|it| times(it).unwrap_or(1)).collect()
        };
        let (old, new) = (times(self.was), times(self.is));
        warning.contains(UNSEEN)
            && old.len() < new.len()
            && old.iter().sum::<usize>() == new.iter().sum()
    }
}

impl Figures {
    fn of(&self, monitor: &str, ending: &str, period: Option<usize>) -> Option<f64> {
        let is_it =
            |it: &&Figure| it.period == period && it.name.strip_prefix(monitor) == Some(ending);
        self.figures.iter().find(is_it)?.value
    }
}

/// The name of a figure's level, and the rest of its own. For any other figure, the first is empty.
fn split_level(figure: &Figure) -> (&str, &str) {
    let levels = ["whole", "fraction", ".capacity", ".in_use", ".queue", ".items", ".level"];
    let end = levels.iter().find_map(|level| Some(figure.name.find(level)? + level.len()));
    figure.name.split_at(end.unwrap_or(0))
}

fn between<'a>(text: &'a str, before: &str, after: &str) -> Option<&'a str> {
    Some(text.split_once(before)?.1.split_once(after)?.0)
}

fn unaware(warning: &str) -> Option<(&str, usize)> {
    let pool = between(warning, " holder(s) of ", " were evicted and carried on unaware")?;
    Some((pool, warning.split(' ').next()?.parse().ok()?))
}

fn count_unaware(report: &Figures, pool: &str) -> usize {
    report.warnings.iter().filter_map(|it| unaware(it)).find(|it| it.0 == pool).map_or(0, |it| it.1)
}

fn awaited(warning: &str) -> Option<&str> {
    between(warning, " waited for the next shift of ", ",")
}

fn never_held(warning: &str) -> Option<&str> {
    between(warning, "every holder of ", " gave it back at once")
}

fn has(script: &Script, is_it: fn(&Wait) -> bool) -> bool {
    script.iter().any(|Step(op, bodies)| {
        matches!(op, Op::Wait(wait) if is_it(wait)) || bodies.iter().any(|body| has(body, is_it))
    })
}

/// The instant at which two runs part.
pub struct Fork<'a> {
    model: &'a Model,
    /// The release's entries of earlier instants.
    before: &'a [Entry],
    /// The release's and today's entries of this one. Either may be empty.
    was: &'a [Entry],
    is: &'a [Entry],
    /// How many of them agree.
    place: usize,
}

impl<'a> Fork<'a> {
    pub fn new(model: &'a Model, before: &'a [Entry], was: &'a [Entry], is: &'a [Entry]) -> Self {
        let place = was.iter().zip(is).take_while(|(old, new)| old == new).count();
        Self { model, before, was, is, place }
    }

    fn shared(&self) -> &'a [Entry] {
        &self.was[..self.place]
    }

    fn rest(&self) -> (&'a [Entry], &'a [Entry]) {
        (&self.was[self.place..], &self.is[self.place..])
    }

    /// The change of capacity within which they part.
    fn change(&self) -> Option<Change<'a>> {
        let shared = self.shared();
        let run = shared.iter().rposition(|it| !is_in_change(it)).map_or(0, |last| last + 1);
        let start = run + shared[run..].iter().position(starts_change)?;
        let [was, is] = [&self.was[start..], &self.is[start..]]
            .map(|rest| &rest[..rest.iter().take_while(|it| is_in_change(it)).count()]);
        Some(Change { was, is })
    }

    /// Whether it is a shift that cuts nothing. The log cannot tell that of resources that share a name.
    fn may_be_rise(&self, entry: &Entry) -> bool {
        let is_its = |it: &&Entry| it.is_event("capacity") && it.subject == entry.subject;
        let mut namesakes = self.model.pools.iter().filter(|it| it.name == entry.subject);
        let last = self.before.iter().rfind(is_its);
        entry.is_event("capacity")
            && is_roster(entry)
            && (namesakes.nth(1).is_some() || last.is_some_and(|it| amount(it) <= amount(entry)))
    }
}

/// A change of capacity in either run, with the events that it causes before any agent goes on.
struct Change<'a> {
    was: &'a [Entry],
    is: &'a [Entry],
}

impl Change<'_> {
    /// Whether it is a change at the entry's resource, by which a holder there lost its grant in the release.
    fn cuts(&self, entry: &Entry) -> bool {
        let here = || self.was.iter().filter(|it| it.subject == entry.subject);
        here().any(starts_change) && here().any(is_loss)
    }

    /// Where the release's victims and today's first differ.
    fn first_other_victims(&self) -> (Option<&Entry>, Option<&Entry>) {
        let place =
            victims(self.was).zip(victims(self.is)).take_while(|(old, new)| old == new).count();
        (victims(self.was).nth(place), victims(self.is).nth(place))
    }
}

fn starts_change(entry: &Entry) -> bool {
    entry.is_event("capacity") && entry.marks != "creation"
}

fn is_in_change(entry: &Entry) -> bool {
    starts_change(entry)
        || is_loss(entry)
        || ["queue", "give_up", "acquire"].iter().any(|it| entry.is_event(it))
}

fn is_loss(entry: &Entry) -> bool {
    entry.is_event("evict") || entry.is_event("release")
}

fn victims(entries: &[Entry]) -> impl Iterator<Item = &Entry> {
    entries.iter().filter(|it| is_loss(it))
}

fn is_roster(entry: &Entry) -> bool {
    entry.agent.contains(" shifts#")
}

fn amount(event: &Entry) -> f64 {
    event.detail.parse().unwrap_or(0.0)
}
