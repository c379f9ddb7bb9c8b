use crate::{console, output, script};
use meanwhile_tests::assert_says;
use meanwhile_tests::process::{feed, into_closing_pipe};

#[test]
fn a_step_is_one_resume_and_des_is_one_instant() {
    let steps = "\
At 0, b#1 ran and waits until 1.
c#2
a#3
At 0, a#3 ran and waits until 1.
bAt 1, b#1 ran and has ended.
caAt 1, nothing more can happen.
";
    assert_eq!(output("--kind ties", "step; ready; step 2; step; step 9"), steps);
    assert_eq!(output("--kind ties", "des; des"), "bcaAt 1.\nAt 1, nothing more can happen.\n");
}

#[test]
fn the_end_of_the_run_binds_only_a_bare_run() {
    let run = script("--kind fickle --until 1h", "run; run; run for 30s; run 2h; run 5; metrics");
    assert_eq!(run.out, "At 60, the end of the run.\nAt 60.5.\nAt 120.\nticks  119\n");
    assert_says(run.err, &["line 2: the run was to end at 60", "line 5: 5 is in the past"]);
}

#[test]
fn however_it_is_driven_the_warm_up_ends_on_time() {
    for way in ["run 12", "step 12", "des 11", "break when ticks < 0; run 12", "run 10; step"] {
        let text = output("--kind fickle --warm-up 9.5", &format!("{way}; run 20; report"));
        assert_says(text, &["warm-up ended at 9.5", "from 9.5 to 20", "ticks     10"]);
    }
}

#[test]
fn a_console_run_gives_the_report_of_a_plain_run() {
    let plain = meanwhile_tests::stdout_of(
        std::process::Command::new(env!("CARGO_BIN_EXE_specimen"))
            .args(["--until=99", "--warm-up=7"]),
    );
    let text = output(
        "--until 99 --warm-up 7",
        "step 3; des 9; agents; settle; run 50; back 20; run; report",
    );
    assert!(text.ends_with(&plain[plain.find("Statistics").unwrap()..]), "{text}");
}

#[test]
fn a_model_that_stops_can_be_run_on() {
    for way in ["run", "run 8", "step 100", "break on nobody; run"] {
        assert_says(
            output("--kind stop", &format!("{way}; run 8")),
            &["At 5, the model called `stop`.\nAt 8."],
        );
    }
}

#[test]
fn why_follows_the_holders_and_a_deadlock_can_be_resolved() {
    let run = script("--kind deadlock", "run; why left; resources; capacity b 2; run; agents");
    let expected = "\
At 1, nothing more can happen.
left#1 waits for b (held by right#2)
  right#2 waits for a (held by left#1)
    left#1 (see above)
a  1 of 1 in use; held by left#1; awaited by right#2
b  1 of 1 in use; held by right#2; awaited by left#1
The capacity of b was 1, and is now 2.
At 1, nothing more can happen.
There are no agents.
";
    assert_eq!((run.code, &*run.out), (Some(0), expected));
    assert_says(run.err, &["warning: deadlock: left#1 waits for b"]);
    assert_eq!(script("--kind deadlock", "run").code, Some(1));
}

#[test]
fn events_wakes_and_keys_reach_the_model() {
    for change in ["event bell", "wake manager", "wake #2", "key x"] {
        let text =
            output("", &format!("run 0.5; {change}; ready; settle; metrics inspection.count"));
        assert_says(text, &["\nmanager#2\nAt 0.5.\ninspection.count  1\n"]);
    }
    assert_says(
        output("--kind keys", "settle; key up; settle; key space; settle"),
        &["heard Up", "heard Char(' ')"],
    );
    assert_says(
        script("", "settle; wake #4").err,
        &["customer#4 waits for till (held by customer#3)"],
    );
}

#[test]
fn live_parameters_of_each_type_take_effect() {
    // Five come at each of 0, 10 and 20; then the door is shut.
    let lines =
        "set gap 10; set batch = 5; run 25; set OPEN no; run 99; params; metrics till.arrived";
    assert_says(output("", lines), &["batch  5\ngap    10\nopen   false\ntill.arrived  15\n"]);
    let refused = script("", "set batch 256; set gap NaN; set open 2; set gaps 1; changes");
    assert_says(
        refused.err,
        &["from 0 to 255", "gap is a number", "true or false", "Did you mean \"gap\"?"],
    );
    assert_eq!(refused.out, "You have changed nothing.\n");
}

#[test]
fn a_name_that_fits_several_things_is_refused() {
    let run = script("--kind twins", "capacity till 2; capacity west/till 2; why door; resources");
    assert_says(run.err, &["could be east/till, west/till", "could be east/door#1, west/door#3"]);
    assert_says(run.out, &["east/till  0 of 1 in use\nwest/till  0 of 2 in use"]);
}

#[test]
fn the_trace_is_printed_only_while_it_is_on() {
    let text =
        output("--kind fickle", "run 2; trace on; run 3; trace off; run 4; trace on pause; run 5");
    let events =
        Vec::from_iter(text.lines().filter(|line| line.contains("clock#1")).map(str::trim));
    assert_eq!(events, ["2 clock#1: resume", "2 clock#1: pause 1", "4 clock#1: pause 1"]);
}

#[test]
fn breakpoints_stop_every_way_of_running() {
    for way in ["run", "run 50", "step 50", "des 50"] {
        let halt = |breakpoint| output("--kind fickle", &format!("run 2; {breakpoint}; {way}"));
        assert_says(halt("break at 6.5"), &["Breakpoint 1, at 6.5.\nAt 6.5."]);
        assert_says(halt("break on clock"), &["Breakpoint 1, on clock.\nAt 2"]);
        assert_says(halt("break when ticks >= 7"), &["ticks >= 7: it is 7.\nAt 7"]);
    }
    assert_says(output("--kind fickle", "break when TICKS > 1; run"), &["when ticks > 1: it is 2"]);
    assert_says(script("", "break when gap < 9").err, &["warning: gap is 4 already"]);
    assert_says(output("", "break on customer#6; run"), &["At 4, customer#6 ran and waits"]);
    assert_says(output("--kind ties", "break at 9; run"), &["At 1, nothing more can happen."]);
}

#[test]
fn a_condition_breaks_each_time_that_it_becomes_true() {
    let lines = "break when ticks > 2; run 9; run 9; clear; run 20; break; delete 1; clear; run 20";
    let text = output("--kind fickle", lines);
    let halts = Vec::from_iter(
        text.lines().filter_map(|line| line.strip_prefix("At ")?.split([',', '.']).next()),
    );
    assert_eq!(halts, ["3", "9", "11", "20"]);
    assert_says(text, &["\n1  when ticks > 2\nDeleted 1 breakpoint."]);
}

#[test]
fn a_long_listing_is_cut_short_unless_all_is_asked_for() {
    let lines =
        |command: &str| output("--kind crowd", &format!("settle; {command}")).lines().count() - 1;
    assert_eq!([lines("agents"), lines("calendar all"), lines("agents #4999")], [31, 5_000, 1]);
    assert_says(output("--kind crowd", "ready"), &["and 4970 more"]);
}

#[test]
fn no_mistyped_line_ends_the_session_or_changes_the_run() {
    let mistakes = "rnu;run -1;run NaN;run 1e30;run for 18446744073;step 0;step 99999999999999999999999;des x;\
        back 99;back -1;why;why nobody;wake #0;wake #99999999999999999999;event;event belle;key;key shift;\
        capacity till;capacity till -1;capacity till 1.5;capacity 3;set;set gap;set = 1;trace;trace maybe;\
        break at;break on;break when;break when served;break when served <> 1;break > 3;break served > x;\
        delete;delete 7;help me;report nothing;clear all;quit now;\";\0;\x1b[A;é";
    let mut input =
        format!("run 9\n{}\n{}\n", mistakes.replace(';', "\n"), "x".repeat(1 << 20)).into_bytes();
    input.extend(b"\xff\xfe\n\n# a comment\r\nrun 20\r\nreport");
    let run = feed(&mut console(""), input);
    assert_eq!((run.code, run.out), (Some(2), output("", "run 9; run 20; report")));
    let count = mistakes.split(';').count() + 2;
    assert_eq!(run.err.matches("error: line ").count(), count, "{}", run.err);
    assert_says(
        run.err,
        &["line 2: there is no command \"rnu\". Did you mean `run`?", &format!("{count} lines")],
    );
}

#[test]
fn the_manual_has_every_command_that_help_lists() {
    let help = output("", "help");
    let usages = help.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names = Vec::from_iter(usages.filter(|name| !name.is_empty()));
    assert!(names.contains(&"back"));
    for name in names {
        assert_says(output("", &format!("help {name}")), &[&format!("`{name}")]);
        assert_says(include_str!("../../docs/console.md"), &[&format!("`{name}")]);
    }
}

#[test]
fn quit_ends_a_script_and_so_does_a_closed_pipe() {
    assert_eq!(
        output("--kind fickle --echo", "run 2;quit;run 3"),
        "specimen 0> run 2\nAt 2.\nspecimen 2> quit\n"
    );
    for (args, lines) in [("--kind fickle", "trace on\nrun"), ("", "run")] {
        assert_eq!(into_closing_pipe(console(args), lines).code(), Some(0), "{lines}");
    }
}
