//! Periods and classes add up to the whole, and nothing that has been counted is taken back.

use super::seeds;
use super::world::World;
use meanwhile::monitor::{MonitorKind, Part, Statistic, Summary};
use meanwhile::prelude::*;
use meanwhile_tests::assert_close;
use std::collections::BTreeMap;

#[track_caller]
fn assert_adds_up(whole: &Summary, parts: &[&Summary]) {
    let name = &whole.name;
    let values = |statistic| parts.iter().filter_map(move |part| part.value(statistic));
    let unstaffed = whole.weight - parts.iter().map(|part| part.weight).sum::<f64>();
    for (statistic, value) in whole.values() {
        let weighted = |part: &&Summary| part.value(statistic).unwrap_or(0.0) * part.weight;
        let expected = match (statistic, whole.kind) {
            (Statistic::Value, MonitorKind::Level) | (Statistic::StdDev, _) => continue,
            (Statistic::Value, _) if whole.part == Some(Part::InProgress) => continue,
            (Statistic::Percentile(_), _) => {
                let has_data =
                    |part: &&Summary| part.value(statistic).is_some() == (part.weight > 0.0);
                assert!(parts.iter().all(has_data), "{name}");
                continue;
            }
            (Statistic::Min, _) => values(statistic).reduce(f64::min),
            (Statistic::Max, _) => values(statistic).reduce(f64::max),
            (Statistic::Count | Statistic::Total, _)
            | (_, MonitorKind::Counter | MonitorKind::Total) => Some(values(statistic).sum()),
            // A period with nobody on shift has no shares. All that it offers is overtime, and so busy.
            (_, MonitorKind::Ratio) if unstaffed > 1e-9 => {
                let least = parts.iter().map(weighted).sum::<f64>() / whole.weight;
                let most = least + unstaffed / whole.weight;
                let is_busy = whole.part == Some(Part::Utilisation);
                Some(if is_busy { most } else { value.unwrap().clamp(least, most) })
            }
            _ => {
                (whole.weight > 0.0).then(|| parts.iter().map(weighted).sum::<f64>() / whole.weight)
            }
        };
        println!("{name} {statistic:?}");
        match expected {
            Some(expected) => assert_close(value, expected),
            None => assert_eq!(value, None),
        }
    }
}

#[test]
fn the_parts_add_up_and_no_count_ever_falls() {
    for seed in 0..seeds() {
        println!("seed {seed}");
        let mut builder = Sim::builder().seed(seed).period([3.0, 7.0 / 3.0][seed as usize % 2]);
        builder = builder.detailed(true).by_agent(true).target("*", 1).at_least("*");
        builder = if seed % 3 == 0 { builder.cycle(21) } else { builder };
        let mut sim = if seed % 5 < 2 { builder.close(17) } else { builder }.build();
        let world = sim.enter(|| World::new(seed % 4 >= 2, false));
        sim.enter(|| (0..10).for_each(|_| world.hire()));
        let mut counts = BTreeMap::new();
        for time in 1..40 {
            sim.run_until(time).unwrap();
            if time % 2 == 0 {
                sim.run_instant().unwrap();
            }
            let monitors = sim.report().monitors;
            for whole in &monitors {
                assert_adds_up(whole, &Vec::from_iter(&whole.periods));
                let is_class = |it: &&Summary| {
                    it.class
                        .as_ref()
                        .is_some_and(|class| it.name == format!("{}[{class}]", whole.name))
                };
                let classes = Vec::from_iter(monitors.iter().filter(is_class));
                if !classes.is_empty() {
                    assert_adds_up(whole, &classes);
                }
                if whole.kind == MonitorKind::Counter && whole.part != Some(Part::InProgress) {
                    let before = counts.insert(whole.name.clone(), whole.count);
                    assert!(before <= Some(whole.count), "{} fell at {time}", whole.name);
                }
            }
        }
    }
}
