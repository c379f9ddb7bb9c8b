//! Random holders of three resources, whose capacities are all cut at a time when some work ends.

use super::seeds;
use super::world::make;
use meanwhile::prelude::*;

const CUT_AT: u32 = 4;

/// The capacities after the cut, and for each job its units of each resource and its fate.
fn run(seed: u64, is_flipped: bool, is_by_hand: bool) -> ([usize; 3], Vec<([usize; 3], Fate)>) {
    let mut sim = Sim::builder().seed(seed).build();
    let dice = sim.enter(|| stream("dice"));
    let capacities = [(); 3].map(|()| dice.uniform(0..8));
    let plans = [0, 1, 2].map(|index| (["a", "b", "c"][index], capacities[index]));
    let resources = sim.enter(|| {
        make(plans, is_flipped, |(name, capacity)| {
            let builder = Resource::builder(name, 30).shrink(Shrink::Evict);
            if is_by_hand { builder } else { builder.shifts([(CUT_AT, 30), (100, capacity)]) }
                .build()
        })
    });
    let mut jobs = Vec::new();
    for _ in 0..8 {
        let mut units = [(); 3].map(|()| if is_by_hand { 0 } else { dice.choose(&[0, 0, 1, 2]) });
        units[if is_by_hand { 0 } else { dice.uniform(0..3) }] = dice.uniform(1..=3);
        let (priority, span) = (dice.uniform(0..2), CUT_AT + dice.choose(&[0, 1, 1]));
        let parts = Vec::from_iter(resources.iter().zip(units).filter(|(_, units)| *units > 0));
        let job = match parts[..] {
            [(only, units)] => {
                sim.spawn("job", only.acquire_many(units).priority(priority).work(span))
            }
            _ => sim.spawn("job", acquire_all(parts).priority(priority).work(span)),
        };
        jobs.push((units, span, job));
    }
    sim.run_until(CUT_AT).unwrap();
    if is_by_hand {
        resources[0].set_capacity(capacities[0]);
    }
    sim.run_until(CUT_AT + 2).unwrap();
    let fate = |span, job: Agent<meanwhile::Worked>| match job.take_result() {
        Some(Ok(work)) if work.evictions.is_empty() => {
            [Fate::Kept, Fate::Ended][usize::from(span == CUT_AT)]
        }
        _ => {
            assert_ne!(span, CUT_AT, "work that was due was evicted");
            Fate::Evicted
        }
    };
    (capacities, jobs.into_iter().map(|(units, span, job)| (units, fate(span, job))).collect())
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fate {
    Kept,
    Ended,
    Evicted,
}

#[test]
fn nobody_is_evicted_for_whom_there_is_room() {
    let mut evictions = 0;
    for (seed, is_by_hand) in (0..20 * seeds()).map(|seed| (seed, seed % 4 == 0)) {
        let (capacities, jobs) = run(seed, false, is_by_hand);
        assert_eq!(jobs, run(seed, true, is_by_hand).1, "seed {seed}");
        let with = |fate| jobs.iter().filter(move |job| job.1 == fate).map(|job| job.0);
        let kept = |index: usize| with(Fate::Kept).map(|units| units[index]).sum::<usize>();
        let fits =
            |units: [usize; 3]| (0..3).all(|index| kept(index) + units[index] <= capacities[index]);
        assert!(fits([0; 3]), "seed {seed}");
        assert!(!with(Fate::Evicted).any(fits), "seed {seed}");
        evictions += with(Fate::Evicted).count() as u64;
    }
    assert!(evictions > 20 * seeds());
}
