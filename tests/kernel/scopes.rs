//! Scopes round closures and round futures.

use meanwhile::prelude::*;
use meanwhile_tests::{assert_says, simulate};

async fn ward(stay: u32) -> f64 {
    let beds = Resource::new("beds", 1);
    beds.acquire().work(stay).await;
    spawn("clerk", async move { tally("stay").record(stay) }).await.unwrap();
    stream("dice").uniform(0.0..1.0)
}

#[test]
fn futures_in_one_agent_keep_their_own_scopes_across_waits() {
    let sim = simulate(async {
        let wards = futures::future::join(scoped("east", ward(3)), scoped("west", ward(5)));
        let (east, west) = wards.await;
        assert_ne!(east, west);
        tally("stay").record(100);
    });
    let report = sim.report();
    let means = ["east/stay", "west/stay", "stay"].map(|it| report.metric(&format!("{it}.mean")));
    assert_eq!(means, [3.0, 5.0, 100.0].map(Some));
    assert_eq!(report.metric("east/beds.done"), Some(1.0));
    assert_eq!(report.warnings, [""; 0]);
}

#[test]
fn both_forms_give_the_same_names_and_draws() {
    let draw = |main: fn() -> Agent<f64>| {
        let mut sim = Sim::new();
        let agent = sim.enter(main);
        sim.run().unwrap();
        assert_eq!(sim.report().metric("site/east/stay.mean"), Some(3.0));
        agent.take_result().unwrap().unwrap()
    };
    assert_eq!(
        draw(|| scope("site", || scope("east", || spawn("ward", ward(3))))),
        draw(|| spawn("ward", scoped("site", async { scoped("east", ward(3)).await })))
    );
}

#[test]
fn a_future_that_comes_out_of_a_closure_s_scope_is_warned_of() {
    let sim = simulate(async { scope("east", || ward(3)).await });
    assert_says(sim.report().warnings.concat(), &["east", "scoped"]);
}

#[test]
fn a_bare_request_is_not() {
    let sim = simulate(async {
        scope("east", || timeout(5, Resource::new("beds", 1).acquire().work(1))).await.unwrap();
        scope("west", || spawn("ward", ward(3))).await.unwrap();
    });
    assert_eq!(sim.report().metric("east/beds.done"), Some(1.0));
    assert_eq!(sim.report().warnings, [""; 0]);
}
