//! Reading a simulation from outside.

use meanwhile::inspect::{Activity, Snapshot};
use meanwhile::prelude::*;
use meanwhile::{Report, note};
use std::collections::HashSet;

fn harbour() -> Sim {
    let mut sim =
        Sim::builder().start("Mon 06:00".parse().unwrap()).period(4).detail("berth.wait").build();
    sim.keep_notes();
    let (berth, crates) = sim.enter(|| (Resource::new("berth", 1), Store::<u8>::new("crates")));
    for (name, stay) in [("gone", 1), ("moored", 9), ("outside", 9)] {
        let visit = berth.acquire().work(stay);
        sim.spawn(name, async move {
            note("cargo", "none");
            note("cargo", name.len());
            timeout(50, visit).await
        });
    }
    sim.spawn("crane", crates.get());
    sim.run_until(5).unwrap();
    sim.spawn("new", async {});
    sim
}

#[test]
fn each_agent_shows_its_activity_its_place_and_its_last_note() {
    let (sim, mut seen) = (harbour(), Vec::new());
    sim.each_agent(|it| {
        let words = [Some(it.name()), it.waits_for(), it.holds(), it.note("cargo")];
        seen.push((words.map(|it| it.unwrap_or("-")).join(" "), it.activity()));
    });
    seen.sort();
    let expected = [
        ("crane crates - -", Activity::Queuing),
        ("moored - berth 6", Activity::Pausing),
        ("new - - -", Activity::Ready),
        ("outside berth - 7", Activity::Queuing),
    ];
    assert_eq!(seen, expected.map(|(text, activity)| (text.to_owned(), activity)));
    assert_eq!(sim.agents()[0].note("cargo").as_deref(), Some("6"));
}

#[test]
fn notes_that_were_not_kept_are_not_passed_off_as_none() {
    let sim = Sim::new();
    let agent = sim.spawn("ship", async {});
    assert!(sim.try_enter(|| agent.note("cargo")).unwrap_err().to_string().contains("keep_notes"));
}

#[test]
fn handles_are_equal_if_they_are_on_the_same_thing() {
    let sim = harbour();
    let namesake = sim.enter(|| Store::<u8>::new("crates"));
    assert!(sim.stores::<u8>()[0] != namesake && sim.stores::<u8>()[1] == namesake);
    assert!(sim.stores::<u16>().is_empty() && sim.containers().is_empty());
    assert_eq!(HashSet::<_>::from_iter([sim.agents(), sim.agents()].concat()).len(), 4);
    assert_eq!(HashSet::<_>::from_iter([sim.resources(), sim.resources()].concat()).len(), 1);
    sim.enter(|| {
        assert!(
            tally("a") == tally("a")
                && stream("a") != stream("b")
                && Signal::new("a") != Signal::new("a")
        )
    });
}

#[test]
fn a_report_and_a_snapshot_come_back_whole_from_json() {
    let (report, snapshot) = (harbour().report(), harbour().snapshot());
    let json = serde_json::to_string(&report).unwrap();
    assert!(json.starts_with(r#"{"format":"meanwhile-report","version":1,"time":5.0,"#), "{json}");
    assert_eq!(serde_json::from_str::<Report>(&json).unwrap(), report);
    let newer = serde_json::from_str::<Report>(&json.replace(r#""version":1"#, r#""version":2"#));
    assert!(newer.unwrap_err().to_string().contains("newer meanwhile"));
    assert_eq!(
        serde_json::from_str::<Report>(include_str!("../fixtures/report-v1.json")).unwrap(),
        report
    );
    assert_eq!(
        serde_json::from_str::<Snapshot>(&serde_json::to_string(&snapshot).unwrap()).unwrap(),
        snapshot
    );
    assert_eq!(
        serde_json::from_str::<Snapshot>(include_str!("../fixtures/snapshot-v1.json")).unwrap(),
        snapshot
    );
    for ticks in [0, 1, 100_000_000, (1 << 53) + 1, u64::MAX - 1, u64::MAX] {
        let time = Time::from_ticks(ticks);
        assert_eq!(
            serde_json::from_value::<Time>(serde_json::to_value(time).unwrap()).unwrap(),
            time
        );
    }
}

#[test]
fn a_level_gives_its_integral() {
    let mut sim = Sim::new();
    let stock = sim.enter(|| level("stock"));
    for (time, value, integral) in [(2, 3, 0.0), (4, 1, 6.0), (9, 0, 11.0)] {
        sim.run_until(time).unwrap();
        assert!((stock.integral() - integral).abs() < 1e-12);
        stock.set(value);
    }
}
