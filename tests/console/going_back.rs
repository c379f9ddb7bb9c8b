use crate::{output, script};
use meanwhile::rand::RngExt;
use meanwhile::rand::seq::IndexedRandom;
use meanwhile_tests::{assert_says, generator};

/// Shows the state, and all that follows from it.
const LOOK: &str = "help quit; status; changes all; agents all; calendar all; params; metrics all; \
                    trace on; run for 30; metrics all";

const MOVES: [&str; 8] =
    ["step", "step", "step 3", "des", "des 2", "settle", "run for 2", "run for 4.5"];
const CHANGES: [&str; 9] = [
    "event bell",
    "wake door",
    "key k",
    "capacity till 3",
    "capacity till 1",
    "set gap 2",
    "set batch 3",
    "set batch 1",
    "clear",
];

fn random_lines(seed: u64) -> Vec<&'static str> {
    let mut random = generator(seed);
    let mut line = || {
        let lines: &[_] = if random.random_bool(0.6) { &MOVES } else { &CHANGES };
        *lines.choose(&mut random).unwrap()
    };
    (0..25).map(|_| line()).collect()
}

#[track_caller]
fn state_after(args: &str, lines: &str) -> String {
    let out = script(args, &format!("{lines}; {LOOK}")).out;
    out.split_once("`quit`").unwrap().1.to_owned()
}

#[test]
fn going_back_gives_the_state_of_a_run_that_never_went_on() {
    for seed in 0..45 {
        let ties = ["scheduled", "name", "shuffled"][seed as usize % 3];
        let args = format!("--seed {seed} --ties {ties} --warm-up 6");
        let [past, future] = [seed, seed + 100].map(|seed| random_lines(seed).join(";"));

        let by_time = state_after(&args, &format!("{past}; run 120; step; {future}; back 120"));
        assert_eq!(by_time, state_after(&args, &format!("{past}; run 120")), "{args}: {past}");
        let undone =
            state_after(&args, &format!("{past}; step 2; set gap 9; run for 9; back; back; back"));
        assert_eq!(undone, state_after(&args, &past), "{args}: {past}");
        assert_eq!(state_after(&args, &format!("{past}; restart")), state_after(&args, ""));
    }
}

#[test]
fn the_place_of_a_change_within_an_instant_is_kept() {
    // The door opens at 0 with the first step, so only the first of these lets in five.
    for (lines, arrived) in [("set batch 5; step", 5), ("step; set batch 5", 2)] {
        let text = output("", &format!("{lines}; run 30; back 1; metrics till.arrived"));
        assert_says(text, &[&format!("Back at 1.\ntill.arrived  {arrived}\n")]);
    }
}

#[test]
fn the_replay_prints_nothing_and_says_what_it_undid() {
    let lines = "trace on; run 10; set gap 3; run 20; capacity till 2; run 30";
    let (before, after) = (script("", lines), script("", &format!("{lines}; back 10; changes")));
    assert_says(&before.err, &["logged at"]);
    assert_eq!(after.err, before.err);
    assert_eq!(
        after.out,
        before.out + "Back at 10. Undone: `capacity till 2` at 20.\n10  set gap 3\n"
    );
}

#[test]
fn the_trace_and_breakpoints_outlive_going_back() {
    let text = output("--kind clock", "trace on; break when ticks = 2; run; back 0; run");
    assert_eq!(
        (text.matches("2 clock#1: resume").count(), text.matches("it is 2").count()),
        (2, 2)
    );
}

#[test]
fn going_back_to_the_warm_up_brings_it_back() {
    let text = output("--kind clock --warm-up 10", "run 20; back 5; report; run 20; report");
    assert_says(text, &["from 0 to 5", "from 10 to 20"]);
}

#[test]
fn a_failed_model_can_be_inspected_and_taken_back() {
    let run =
        script("--kind fragile", "run; step; set limit 9; metrics; back 5; set limit 9; run 8");
    assert_eq!(run.out, "ticks  5\nBack at 5.\nlimit was 5, and is now 9.\nAt 8.\n");
    assert_eq!((run.code, run.err.matches("`back 5` returns").count()), (Some(0), 3));
    assert_eq!(output("--kind fragile", "run 2; run; back"), "At 2.\nBack at 2.\n");
    assert_eq!(script("--kind fragile", "run").code, Some(1));
}

#[test]
fn a_model_that_does_not_repeat_itself_is_found_out_and_left_as_it_was() {
    let run = script("--kind fickle", "run 5; run 9; back 7; metrics");
    assert_says(run.err, &["cannot go back: by time 5 the replay differs"]);
    assert_eq!(run.out, "At 5.\nAt 9.\nticks  8\n");
}
