use meanwhile::ErrorKind;
use meanwhile::prelude::*;
use meanwhile_tests::{after, assert_says};

fn one_fork_at_a_time(patience: f64) -> (Sim, Vec<Agent>) {
    let sim = Sim::new();
    let forks = sim
        .enter(|| ["A", "B", "C", "D", "E"].map(|name| Resource::new(format!("fork {name}"), 1)));
    let names = ["Aristotle", "Kant", "Spinoza", "Marx", "Russell"];
    let seat = |(index, name): (usize, &str)| {
        let (left, right) = (forks[index].clone(), forks[(index + 1) % 5].clone());
        sim.spawn(name, async move {
            let _left = left.acquire().await;
            pause(1).await;
            let _right = timeout(patience, right.acquire()).await;
        })
    };
    let philosophers = names.into_iter().enumerate().map(seat).collect();
    (sim, philosophers)
}

const CYCLE: &str = "Aristotle#1 waits for fork B, held by Kant#2; Kant#2 waits for fork C, held by \
    Spinoza#3; Spinoza#3 waits for fork D, held by Marx#4; Marx#4 waits for fork E, held by Russell#5; \
    Russell#5 waits for fork A, held by Aristotle#1";

#[test]
fn philosophers_end_with_the_cycle_spelled_out() {
    let (mut sim, philosophers) = one_fork_at_a_time(f64::INFINITY);
    let error = sim.run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Deadlock);
    assert_says(error, &[CYCLE, "acquire_all"]);
    philosophers[2].cancel();
    assert_eq!(sim.run(), Ok(Outcome::Finished));
}

#[test]
fn a_deadlock_is_reported_while_the_rest_goes_on() {
    let (mut sim, _) = one_fork_at_a_time(f64::INFINITY);
    sim.spawn("waiter", pause(1_000));
    sim.run_until(50).unwrap();
    assert_says(sim.report(), &[&format!("Warning: deadlock: {CYCLE}")]);
    assert_says(sim.snapshot(), &[CYCLE]);
}

#[test]
fn a_cycle_with_a_way_out_is_no_deadlock() {
    let (mut sim, _) = one_fork_at_a_time(100.0);
    sim.run_until(50).unwrap();
    assert_eq!(sim.report().deadlocks, []);

    let mut sim = Sim::new();
    let pool = sim.enter(|| Resource::new("pool", 2));
    sim.spawn("passer-by", pool.acquire().work(10));
    let greedy = sim.spawn("greedy", async move { (pool.acquire().await, pool.acquire().await) });
    sim.run_until(5).unwrap();
    assert_eq!(sim.report().deadlocks, []);
    sim.run().unwrap();
    assert!(greedy.is_finished());
}

#[test]
fn a_cycle_can_pass_through_an_awaited_agent_or_be_one_agent_long() {
    let mut sim = Sim::new();
    sim.spawn("parent", async {
        let desk = Resource::new("desk", 1);
        let _desk = desk.acquire().await;
        spawn("child", after(1, desk.acquire())).await
    });
    sim.spawn("solo", async {
        let lock = Resource::new("lock", 1);
        (lock.acquire().await, lock.acquire().await)
    });
    let cycles = [
        "parent#1 waits for the end of child#3; child#3 waits for desk, held by parent#1",
        "solo#2 waits for lock, held by solo#2",
    ];
    assert_says(sim.run().unwrap_err(), &cycles);
}

#[test]
fn a_deadlock_that_nobody_looked_at_is_told_on_standard_error() {
    const NAME: &str = "deadlock::a_deadlock_that_nobody_looked_at_is_told_on_standard_error";
    if std::env::var_os("BE_THE_MODEL").is_some() {
        one_fork_at_a_time(f64::INFINITY).0.run_until(50).unwrap();
        return;
    }
    let mut model = std::process::Command::new(std::env::current_exe().unwrap());
    let output = model.args(["--exact", NAME]).env("BE_THE_MODEL", "1").output().unwrap();
    assert_says(String::from_utf8_lossy(&output.stderr), &["warning: at time 50: deadlock", CYCLE]);
}

#[test]
fn a_joint_request_is_stuck_behind_a_larger_one_that_needs_what_it_holds() {
    let mut sim = Sim::new();
    let crew = sim.enter(|| Resource::new("crew", 3));
    let (one, all) = (crew.acquire(), crew.acquire_many(3));
    sim.spawn("mover", async move {
        let _held = one.await;
        pause(1).await;
        drop(acquire_all([&crew]).await);
    });
    sim.spawn("launch", all);
    assert_says(sim.run().unwrap_err(), &["mover#1 waits for crew, held by mover#1"]);
}
