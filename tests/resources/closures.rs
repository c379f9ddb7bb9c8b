//! Users' closures run inside their own simulation, whoever sets them off.

use meanwhile::prelude::*;
use meanwhile::report;
use meanwhile_tests::{Log, OnDrop, assert_says, failure, simulate};

#[test]
fn every_closure_that_the_host_sets_off_reads_its_own_clock() {
    // The host is itself an agent, of a simulation at another time.
    simulate(async {
        pause(1_000).await;
        let (mut sim, log) = (Sim::new(), Log::default());
        let noting = |what: &'static str| {
            let log = log.clone();
            move || log.note(what)
        };
        let (key, filter, condition) = (noting("key"), noting("filter"), noting("condition"));
        let (shelf, flag) = sim.enter(|| {
            let shelf = Store::builder("shelf").order_by(move |_: &u8| (key(), 0).1).build();
            (shelf, Watched::new("flag", None))
        });
        sim.spawn("picker", shelf.get_where(move |_| (filter(), false).1));
        sim.spawn("watcher", flag.until(move |_| (condition(), false).1));
        sim.run_until(7).unwrap();
        log.take();

        shelf.try_put(1).unwrap();
        flag.update(|flag| (log.note("update"), *flag = Some(OnDrop::new(noting("drop")))));
        flag.with(|_| log.note("with"));
        flag.set(None);
        let mut lines = log.take();
        lines.sort();
        lines.dedup();
        let all = ["condition", "drop", "filter", "key", "update", "with"];
        assert_eq!(lines, all.map(|what| format!("7 {what}")));
    });
}

#[test]
fn a_filter_may_read_other_things_and_take_a_report() {
    simulate(async {
        let (shelf, desk, limit) =
            (Store::new("shelf"), Resource::new("desk", 2), Watched::new("limit", 3));
        let _held = desk.acquire().await;
        let fits = move |item: &usize| {
            assert_eq!(report().metric("desk.in_use"), Some(1.0));
            *item > limit.get() + desk.in_use()
        };
        let picker = spawn("picker", shelf.get_where(fits));
        for item in 3..=6 {
            pause(1).await;
            shelf.put(item).await;
        }
        assert_eq!(picker.await.unwrap(), 5);
    });
}

#[test]
fn a_closure_may_cancel_agents_that_wait_on_the_same_thing() {
    let sim = simulate(async {
        let crew = Watched::new("crew", Vec::<Agent>::new());
        let never = || crew.until(|crew| crew.len() > 9);
        for _ in 0..3 {
            let both = race(never(), never());
            let member = spawn("member", async { _ = both.await });
            crew.update(|crew| crew.push(member));
        }
        let bystander = spawn("bystander", crew.until(Vec::is_empty));
        pause(1).await;
        crew.update(|crew| crew.drain(..).for_each(|member| assert!(member.cancel())));
        bystander.await.unwrap();
    });
    assert!(sim.agents().is_empty());
}

#[test]
fn a_closure_that_changes_its_own_thing_fails_in_the_model_s_terms() {
    let nested_update = failure(async {
        let count = Watched::new("count", 0);
        count.update(|_| count.set(1));
    });
    let filter_that_puts = failure(async {
        let shelf = Store::new("shelf");
        let same = shelf.clone();
        shelf.put(1).await;
        shelf.get_where(move |_| same.try_put(2).is_ok()).await;
    });
    for (error, name) in [(nested_update, "\"count\""), (filter_that_puts, "\"shelf\"")] {
        assert_says(&error, &[name]);
        assert!(!error.to_string().contains("borrow"), "{error}");
    }
}
