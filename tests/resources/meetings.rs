//! Cases in which two features meet.

use meanwhile::prelude::*;
use meanwhile::report;
use meanwhile_tests::steps::*;

#[test]
fn a_simulation_whose_agents_are_all_cancelled_is_idle() {
    let mut sim = Sim::builder().close(100).build();
    sim.run_until(10).unwrap();
    sim.agents().iter().for_each(|agent| _ = agent.cancel());
    assert!(sim.is_idle());
}

#[test]
fn a_roster_outlives_a_cancelled_closing() {
    let mut sim = Sim::builder().close(100).instant_limit(1_000).build();
    let desk = sim.enter(|| evicting("desk", [(8, 1), (16, 0)]));
    sim.run_until(10).unwrap();
    sim.agents()[0].cancel();
    let job = end_of(&sim, 192.0, desk.acquire().work(8));
    sim.run_until(300).unwrap();
    assert_eq!(result(&job), 200.0);
}

#[test]
fn a_roster_on_a_builder_that_is_built_later() {
    let mut sim = Sim::builder().unit(TimeUnit::Hour).build();
    let plan = sim.enter(|| Resource::builder("bay", 0).roster(&"08:00-17:00 1".parse().unwrap()));
    let job = start_at(&sim, 3.0, async { plan.build().acquire().work(1).await.started.as_f64() });
    sim.run().unwrap();
    assert_eq!(result(&job), 8.0);
}

#[test]
fn the_place_of_a_joint_job_that_was_just_evicted() {
    let mut sim = Sim::new();
    let [a, b] = sim.enter(|| [Resource::new("a", 1), Resource::new("b", 2)]);
    sim.spawn("other", b.acquire().work(50));
    let job = sim.spawn("job", acquire_all([&a, &b]).work(20));
    sim.run_until(5).unwrap();
    let _outage = a.break_down();
    assert_eq!([a.place_of(&job), b.place_of(&job)], [Some(1), Some(1)]);
}

#[test]
fn an_observer_takes_a_report_while_a_joint_request_waits_for_a_shift() {
    let mut sim = Sim::new();
    let [a, b] = sim.enter(|| [Resource::new("a", 1), evicting("b", [(8, 0), (16, 1)])]);
    sim.spawn("job", acquire_all([&a, &b]).work(1));
    sim.run_until(1).unwrap();
    sim.observe(|_| _ = report());
    sim.try_enter(|| a.set_capacity(2)).unwrap();
}

#[test]
fn a_condition_that_reads_its_tanks_capacity() {
    let mut sim = Sim::new();
    let tank = sim.enter(|| Container::builder("tank", 200).level(200).build());
    let same = tank.clone();
    sim.spawn("reorder", tank.until(move |level| level < same.capacity() / 4.0));
    start_at(&sim, 1.0, tank.get(180));
    let error = sim.run().unwrap_err();
    assert!(error.to_string().contains(file!()), "{error}");
}

#[test]
fn a_self_interrupt_loses_no_item() {
    let mut sim = Sim::new();
    let count = sim.spawn("picker", async {
        let parts = Store::new("parts");
        parts.put(1).await;
        let got = interruptible(async {
            me().interrupt(());
            parts.get().await
        });
        usize::from(got.await.is_ok()) + parts.len()
    });
    sim.run().unwrap();
    assert_eq!(result(&count), 1);
}

#[test]
fn levels_stop_at_closing_though_its_agent_is_cancelled() {
    let mut sim = Sim::builder().close(100).build();
    sim.agents()[0].cancel();
    start_at(&sim, 50.0, async { level("lit").set(1) });
    sim.run_until(400).unwrap();
    assert_eq!(metric(&sim, "lit.mean"), Some(0.5));
}

#[test]
fn an_interrupt_that_comes_too_late_for_its_scope_goes_to_the_next() {
    let mut sim = Sim::new();
    let agent = sim.spawn(
        "picker",
        interruptible(async {
            let inner = interruptible(async { me().interrupt(()) }).await;
            assert!(inner.unwrap());
            pause(1).await;
        }),
    );
    sim.run().unwrap();
    assert!(result(&agent).is_err() && sim.now() == 0);
}
