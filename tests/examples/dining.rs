//! `dining --picolisp` against PicoLisp.
//!
//! The first 32 lines are the paper's. Their division into steps, and the long run, come from the
//! paper's program under PicoLisp 23.2, with `des`, `pause` and `event` from the `simul.l` of 27 June
//! 2024. One call in `des` was changed, to find the earliest entry in a way that 23.2 has.

use meanwhile_tests::{Log, stdout_of};

thread_local!(static PRINTED: Log = Log::default());

/// Stands in for the standard macro in the example's code, so that each step's lines can be seen.
macro_rules! println {
    ($($arguments:tt)*) => {
        super::PRINTED.with(|log| log.push(format!($($arguments)*)))
    };
}

#[allow(dead_code)]
#[path = "../../examples/dining.rs"]
mod example;

/// What starting the philosophers prints, and then each of 13 steps.
const PAPER: [&[&str]; 14] = [
    &[
        "00:00 Aristotle thinking",
        "00:00 Kant thinking",
        "00:00 Spinoza thinking",
        "00:00 Marx thinking",
        "00:00 Russell thinking",
    ],
    &["03:00 Aristotle hungry", "03:00 Aristotle eating"],
    &["03:14 Marx hungry", "03:14 Marx eating"],
    &["03:18 Russell hungry", "03:18 Russell waiting"],
    &["03:20 Aristotle thinking"],
    &["03:20 Russell waiting", "03:21 Spinoza hungry", "03:21 Spinoza waiting"],
    &["03:34 Marx thinking"],
    &["03:34 Spinoza eating", "03:34 Russell eating", "03:49 Kant hungry", "03:49 Kant waiting"],
    &["03:54 Russell thinking", "03:54 Spinoza thinking"],
    &["03:54 Kant eating", "04:14 Kant thinking"],
    &["06:27 Aristotle hungry", "06:27 Aristotle eating"],
    &["06:47 Aristotle thinking", "06:47 Marx hungry", "06:47 Marx eating"],
    &["07:07 Marx thinking"],
    &["07:40 Russell hungry", "07:40 Russell eating"],
];

/// What the start prints, and then each step.
fn printed(steps: usize) -> Vec<Vec<String>> {
    let mut sim = example::model().scenario(["--picolisp"]).unwrap().sim().unwrap();
    // PicoLisp runs a new coroutine at once, before any step.
    sim.run_ready().unwrap();
    let mut printed = vec![PRINTED.with(Log::take)];
    for _ in 0..steps {
        sim.step().unwrap();
        printed.push(PRINTED.with(Log::take));
    }
    printed
}

#[test]
fn each_of_13_steps_prints_the_papers_lines() {
    assert_eq!(printed(13), PAPER);
}

#[test]
fn the_program_prints_the_papers_32_lines_and_then_its_report() {
    let output = stdout_of(meanwhile_tests::example("dining").args(["--picolisp", "--until=7:41"]));
    let lines = Vec::from_iter(output.lines().take_while(|line| !line.starts_with("Statistics")));
    assert_eq!((lines.len(), lines), (32, PAPER.concat()));
}

#[test]
fn five_thousand_steps_stay_equal_to_picolisp() {
    let steps = printed(5000);
    assert_eq!(steps[100], ["41:41 Aristotle thinking", "41:41 Marx hungry", "41:41 Marx eating"]);
    assert_eq!(steps[1000], ["393:27 Aristotle thinking"]);
    assert_eq!(steps[5000], ["1965:16 Aristotle thinking"]);
    assert_eq!(steps.concat().len(), 8041);

    // FNV-1a of the lines, with a line of one hyphen before each step.
    let text = |lines: &Vec<String>| String::from_iter(lines.iter().flat_map(|line| [line, "\n"]));
    let digest = Vec::from_iter(steps.iter().map(text))
        .join("-\n")
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
    assert_eq!(digest, 0x03e4_61fe_74a3_e341);
}
