//! Where one more unit would cut the waiting most. `docs/methods.md` gives the method.

use super::parts::Parts;
use crate::record::Dependence;
use meanwhile::Report;
use meanwhile::monitor::{Part, Summary};

/// At a load of 1, the formula for a queue has no answer.
const MOST_LOAD: f64 = 0.99;
/// A station that works for this share of its time has next to none to spare.
const FLAT_OUT: f64 = 0.97;

/// A line, with what serves it.
#[derive(Clone, Copy)]
pub(super) struct Station<'a> {
    pub(super) name: &'a str,
    /// For a store or a container, `put` or `get`.
    pub(super) line: Option<&'a str>,
    /// All the time that was spent in it.
    pub(super) waiting: f64,
    /// Not known for a stock, a buffer or a queue of the model's own kind.
    load: Option<Load>,
}

#[derive(Clone, Copy)]
struct Load {
    units: f64,
    /// As shares of the time offered.
    busy: f64,
    working: f64,
}

/// The mean length of an M/M/c queue, by Sakasegawa's approximation.
fn queue(units: f64, load: f64) -> f64 {
    let load = load.clamp(1e-9, MOST_LOAD);
    load.powf((2.0 * (units + 1.0)).sqrt()) / (1.0 - load) + f64::MIN_POSITIVE
}

/// Every line of the report. Its length counts those who give up or still wait, but only until closing, so its
/// waits may come to more.
pub(super) fn stations(report: &Report) -> impl Iterator<Item = Station<'_>> {
    let owners = report.monitors.chunk_by(|a, b| a.owner == b.owner);
    owners.flat_map(move |own: &[Summary]| {
        own.iter().filter(|it| it.part == Some(Part::Queue)).filter_map(move |queue| {
            let (name, line) = (queue.owner.as_deref()?, queue.line);
            let (whole, total) =
                (Parts::among(own, name), |it: &Summary| it.mean.unwrap_or(0.0) * it.weight);
            let served =
                Parts { line, ..whole }.get(Part::Wait).filter(|_| report.closed.is_some());
            let load = || {
                let (units, (busy, blocked)) = (whole.get(Part::Capacity)?.max?, whole.load()?);
                Some(Load { units, busy, working: busy - blocked })
            };
            Some(Station {
                name,
                line,
                waiting: total(queue).max(served.map_or(0.0, total)),
                load: load(),
            })
        })
    })
}

/// Those at which another unit could help.
fn candidates<'a>(report: &'a Report, dependence: &Dependence) -> Vec<Station<'a>> {
    let is_buffer = |it: &Station| {
        it.line == Some("get")
            && dependence.has_resident_users(it.name)
            && !dependence.lends_items(it.name)
    };
    let (buffers, mut stations): (Vec<_>, Vec<_>) = stations(report).partition(is_buffer);
    let time = (report.time - report.since).as_f64();
    for Station { name, line, waiting, load } in &mut stations {
        if *line == Some("get") && dependence.lends_items(name) {
            let parts = Parts::of(report, name);
            let idle = parts.get(Part::Items).or(parts.get(Part::Level));
            *load = idle.and_then(|idle| {
                let (units, busy) = (idle.max?.max(1.0), 1.0 - idle.mean? / idle.max?.max(1.0));
                Some(Load { units, busy, working: busy })
            });
        } else if let Some(load) = load.filter(|it| it.working >= FLAT_OUT && *waiting > 0.0) {
            // It limits the output, even if the model lets only a few wait there.
            *waiting = waiting.max(queue(load.units, load.working) * time);
        } else if let Some(load) = load.filter(|_| *waiting == 0.0 && !buffers.is_empty()) {
            // An operator's machine has no line, since its work waits in a buffer.
            *waiting = f64::from(dependence.has_resident_users(name))
                * queue(load.units, load.working)
                * time;
        }
    }
    stations
}

pub(super) fn bottleneck<'a>(report: &'a Report, dependence: &Dependence) -> Option<Station<'a>> {
    let stations = candidates(report, dependence);
    let downstream = |station: &Station| {
        let names = dependence.downstream(station.name);
        let places = (0..if names.is_empty() { 0 } else { stations.len() })
            .filter(|it| names.contains(stations[*it].name));
        Vec::from_iter(places)
    };
    let downstream = Vec::from_iter(stations.iter().map(downstream));
    // The queue that each would have by itself.
    let strain = |place: usize| match stations[place] {
        Station { load: Some(load), .. } => queue(load.units, load.working),
        _ if downstream[place].iter().all(|it| stations[*it].load.is_none()) => {
            queue(1.0, MOST_LOAD)
        }
        Station { line: Some("put"), .. } => 0.0,
        // That is no longer than the queue that it does have.
        Station { waiting, .. } => (waiting / (report.time - report.since).as_f64()).min(1.0),
    };
    let strains = Vec::from_iter((0..stations.len()).map(strain));
    let mut caused = vec![0.0; stations.len()];
    for (place, Station { waiting, load, .. }) in stations.iter().enumerate() {
        let others: f64 = downstream[place].iter().map(|it| strains[*it]).sum();
        let by_blocking =
            load.map_or(1.0, |it| 1.0 - queue(it.units, it.working) / queue(it.units, it.busy));
        let passed = waiting * by_blocking.min(others / (others + strains[place]));
        caused[place] += waiting - passed;
        downstream[place]
            .iter()
            .filter(|_| passed > 0.0)
            .for_each(|it| caused[*it] += passed * strains[*it] / others);
    }
    let gain = |(station, caused): (&Station<'a>, f64)| {
        let left = |Load { units, working, .. }| {
            queue(units + 1.0, working * units / (units + 1.0)) / queue(units, working)
        };
        (*station, caused * (1.0 - station.load.map_or(0.0, left)))
    };
    let best = stations.iter().zip(caused).map(gain).reduce(|a, b| if b.1 > a.1 { b } else { a });
    best.filter(|(_, gain)| *gain > 0.0).map(|(station, _)| station)
}
