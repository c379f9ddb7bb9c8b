use meanwhile::prelude::*;
use meanwhile_tests::{Log, after};

#[test]
fn a_closure_takes_its_place_when_it_is_scheduled() {
    let (mut sim, log) = (Sim::new(), Log::default());
    let note = |line: &'static str| {
        let log = log.clone();
        move || log.note(line)
    };
    let agent = note("agent");
    sim.spawn("agent", after(2, async move { agent() }));
    let cancelled = sim.enter(|| {
        schedule("first", 2, note("first"));
        schedule_at("second", 2, note("second"));
        schedule("never", 9, note("never"))
    });
    assert!(!cancelled.wake() && cancelled.cancel());
    sim.run().unwrap();
    assert_eq!(log.take(), ["2 first", "2 second", "2 agent"]);
    assert_eq!(sim.now(), 2);
}

#[test]
fn a_response_runs_before_the_next_event_even_at_the_same_instant() {
    let (mut sim, log) = (Sim::new(), Log::default());
    let (batches, alarms) = (log.clone(), log.clone());
    let batch = sim.enter(|| {
        trigger(
            || level("batches").get() == 1.0,
            move || {
                alarms.note("alarm");
                level("batches").set(0);
            },
        );
        trigger(
            || counter("done").count() == 2,
            move || {
                batches.note("batch");
                counter("done").reset();
                level("batches").add(1);
            },
        )
    });
    for delay in [1, 1, 1, 5, 5] {
        let log = log.clone();
        sim.spawn(
            "job",
            after(delay, async move {
                log.note("job");
                counter("done").increment();
            }),
        );
    }
    sim.run_until(3).unwrap();
    assert_eq!(log.take(), ["1 job", "1 job", "1 batch", "1 alarm", "1 job"]);
    assert!(batch.cancel() && !batch.cancel());
    sim.run().unwrap();
    assert_eq!(log.take(), ["5 job", "5 job"]);
}

#[test]
fn a_condition_that_stays_true_responds_once_between_events() {
    let mut sim = Sim::new();
    sim.enter(|| trigger(|| true, || counter("responses").increment()));
    sim.spawn("two events", pause(1));
    sim.run().unwrap();
    assert_eq!(sim.report().metric("responses"), Some(3.0));
}
