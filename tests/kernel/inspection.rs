use meanwhile::prelude::*;
use meanwhile_tests::after;

#[test]
fn a_snapshot_says_who_is_ready_due_waiting_and_holding() {
    let mut sim = Sim::builder().ties(Ties::ByName).build();
    let (desk, bell) = sim.enter(|| (Resource::new("desk", 1), Signal::new("bell")));
    let clerk = sim.spawn("clerk", desk.acquire().work(9));
    let visitor = sim.spawn("visitor", timeout(20, desk.acquire()));
    let friend = sim.spawn("friend", visitor.untyped());
    sim.spawn("alarm", async move { pause((9, &bell)).await });
    sim.spawn("sleeper", pause(f64::INFINITY));
    sim.run_until(1).unwrap();
    sim.spawn("newcomer", after(1, async {}));

    let snapshot = sim.snapshot();
    let expected = "\
At time 1
Ready:
  newcomer#6
Calendar:
  9 alarm#4
  9 clerk#1
  20 visitor#2
Waiting:
  clerk#1 waits until 9
  visitor#2 waits for desk (held by clerk#1) or until 20
  friend#3 waits for the end of visitor#2
  alarm#4 waits until 9 or for signal bell
  sleeper#5 waits for a wake, or for something outside
Held:
  desk by clerk#1";
    assert_eq!(snapshot.to_string(), expected);
    let chain = "\
friend#3 waits for the end of visitor#2
  visitor#2 waits for desk (held by clerk#1) or until 20
    clerk#1 waits until 9
";
    assert_eq!(snapshot.explain(friend.id()), chain);
    let desk = &snapshot.waitables[0];
    assert_eq!(
        (&*desk.status, desk.holders[0].id, desk.waiters[0].id),
        ("1 of 1 in use", clerk.id(), visitor.id())
    );
    assert_eq!((sim.agents().len(), sim.signals().len(), sim.resources().len()), (6, 1, 1));
}
