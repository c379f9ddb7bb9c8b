//! Holds one log against another, instant by instant.

use crate::corrections::{AMENDMENTS, PARTINGS, RECOUNTS, REVISIONS, REWORDINGS};
use crate::corrections::{Fork, Recount, Reports, figure_agrees};
use crate::log::{Entry, Figure, Log};
use crate::model::Model;
use std::collections::{BTreeSet, HashMap};
use std::fmt::Debug;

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
    for (observed, unobserved) in observed.reports.iter().zip(&unobserved.reports) {
        same([("observed", &observed.figures), ("unobserved", &unobserved.figures)])?;
        same([("observed", &observed.warnings), ("unobserved", &unobserved.warnings)])?;
    }
    Ok(())
}

pub fn released_with_today(model: &Model, released: &Log, today: &Log) -> Result<Used, String> {
    let (mut used, mut met) = (Used::new(), Vec::new());
    let (mut old, mut new) = (&released.entries[..], &today.entries[..]);
    let mut parted_at = f64::INFINITY;
    while let Some(time) =
        old.first().into_iter().chain(new.first()).map(|it| it.time).reduce(f64::min)
    {
        let before = &released.entries[..released.entries.len() - old.len()];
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
        let fork = Fork::new(model, before, was, is);
        let met_now = &met[earlier..];
        let is_firm = |entry: &&Entry| !met_now.iter().any(|met| met.covers_event(entry));
        let [was_firm, is_firm] =
            [was, is].map(|all| Vec::from_iter(all.iter().filter(is_firm).cloned()));
        if was_firm == is_firm {
            let covering = met_now.iter().filter(|met| was.iter().any(|it| met.covers_event(it)));
            used.extend(covering.map(|met| met.recount.name));
        } else if let Some(parting) = PARTINGS.iter().find(|it| (it.applies)(&fork)) {
            used.insert(parting.name);
            parted_at = time;
            break;
        } else {
            return Err(contrast([("released", &was_firm), ("today", &is_firm)]));
        }
    }
    let ends = (0..).zip(&released.entries).filter(|(_, it)| it.verb == "reported");
    let reports = released.reports.iter().zip(ends).enumerate();
    for (place, (was, (end, _))) in reports.filter(|(_, (it, _))| it.time < parted_at) {
        let is = today.reports.get(place).ok_or("today takes fewer reports")?;
        let reports = Reports { model, entries: &released.entries[..end], was, is };
        compare_figures(&reports, &met, &mut used)
            .and_then(|()| compare_warnings(&reports, &mut used))
            .map_err(|complaint| format!("in the report at {}:\n{complaint}", was.time))?;
    }
    Ok(used)
}

/// Figures that only today's report has are not compared.
fn compare_figures(reports: &Reports, met: &[Met], used: &mut Used) -> Result<(), String> {
    let Reports { was, is, .. } = reports;
    if was.figures == is.figures {
        return Ok(());
    }
    let values: HashMap<_, _> =
        is.figures.iter().map(|it| ((&it.name, it.period), it.value)).collect();
    for figure in &was.figures {
        let Figure { name, period, value, .. } = figure;
        let today = values.get(&(name, *period)).copied();
        if today.is_some_and(|today| figure_agrees(figure, today)) {
            continue;
        }
        let recount = met.iter().find(|met| met.time <= was.time && met.covers_figure(figure));
        let revision =
            || REVISIONS.iter().find(|it| (it.applies)(reports, figure, today.flatten()));
        let excuse = recount.map(|met| met.recount.name).or_else(|| Some(revision()?.name));
        used.insert(excuse.ok_or_else(|| {
            let period = period.map(|place| format!(" in period {place}")).unwrap_or_default();
            let today = today.map_or("gone".to_owned(), |value| format!("{value:?}"));
            format!("{name}{period} was {value:?} and is {today}")
        })?);
    }
    Ok(())
}

fn compare_warnings(reports: &Reports, used: &mut Used) -> Result<(), String> {
    let mut sides = [reports.was, reports.is].map(|report| report.warnings.clone());
    for rewording in REWORDINGS {
        let reworded: [Vec<String>; 2] = sides
            .each_ref()
            .map(|all| all.iter().filter_map(|it| (rewording.compared)(it)).collect());
        if sides[0] != sides[1] && reworded != sides {
            used.insert(rewording.name);
        }
        sides = reworded;
    }
    let [mut was, mut is] = sides.clone();
    for amendment in AMENDMENTS {
        let count = was.len() + is.len();
        was.retain(|it| sides[1].contains(it) || !(amendment.may_go)(reports, it));
        is.retain(|it| sides[0].contains(it) || !(amendment.may_come)(reports, it));
        used.extend((was.len() + is.len() < count).then_some(amendment.name));
    }
    same([("released", &was), ("today", &is)])
}

fn same<T: Debug + PartialEq>([(one, a), (other, b)]: [(&str, &[T]); 2]) -> Result<(), String> {
    match first_difference(a, b) {
        Some(at) => Err(format!("{one} {:?}\n{other} {:?}", a.get(at), b.get(at))),
        None => Ok(()),
    }
}

impl Met<'_> {
    fn covers_event(&self, entry: &Entry) -> bool {
        entry.subject == self.thing && self.recount.events.iter().any(|kind| entry.is_event(kind))
    }

    fn covers_figure(&self, figure: &Figure) -> bool {
        figure.owner.as_deref() == Some(self.thing)
            && figure.name.split(['.', '[']).any(|part| self.recount.monitors.contains(&part))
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
