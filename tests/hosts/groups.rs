//! Crashing a node.

use meanwhile::prelude::*;
use meanwhile_tests::steps::rostered;
use std::future::pending;

fn names(agents: Vec<Agent>) -> Vec<String> {
    agents.iter().map(Agent::name).collect()
}

#[test]
fn a_crash_ends_all_descendants_and_frees_what_they_held() {
    let mut sim = Sim::new();
    let (node, disk) = sim.enter(|| (Group::new("node"), Resource::new("disk", 1)));
    for round in [0.0, 100.0] {
        let writes = [(); 2].map(|()| disk.acquire().work(1_000));
        // The parent returns, and its children stay in the group.
        node.spawn(
            "server",
            scoped("east", async {
                schedule("timer", 50, || unreachable!());
                spawn("worker", async { writes.map(|write| spawn("write", write)) });
            }),
        );
        sim.run_until(round + 5.0).unwrap();
        let outsider = sim.spawn("outsider", disk.acquire().work(1));
        sim.run_until(round + 10.0).unwrap();
        assert_eq!(names(node.agents()), ["east/timer", "east/write", "east/write"]);
        assert_eq!((node.cancel(), node.cancel()), (3, 0));
        sim.run_until(round + 100.0).unwrap();
        assert_eq!(outsider.take_result().unwrap().unwrap().started, round + 10.0);
    }
    assert_eq!(sim.report().metric("disk.gave_up"), Some(2.0));
}

#[test]
fn a_group_that_a_member_makes_goes_with_it_and_another_does_not() {
    let mut sim = Sim::new();
    let [near, far] = sim.enter(|| ["near", "far"].map(Group::new));
    let peer = far.clone();
    near.spawn("kernel", async move {
        peer.spawn("remote call", pending::<()>());
        Group::new("process")
            .spawn("shell", async { _ = Group::new("job").spawn("thread", pending::<()>()) });
    });
    sim.run().unwrap();
    assert_eq!((near.cancel(), names(sim.agents())), (1, vec!["remote call".to_owned()]));
    assert_eq!(far.agents(), sim.agents());
}

#[test]
fn a_member_can_restart_its_own_group() {
    let mut sim = Sim::new();
    let node = sim.enter(|| Group::new("node"));
    let own = node.clone();
    node.spawn("old", async move {
        spawn("child", pending::<()>());
        assert_eq!(own.cancel(), 2);
        own.spawn("new", pending::<()>());
        pause(1).await;
        unreachable!();
    });
    sim.run().unwrap();
    assert_eq!(names(node.agents()), ["new"]);
}

#[test]
fn what_a_destructor_spawns_ends_too_but_a_roster_goes_on() {
    struct Farewell;
    impl Drop for Farewell {
        fn drop(&mut self) {
            spawn("farewell", async { unreachable!() });
        }
    }
    let mut sim = Sim::builder().unit(TimeUnit::Hour).build();
    let node = sim.enter(|| Group::new("node"));
    let desk = node.spawn("founder", async {
        spawn("member", async { (Farewell, pending::<()>().await) });
        rostered("desk", "08:00-17:00 2")
    });
    sim.run_until(1).unwrap();
    let desk = desk.take_result().unwrap().unwrap();
    assert_eq!(node.cancel(), 2);
    sim.run_until(9).unwrap();
    assert_eq!(desk.capacity(), 2);
}

#[test]
fn a_later_agent_in_a_members_place_is_no_member() {
    let mut sim = Sim::new();
    let node = sim.enter(|| Group::new("node"));
    (0..100).for_each(|_| _ = node.spawn("brief", async {}));
    sim.run().unwrap();
    (0..100).for_each(|_| _ = sim.spawn("other", async { spawn("child", pending::<()>()).await }));
    sim.run().unwrap();
    assert_eq!((node.cancel(), sim.agents().len()), (0, 200));
}
