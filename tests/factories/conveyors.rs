//! Belts, against a belt that moves one cell at a time.

use crate::{at, ends, error_of, keep, metric};
use meanwhile::prelude::*;
use meanwhile::transport::Conveyor;
use meanwhile_tests::assert_says;

#[derive(Clone, Debug)]
struct Item {
    comes: u32,
    is_cancelled_at: u32,
    /// Its stations, the first to get on at and the last to get off at, each with how long it stands there.
    stops: Vec<(u32, u32)>,
}

#[derive(Clone, Debug)]
struct Case {
    length: u32,
    item_length: u32,
    accumulates: bool,
    stations: Vec<u32>,
    items: Vec<Item>,
    breakdowns: Vec<(u32, u32)>,
}

const END: u32 = 260;

fn random_case() -> Case {
    let dice = stream("case");
    let (length, item_length) = (dice.uniform(1..30), dice.uniform(1..4));
    let stations =
        Vec::from_iter((0..=length).filter(|it| [0, length].contains(it) || dice.chance(0.15)));
    // Two who get on at one instant would compete, if their stations were nearer than this.
    let mut entries = stations.clone();
    entries.dedup_by(|next, last| *next < *last + item_length);
    let (longest, mut comes) = (dice.choose(&[1, 4, 12]), 0);
    let mut item = || {
        comes += dice.uniform(0..5);
        let entry = if dice.chance(0.6) { 0 } else { dice.choose(&entries) };
        let stops =
            stations.iter().filter(|it| **it == entry || (**it > entry && dice.chance(0.6)));
        let stops = stops
            .map(|it| (*it, if dice.chance(0.5) { dice.uniform(0..=longest) } else { 0 }))
            .collect();
        Item {
            comes,
            is_cancelled_at: if dice.chance(0.2) { comes + dice.uniform(1..40) } else { u32::MAX },
            stops,
        }
    };
    let items = (0..40).map(|_| item()).collect();
    let breakdowns = (0..3).map(|_| (dice.uniform(0..100), dice.uniform(1..9))).collect();
    Case { length, item_length, accumulates: dice.chance(0.7), stations, items, breakdowns }
}

/// The positions at each whole time.
fn cell_by_cell(case: &Case) -> Vec<Vec<f64>> {
    struct OnBelt {
        item: Item,
        position: u32,
        stands_until: Option<u32>,
    }
    let (mut waiting, mut belt, mut seen) = (case.items.clone(), Vec::<OnBelt>::new(), Vec::new());
    for time in 0..END {
        seen.push(belt.iter().map(|it| it.position.into()).collect());
        waiting.retain(|it| it.is_cancelled_at > time);
        loop {
            for OnBelt { item, position, stands_until } in &mut belt {
                if *position == item.stops[0].0
                    && *stands_until.get_or_insert(time + item.stops[0].1) <= time
                {
                    (_, *stands_until) = (item.stops.remove(0), None);
                }
            }
            belt.retain(|it| it.item.is_cancelled_at > time && !it.item.stops.is_empty());
            let has_room =
                |at: u32| belt.iter().all(|it| it.position.abs_diff(at) >= case.item_length);
            let Some(next) =
                waiting.iter().position(|it| it.comes <= time && has_room(it.stops[0].0))
            else {
                break;
            };
            let item = waiting.remove(next);
            belt.push(OnBelt { position: item.stops[0].0, item, stands_until: None });
        }
        belt.sort_by_key(|it| std::cmp::Reverse(it.position));
        let is_stopped =
            case.breakdowns.iter().any(|(start, span)| (*start..start + span).contains(&time))
                || (!case.accumulates && belt.iter().any(|it| it.stands_until.is_some()));
        let mut ahead = u32::MAX;
        for it in belt.iter_mut().filter(|_| !is_stopped) {
            it.position +=
                u32::from(it.stands_until.is_none() && it.position + case.item_length < ahead);
            ahead = it.position;
        }
    }
    seen
}

fn by_events(case: &Case) -> Vec<Vec<f64>> {
    let mut sim = Sim::new();
    let builder = Conveyor::builder("belt", case.length)
        .item_length(case.item_length)
        .accumulating(case.accumulates);
    let belt = sim.enter(|| {
        case.stations.iter().fold(builder, |belt, at| belt.station(at.to_string(), *at)).build()
    });
    for Item { comes, is_cancelled_at, stops } in case.items.clone() {
        let belt = belt.clone();
        at(
            &sim,
            comes,
            timeout(is_cancelled_at - comes, async move {
                let mut item = belt.get_on(stops[0].0.to_string()).await;
                for (station, span) in stops {
                    item.ride_to(station.to_string()).await;
                    pause(span).await;
                }
            }),
        );
    }
    for &(start, span) in &case.breakdowns {
        let belt = belt.clone();
        at(&sim, start, keep(async move { belt.break_down() }, span));
    }
    (0..END).map(|time| sim.run_until(time).map(|_| belt.positions()).unwrap()).collect()
}

#[test]
fn random_belts_agree_with_one_that_moves_cell_by_cell() {
    let mut moments = 0;
    for seed in 0..400 {
        let case = Sim::builder().seed(seed).build().enter(random_case);
        for (time, (expected, found)) in
            cell_by_cell(&case).into_iter().zip(by_events(&case)).enumerate()
        {
            assert_eq!(found, expected, "seed {seed} at {time}: {case:?}");
            moments += usize::from(found.len() > 3);
        }
    }
    assert!(moments > 20_000, "{moments}");
}

#[test]
fn those_behind_a_kept_item_close_up_or_stop_with_the_belt() {
    for (accumulates, expected, stopped) in
        [(true, [13.0, 14.0, 15.0], 0.0), (false, [13.0, 14.0, 18.0], 8.0 / 18.0)]
    {
        let mut sim = Sim::new();
        let belt = sim.enter(|| {
            Conveyor::builder("belt", 10).speed(2).item_length(2).accumulating(accumulates).build()
        });
        let items =
            [(0, 8), (0, 0), (5, 0)].map(|(time, span)| at(&sim, time, keep(belt.ride(), span)));
        assert_eq!((ends(&mut sim, items), metric(&sim, "belt.wait.max")), (expected, 1.0));
        assert!((metric(&sim, "belt.stopped.mean") - stopped).abs() < 1e-12);
    }
}

#[test]
fn an_item_keeps_its_place_on_one_belt_until_it_is_on_the_next() {
    let mut sim = Sim::new();
    let belts = sim.enter(|| {
        [("fast", 1.0), ("slow", 0.25)]
            .map(|(name, speed)| Conveyor::builder(name, 2).speed(speed).build())
    });
    let items = [(); 3].map(|()| {
        let [fast, slow] = belts.clone();
        at(&sim, 0, async move {
            let mut item = fast.ride().await;
            item.transfer(slow.get_on("start")).await;
            item.ride_to("end").await;
        })
    });
    sim.run_until(5).unwrap();
    assert_eq!(belts.each_ref().map(Conveyor::positions), [vec![2.0, 1.0], vec![0.75]]);
    assert_eq!(ends(&mut sim, items), [10.0, 14.0, 18.0]);
}

#[test]
fn a_stop_wakes_nobody_behind_it_and_a_ride_costs_the_same_on_any_belt() {
    let resumes_for_each = |places: u32| {
        let mut sim = Sim::new();
        let belt = sim.enter(|| Conveyor::builder("belt", places).build());
        (0..20_000).for_each(|_| _ = sim.spawn("item", keep(belt.ride(), 2)));
        sim.run().unwrap();
        assert_eq!(metric(&sim, "belt.items.max"), f64::from(places + 1));
        sim.resumes() as f64 / 20_000.0
    };
    let [short, long] = [10, 10_000].map(resumes_for_each);
    assert!(long < 10.0 && (long - short).abs() < 1.0, "{short} and {long}");
}

#[test]
fn a_host_can_stop_a_belt_and_a_belt_that_is_dropped_leaves_no_agent() {
    let mut sim = Sim::new();
    let belt = sim.enter(|| Conveyor::builder("belt", 10).build());
    let item = at(&sim, 0, belt.ride());
    sim.run_until(3).unwrap();
    let stoppage = belt.break_down();
    sim.run_until(8).unwrap();
    drop((stoppage, belt));
    assert_eq!((ends(&mut sim, [item]), sim.agents().len()), ([15.0], 0));
}

#[test]
fn bad_input_is_named() {
    let belt = || Conveyor::builder("belt", 10);
    let errors = [
        (error_of(async move { belt().speed(0).build() }), "speed of \"belt\""),
        (error_of(async move { belt().item_length(-1).build() }), "item length of \"belt\""),
        (error_of(async move { belt().station("far", 11).build() }), "\"far\""),
        (error_of(async move { belt().station("end", 5).build() }), "two stations called \"end\""),
        (
            error_of(async move { belt().build().get_on("drill").await }),
            "no station called \"drill\". There are: start, end",
        ),
        (
            error_of(async move { belt().build().ride().await.ride_to("start").await }),
            "no route from \"end\"",
        ),
    ];
    errors.iter().for_each(|(error, says)| assert_says(error, &[says, file!()]));
}

#[test]
fn a_belt_outlives_the_group_that_built_it() {
    let mut sim = Sim::new();
    let group = sim.enter(|| meanwhile::Group::new("hall"));
    let builder = group.spawn("builder", async { Conveyor::builder("belt", 10).build() });
    sim.run_until(1).unwrap();
    let belt = builder.take_result().unwrap().unwrap();
    group.cancel();
    let ride = at(&sim, 1, async move { belt.ride().await });
    assert_eq!(ends(&mut sim, [ride]), [11.0]);
}
