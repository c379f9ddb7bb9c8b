//! Holds one log against another, instant by instant.

use crate::corrections::{PARTINGS, RECOUNTS, Recount, figure_agrees};
use crate::log::{Entry, Figure, Figures, Log};
use crate::model::Order;
use std::collections::BTreeSet;

/// The names of the corrections without which two logs would not agree.
pub type Used = BTreeSet<&'static str>;

/// That a thing met a recount, and when.
struct Met<'a> {
    recount: &'static Recount,
    thing: &'a str,
    time: f64,
}

/// An observer changes nothing, so here no allowance is made.
pub fn observed_with_unobserved(observed: &Log, unobserved: &Log) -> Result<(), String> {
    let notes = Vec::from_iter(observed.entries.iter().filter(|it| !it.is_event).cloned());
    if notes != unobserved.entries {
        return Err(contrast([("observed", &notes), ("unobserved", &unobserved.entries)]));
    }
    let figures = |log: &Log| log.reports.iter().flat_map(|it| it.figures.clone()).collect();
    let [observed, unobserved]: [Vec<Figure>; 2] = [observed, unobserved].map(figures);
    match first_difference(&observed, &unobserved) {
        Some(at) => {
            Err(format!("observed {:?}\nunobserved {:?}", observed.get(at), unobserved.get(at)))
        }
        None => Ok(()),
    }
}

pub fn released_with_today(ties: Order, released: &Log, today: &Log) -> Result<Used, String> {
    let (mut used, mut met) = (Used::new(), Vec::new());
    let (mut old, mut new) = (&released.entries[..], &today.entries[..]);
    let mut parted_at = f64::INFINITY;
    while let Some(time) =
        old.first().into_iter().chain(new.first()).map(|it| it.time).reduce(f64::min)
    {
        let [was, is] = [&mut old, &mut new].map(|rest| {
            rest.split_off(..rest.iter().take_while(|it| it.time == time).count()).unwrap()
        });
        let earlier = met.len();
        for recount in RECOUNTS {
            met.extend((recount.things)(was).into_iter().map(|thing| Met { recount, thing, time }));
        }
        if was == is {
            continue;
        }
        let met_now = &met[earlier..];
        let is_firm = |entry: &&Entry| !met_now.iter().any(|met| met.covers_event(entry));
        let [was_firm, is_firm] =
            [was, is].map(|all| Vec::from_iter(all.iter().filter(is_firm).cloned()));
        if was_firm == is_firm {
            let covering = met_now.iter().filter(|met| was.iter().any(|it| met.covers_event(it)));
            used.extend(covering.map(|met| met.recount.name));
        } else if let Some(parting) =
            PARTINGS.iter().find(|it| !was.is_empty() && (it.applies)(ties, was))
        {
            used.insert(parting.name);
            parted_at = time;
            break;
        } else {
            return Err(contrast([("released", &was_firm), ("today", &is_firm)]));
        }
    }
    for (place, was) in released.reports.iter().enumerate().filter(|(_, it)| it.time < parted_at) {
        let is = today.reports.get(place).ok_or("today takes fewer reports")?;
        compare_reports(was, is, &met, &mut used)?;
    }
    Ok(used)
}

fn compare_reports(
    was: &Figures,
    is: &Figures,
    met: &[Met],
    used: &mut Used,
) -> Result<(), String> {
    for figure in &was.figures {
        let (name, time) = (&figure.name, was.time);
        let today = is.figures.iter().find(|today| today.name == *name);
        let today = today.ok_or_else(|| format!("at {time}, today's report has no {name}"))?.value;
        if !figure_agrees(figure, today) {
            let excuse = met.iter().find(|met| met.time <= time && met.covers_figure(figure));
            let complaint = || format!("at {time}, {name} was {:?} and is {today:?}", figure.value);
            used.insert(excuse.ok_or_else(complaint)?.recount.name);
        }
    }
    Ok(())
}

impl Met<'_> {
    fn covers_event(&self, entry: &Entry) -> bool {
        entry.subject == self.thing && self.recount.events.iter().any(|kind| entry.is_event(kind))
    }

    fn covers_figure(&self, figure: &Figure) -> bool {
        figure.owner.as_deref() == Some(self.thing)
            && figure.name.split('.').any(|part| self.recount.monitors.contains(&part))
    }
}

fn first_difference<T: PartialEq>(a: &[T], b: &[T]) -> Option<usize> {
    (0..a.len().max(b.len())).find(|&place| a.get(place) != b.get(place))
}

/// The entries that lead up to the first difference, and how each side goes on.
fn contrast(sides: [(&str, &[Entry]); 2]) -> String {
    const SHOWN: usize = 12;
    let lines = |entries: &[Entry]| {
        String::from_iter(entries.iter().take(SHOWN).map(|it| format!("{it}\n")))
    };
    let place = first_difference(sides[0].1, sides[1].1).expect("they differ");
    let shared = lines(&sides[0].1[place.saturating_sub(SHOWN)..place]);
    let [a, b] = sides.map(|(name, entries)| format!("{name}:\n{}", lines(&entries[place..])));
    format!("both:\n{shared}{a}{b}")
}
