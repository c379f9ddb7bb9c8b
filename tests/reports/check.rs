use crate::{outcome, specimens};
use meanwhile_tests::assert_says;

fn check(kind: &str) -> (i32, String, String) {
    outcome(&mut specimens(&std::env::temp_dir(), &format!("check --kind {kind}")))
}

#[test]
fn sound_models_pass_even_if_they_have_ties() {
    for kind in ["bank", "harmless-ties"] {
        let (code, out, err) = check(kind);
        assert_eq!((code, &*err), (0, ""), "{out}");
        assert_says(out, &["Repeatable: yes", "Independent of tie order: yes"]);
    }
}

#[test]
fn hash_order_and_select_show_as_the_first_event_that_differs() {
    let cases = [
        ("hash-set", ["one    7 job ", "other  7 job ", "BTreeSet"]),
        ("select", ["chooser#1: pause 1", "chooser#1: pause 2", "select_biased!"]),
        ("hidden-hash-set", ["the same events", "one    pick.mean = ", "other  pick.mean = "]),
    ];
    for (kind, parts) in cases {
        let (code, out, err) = check(kind);
        assert_eq!(code, 1);
        assert_says(&out, &["Repeatable: NO"]);
        assert_says(out, &parts);
        assert_says(err, &["tie order was not checked"]);
    }
}

#[test]
fn a_race_is_traced_to_its_instant_past_a_harmless_tie() {
    let (code, out, _) = check("race");
    assert_eq!(code, 1);
    assert_says(&out, &["Repeatable: yes", "tie order: NO", "order first mattered at 10 min"]);
    assert_says(
        &out,
        &["usual order:     hare#1, tortoise#2", "shuffled order:  tortoise#2, hare#1"],
    );
    assert_says(
        &out,
        &["hare#1: acquire gate", "tortoise#2: acquire gate", "--ties=shuffled:1 --trace"],
    );
    // The slow one going first lengthens the other's wait, and leaves the total of work alone.
    let row = out.lines().find(|line| line.contains("gate.wait.mean")).unwrap();
    assert_says(row, &[" +", "*"]);
    assert!(!out.contains("gate.utilisation"), "{out}");
}

#[test]
fn a_race_that_makes_no_events_is_traced_through_its_metric() {
    let (code, out, _) = check("silent-race");
    assert_eq!(code, 1);
    assert_says(out, &["order first mattered at 10 min", "last.mean differs"]);
}

#[test]
fn a_deadlock_that_only_one_order_has_is_a_finding() {
    let (code, out, _) = check("deadly-race");
    assert_eq!(code, 1);
    assert_says(out, &["runs fail", "deadlock", "order first mattered at 2 min"]);
}

#[test]
fn a_model_that_always_fails_gives_its_own_error() {
    let (code, out, err) = check("deadlock");
    assert_eq!((code, &*out), (1, ""));
    assert_says(err, &["deadlock", "Ann#1"]);
}

/// Their order moves every run, but no mean. Of 60 seeds 3 should have a star, and over 8 has a
/// chance of 0.3%.
#[test]
fn agents_that_are_alike_seldom_seem_to_have_a_bias() {
    let has_star = |seed: &u32| {
        let (code, out, _) = check(&format!("exchangeable --seed {seed}"));
        assert_eq!(code, 1, "{out}");
        out.lines().any(|line| line.contains(" of 20 ") && line.contains('*'))
    };
    let starred = (0..60).filter(has_star).count();
    assert!(starred <= 8, "{starred}");
}
