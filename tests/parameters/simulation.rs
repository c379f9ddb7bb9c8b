//! `param` in one simulation.

use meanwhile::monitor::Cause;
use meanwhile::param::ParamCache;
use meanwhile::prelude::*;
use meanwhile::{Error, ErrorKind};
use std::str::FromStr;
use std::sync::atomic::{AtomicU32, Ordering};

fn refusal(sim: &Sim, ask: impl FnOnce()) -> String {
    let error: Error = sim.try_enter(ask).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidParameter);
    error.to_string()
}

#[test]
fn a_value_is_the_last_that_was_set_for_its_full_name() {
    let sim = Sim::builder().param("beds", 5).param("beds", "7").param("west/beds", 9).build();
    let beds = || param("beds", 1);
    assert_eq!(
        sim.enter(|| [beds(), scope("east", beds), scope("west", beds), beds()]),
        [7, 1, 9, 7]
    );
    let names = Vec::from_iter(sim.params().into_iter().map(|it| it.name));
    assert_eq!(names, ["beds", "east/beds", "west/beds"]);
    assert!(sim.report().warnings.is_empty());
}

#[test]
fn an_agent_finds_one_in_its_own_scope() {
    let mut sim = Sim::builder().param("west/walk", 2.5).build();
    sim.enter(|| scope("west", || spawn("porter", async { pause(param("walk", 1.0)).await })));
    sim.run().unwrap();
    assert_eq!(sim.now().as_f64(), 2.5);
}

#[test]
fn a_value_that_does_not_parse_names_its_parameter() {
    let sim = Sim::builder().param("beds", 2.5).build();
    let message = refusal(&sim, || _ = param("beds", 1));
    assert!(message.contains(r#""beds" cannot be "2.5": give a whole number"#), "{message}");
}

#[test]
fn a_second_default_or_type_is_refused() {
    let others: [fn(); 3] = [
        || _ = param("beds", 2),
        || _ = param("beds", 1.0),
        || _ = Param::new("beds").optional::<i32>(),
    ];
    for other in others {
        let sim = Sim::new();
        sim.enter(|| param("beds", 1));
        assert!(refusal(&sim, other).contains("as i32 with the default 1"));
    }
}

#[test]
fn one_that_is_set_in_vain_draws_a_warning() {
    let sim = Sim::builder().param("bedz", 3).build();
    sim.enter(|| param("beds", 1));
    let warning = sim.report().warning_details.remove(0);
    assert_eq!((warning.cause, warning.subject.as_deref()), (Cause::UnusedParameter, Some("bedz")));
    assert!(warning.text.ends_with("asked for: beds"));
}

#[test]
fn simulations_that_share_a_cache_parse_each_text_once() {
    static PARSED: AtomicU32 = AtomicU32::new(0);
    #[derive(Clone)]
    struct Log;
    impl FromStr for Log {
        type Err = String;
        fn from_str(_: &str) -> Result<Self, String> {
            PARSED.fetch_add(1, Ordering::Relaxed);
            Ok(Self)
        }
    }
    let cache = ParamCache::new();
    for text in ["a", "b", "a", "b"] {
        Sim::builder()
            .param("log", text)
            .param_cache(&cache)
            .build()
            .enter(|| param_as::<Log>("log", "a"));
    }
    assert_eq!(PARSED.load(Ordering::Relaxed), 2);
}
