use meanwhile::prelude::*;
use meanwhile_tests::{Log, after, simulate};
use std::collections::BTreeSet;

fn tie_order(ties: Ties) -> String {
    let (mut sim, log) = (Sim::builder().ties(ties).build(), Log::default());
    for name in ["c", "a name of some length: 2", "b", "a name of some length: 1"] {
        let log = log.clone();
        sim.spawn(name, after(1, async move { log.push(name[name.len() - 1..].to_owned()) }));
    }
    sim.run().unwrap();
    log.take().concat()
}

#[test]
fn ties_follow_the_chosen_rule() {
    assert_eq!(tie_order(Ties::Scheduled), "c2b1");
    assert_eq!(tie_order(Ties::ByName), "12bc");
    assert_eq!(tie_order(Ties::Shuffled(7)), tie_order(Ties::Shuffled(7)));
    let orders: BTreeSet<String> = (0..500).map(|seed| tie_order(Ties::Shuffled(seed))).collect();
    assert_eq!(orders.len(), 24);
}

#[test]
fn run_until_runs_nothing_at_its_time() {
    let (mut sim, log) = (Sim::new(), Log::default());
    let notes = log.clone();
    sim.spawn("a", async move {
        notes.note("start");
        pause(5).await;
        notes.note("end");
    });
    assert_eq!(sim.run_until(0), Ok(Outcome::TimeReached));
    assert!(log.take().is_empty());
    sim.run_until(5).unwrap();
    assert_eq!((log.take(), sim.now()), (vec!["0 start".to_owned()], Time::new(5)));
    sim.run_ready().unwrap();
    assert!(log.take().is_empty());
    sim.run_for(100).unwrap();
    assert_eq!((log.take(), sim.now()), (vec!["5 end".to_owned()], Time::new(105)));
}

#[test]
fn a_withdrawn_timer_never_moves_the_clock() {
    let sim = simulate(async {
        let signal = Signal::new("s");
        let sender = signal.clone();
        schedule("sender", 3, move || sender.event());
        assert_eq!(pause((50, &Signal::new("other"), &signal)).await.reason(), Reason::Signal(1));
    });
    assert_eq!((sim.now(), sim.next_time()), (Time::new(3), None));
}

#[test]
fn an_event_is_not_remembered() {
    simulate(async {
        let signal = Signal::new("s");
        assert_eq!(signal.event(), 0);
        assert!(pause((1, &signal)).await.elapsed());
    });
}

#[test]
fn an_unseen_event_for_one_goes_to_the_next_waiter() {
    simulate(async {
        let signal = Signal::new("s");
        let waiter = |signal: Signal| spawn("waiter", async move { pause(&signal).await });
        let [first, second, third] = [(); 3].map(|()| waiter(signal.clone()));
        pause(1).await;
        assert!(signal.event_one());
        first.cancel();
        pause(1).await;
        assert_eq!((second.is_finished(), third.is_finished()), (true, false));
    });
}

#[test]
fn stop_and_a_predicate_end_a_call_and_the_run_goes_on() {
    let mut sim = Sim::new();
    sim.spawn("a", async {
        for _ in 0..10 {
            pause(1).await;
            if now() == 3 {
                stop();
            }
        }
    });
    assert_eq!((sim.run_until(8), sim.now()), (Ok(Outcome::Stopped), Time::new(3)));
    assert_eq!(
        (sim.run_until_true(|| now() > 5), sim.now()),
        (Ok(Outcome::ConditionMet), Time::new(6))
    );
    assert_eq!((sim.resume_one(), sim.next_time()), (Ok(Outcome::Stepped), Some(Time::new(8))));
    assert_eq!((sim.run_until_true(|| false), sim.now()), (Ok(Outcome::Finished), Time::new(10)));
    assert_eq!((sim.step(), sim.resume_one()), (Ok(Outcome::Finished), Ok(Outcome::Finished)));
    sim.enter(|| schedule("stopper", 1, stop));
    assert_eq!(sim.step(), Ok(Outcome::Stopped));
}
