//! A workshop that uses most of the core, with shuffled ties and detailed statistics.

use crate::{EMPTY_DIGEST, digest};
use meanwhile::prelude::*;
use std::cell::Cell;
use std::rc::Rc;

#[derive(Clone)]
struct Workshop {
    lathes: Resource,
    fitters: Resource,
    bench: Resource,
    oil: Container,
    finished: Store<Time>,
}

async fn job(shop: Workshop) {
    let arrived = now();
    let turning = stream("turning").log_normal(3, 2);
    match stream("urgency").chance(0.2) {
        true => shop.lathes.acquire().priority(-1).preempt().work(turning).await,
        false => shop.lathes.acquire().work(turning).await,
    };
    shop.oil.get(stream("oil").triangular(0.1, 0.2, 0.9)).await;
    let Ok(_team) = timeout(20, acquire_all([&shop.fitters, &shop.bench])).await else {
        return counter("scrapped").increment();
    };
    pause(stream("fitting").gamma(0.4, 5)).await;
    shop.finished.put(arrived).await;
}

async fn courier(shop: Workshop) {
    loop {
        pause(stream("rounds").weibull(1.5, 10)).await;
        for _ in 0..stream("room").poisson(14) {
            let Some(arrived) = shop.finished.try_get() else { break };
            tally("lead time").record(now() - arrived);
        }
        level("mood").add(stream("mood").normal(0, 1));
        shop.oil.put(shop.oil.room()).await;
    }
}

async fn workshop() {
    let shop = Workshop {
        lathes: Resource::new("lathes", 2),
        fitters: Resource::builder("fitters", 0).shifts([(60, 2), (30, 1), (15, 0)]).build(),
        bench: Resource::new("bench", 2),
        oil: Container::new("oil", 5),
        finished: Store::bounded("finished", 12),
    };
    spawn("courier", courier(shop.clone()));
    loop {
        // Whole gaps make ties.
        pause(stream("arrivals").exponential(2).round()).await;
        spawn("job", job(shop.clone()));
    }
}

/// A digest of the events, the report, and each of its figures in full.
pub fn transcript() -> String {
    let mut sim = Sim::builder().seed(7).ties(Ties::Shuffled(3)).detailed(true).build();
    let events = Rc::new(Cell::new(EMPTY_DIGEST));
    let heard = events.clone();
    sim.observe(move |event| heard.set(digest(heard.get(), event.to_string().as_bytes())));
    sim.spawn("door", workshop());
    sim.run_until(20_000).unwrap();
    let report = sim.report();
    assert!(report.metric("lead time.count").unwrap() > 5_000.0, "{report}");
    let figures = report.metrics().into_iter().map(|(name, value)| format!("{name} {value:?}\n"));
    let details = report.monitors.iter().filter_map(|monitor| monitor.detail.as_ref());
    let details = details.map(|detail| format!("{:?}{:?}", detail.histogram(), detail.series()));
    let details = details.fold(EMPTY_DIGEST, |hash, text| digest(hash, text.as_bytes()));
    let figures = String::from_iter(figures);
    format!(
        "events {:016x}\n{report}\n{figures}details {details:016x}\n{}\n",
        events.get(),
        sim.snapshot()
    )
}
