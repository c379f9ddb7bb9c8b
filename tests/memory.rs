//! Memory stays flat however long a run is. Each test counts the bytes of its own thread.

use meanwhile::prelude::*;
use meanwhile_tests::simulate;

/// What a million of anything would need, were a tenth of a byte kept for each.
const FLAT: u64 = 100_000;

#[track_caller]
fn assert_flat(main: impl Future + 'static) {
    let used = allocation_counter::measure(|| drop(simulate(main)));
    assert!(used.bytes_max < FLAT, "{} bytes at the peak", used.bytes_max);
    assert_eq!(used.bytes_current, 0, "bytes were leaked");
}

#[test]
fn a_million_timeouts_that_never_fire() {
    assert_flat(async {
        let never = Signal::new("never");
        for _ in 0..1_000_000 {
            timeout(stream("far").uniform(1e7..1e10), pause((1, &never))).await.unwrap();
        }
    });
}

#[test]
fn a_million_short_lived_agents_and_signals() {
    assert_flat(async {
        let elder = spawn("elder", pause(f64::INFINITY));
        for number in 0..1_000_000 {
            let reply = Signal::new(format!("a reply with a long name, number {number}"));
            let sender = reply.clone();
            spawn(
                format!("an agent with a long name, number {number}"),
                async move { sender.event() },
            );
            schedule("cancelled", 1e9, || ()).cancel();
            pause(&reply).await;
            timeout(1, elder.clone()).await.unwrap_err();
        }
    });
}

#[test]
fn short_lived_stores_and_requests_that_give_up() {
    assert_flat(async {
        let closed = Resource::new("closed", 0);
        spawn("head of the queue", closed.acquire());
        for number in 0..300_000 {
            let reply = Store::new("reply");
            spawn("server", reply.put(number));
            assert_eq!(reply.get().await, number);
            timeout(1, closed.acquire()).await.unwrap_err();
        }
    });
}

#[test]
fn a_hundred_million_observations_keep_their_quantiles() {
    const COUNT: u64 = 100_000_000;
    let used = allocation_counter::measure(|| {
        let sim = Sim::new();
        let values = sim.enter(|| {
            let values = tally("values").detailed();
            // The step is coprime to the count, so each of 1..=COUNT comes once.
            (0..COUNT).for_each(|index| values.record(index * 61_803_399 % COUNT + 1));
            values.summary()
        });
        for share in [0.001, 0.1, 0.5, 0.9, 0.999] {
            let quantile = values.detail.as_ref().unwrap().quantile(share).unwrap();
            assert!((quantile / (share * COUNT as f64) - 1.0).abs() <= 0.01, "{share}: {quantile}");
        }
        assert_eq!(values.count, COUNT);
    });
    assert!(used.bytes_max < FLAT, "{} bytes at the peak", used.bytes_max);
}

#[test]
fn rostered_resources_that_come_and_go() {
    assert_flat(async {
        for _ in 0..100_000 {
            let van = Resource::builder("van", 0).shifts([(1, 0), (3, 1)]).build();
            van.acquire().work(1).await;
        }
    });
}

#[test]
fn scopes_that_come_and_go() {
    assert_flat(async {
        for number in 0..300_000 {
            let name = format!("order {number}");
            scope(&name, || spawn("picker", pause(1)));
            scoped(&name, pause(1)).await;
        }
    });
}
