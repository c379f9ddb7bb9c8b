use crate::{FOUR_WILL_DO, counter, decide, refusal};
use meanwhile_tests::{assert_says, stdout_of};
use std::path::Path;

fn here() -> &'static Path {
    Path::new(".")
}

#[test]
fn a_design_does_not_win_by_failing() {
    let decision = decide(here(), &format!("{FOUR_WILL_DO} --unlucky=4"));
    assert_eq!(decision["best"]["params"]["clerks"], 5);
    assert_says(&decision["warnings"], &["clerks=4, a run failed", "the roof fell in"]);
}

#[test]
fn a_design_does_not_win_by_serving_nobody() {
    let decision = decide(here(), "--vary=clerks=0,1,4 --minimise=desk.wait.mean+100*clerks");
    assert_eq!(decision["best"]["params"]["clerks"], 4);
    assert_says(&decision["warnings"], &["could not be chosen", "clerks=0"]);
}

/// With no seats nobody waits, and by Erlang's B formula 21% are turned away.
#[test]
fn a_design_wins_by_turning_people_away_only_if_they_are_counted() {
    let decision = decide(here(), "--vary=seats=0,50 --minimise=desk.wait.mean");
    assert_eq!(decision["best"]["params"]["seats"], 50);
    assert_says(&decision["warnings"], &["% give up or balk at desk"]);
    let decision = decide(here(), "--vary=seats=0,50 --minimise=desk.wait.mean+desk.balked/100");
    assert_eq!(decision["best"]["params"]["seats"], 0);
}

/// Four clerks have a wait of 0.174, so they may be taken or left, but not in silence.
#[test]
fn a_design_at_the_edge_of_a_constraint_is_spoken_of() {
    let say =
        |args: &str| stdout_of(&mut counter(here(), &format!("optimise --minimise=clerks {args}")));
    let mut kinds = Vec::new();
    for (seed, most) in (0..6).flat_map(|seed| [(seed, 4), (seed, 5)]) {
        let said = say(&format!(
            "--vary=clerks=3..{most} --subject-to=desk.wait.mean<=0.174+-0.1 --seed={seed}"
        ));
        let words = [
            "the choice is at the edge of",
            "too near a bound to be sure",
            "too near a bound to call",
        ];
        kinds.push(
            words.iter().position(|it| said.contains(it)).unwrap_or_else(|| panic!("{said}")),
        );
    }
    assert!((0..3).all(|kind| kinds.contains(&kind)), "{kinds:?}");
    let clear = say(FOUR_WILL_DO.replace(" --minimise=clerks", "").as_str());
    assert!(
        clear.contains("misses a constraint")
            && !clear.contains("edge")
            && !clear.contains("too near")
    );
}

#[test]
fn designs_that_are_alike_tie() {
    let decision =
        decide(here(), "--vary=clerks=3,4 --vary=seats=500,600 --minimise=desk.wait.mean");
    let [tie] = &decision["ties"].as_array().unwrap()[..] else { panic!("{decision}") };
    assert_eq!(
        (&decision["best"]["params"]["clerks"], &tie["params"]["clerks"]),
        (&4.into(), &4.into())
    );
}

#[test]
fn with_no_answer_it_shows_the_nearest() {
    let none =
        decide(here(), "--vary=clerks=3,4 --minimise=clerks --subject-to=desk.wait.mean<=0.01");
    let short =
        decide(here(), "--vary=clerks=3..6 --minimise=desk.wait.mean --tolerance=1e-6 --budget=50");
    for (decision, verdict) in [(&none, "none_meets"), (&short, "out_of_budget")] {
        assert_eq!(
            (decision["verdict"].as_str(), decision["best"].is_null()),
            (Some(verdict), true)
        );
    }
    assert_eq!(none["nearest"]["params"]["clerks"], 4);
    assert!(short["runs"].as_u64() <= Some(50) && short["nearest"].is_object(), "{short}");
}

#[test]
fn constraints_prune_a_grid_of_a_billion_before_anything_runs() {
    let grid = "--vary=clerks=3..1002 --vary=seats=1..1000 --vary=unlucky=9..1008";
    let decision = decide(
        here(),
        &format!(
            "{grid} --subject-to=clerks+unlucky=13 --subject-to=seats>=1000 --minimise=desk.wait.mean"
        ),
    );
    assert_eq!(
        (&decision["designs"], &decision["best"]["params"]["clerks"]),
        (&2.into(), &4.into())
    );
}

#[test]
fn mistakes_are_refused_with_their_place_marked() {
    for (goal, said) in [
        ("--minimise=2*clerks+", "  2*clerks+\n           ^\n"),
        ("--minimise=1+(clerks", "not closed\n  1+(clerks\n    ^\n"),
        ("--minimise=3*clerk", "  3*clerk\n    ^^^^^\n"),
        ("--minimise=clerks+desk.wait.maen", "desk.wait.mean"),
        ("--minimise=clerks/0", "divides by zero"),
        ("--minimise=desk.wait.within", "It needs a target"),
        (
            "--minimise=clerks --subject-to=desk.wait.mean=1",
            "  desk.wait.mean=1\n                ^\n",
        ),
        ("--minimise=clerks --subject-to=desk.utilisation<=85", "a share goes from 0 to 1"),
        ("--minimise=clerks --subject-to=2*clerks=7", "no design meets this"),
        (
            "--minimise=clerks --subject-to=1<=clerks<=4",
            "Give each bound as a constraint of its own",
        ),
        ("--minimise=clerks --tolerance=0", "above zero"),
        ("--tolerance=1", "--minimise or --maximise"),
    ] {
        assert_says(refusal(here(), &format!("optimise --vary=clerks=3..6 {goal}")), &[said]);
    }
}

#[test]
fn hopeless_designs_widen_no_tolerance() {
    let folder = tempfile::tempdir().unwrap();
    let goal = "--minimise=clerks+desk.queue.mean --subject-to=desk.queue.mean<=0.4";
    let tolerances = |clerks| {
        let decision = decide(folder.path(), &format!("--vary=clerks={clerks} {goal}"));
        [&decision["objective"], &decision["constraints"][0]].map(|it| it["tolerance"].as_f64())
    };
    assert_eq!(tolerances("1..5"), tolerances("4..5"));
}

#[test]
fn what_is_worse_by_less_than_the_tolerance_ties() {
    let folder = tempfile::tempdir().unwrap();
    let decision =
        decide(folder.path(), "--vary=clerks=3..6 --minimise=desk.wait.mean --tolerance=0.3");
    let ties =
        decision["ties"].as_array().unwrap().iter().map(|it| it["params"]["clerks"].as_u64());
    assert_eq!(ties.min(), Some(Some(4)), "{decision}");
}

#[test]
fn a_count_is_not_bounded_by_a_share() {
    let folder = tempfile::tempdir().unwrap();
    let args = "optimise --vary=clerks=3..6 --minimise=clerks --subject-to=desk.balked<=5%";
    assert_says(refusal(folder.path(), args), &["no share", "5% * "]);
    assert_eq!(
        stdout_of(&mut counter(folder.path(), &format!("{args}*desk.arrived"))).get(..8),
        Some("The best")
    );
}
