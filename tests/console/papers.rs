use meanwhile_tests::process::feed;
use meanwhile_tests::{assert_says, example};

/// What each line of a script printed.
fn replies(model: &str, args: &[&str], lines: &[&str]) -> Vec<String> {
    let run = feed(example(model).args(["console", "--echo"]).args(args), lines.join("\n"));
    assert_eq!((run.code, &*run.err), (Some(0), ""));
    let mut replies = Vec::<String>::new();
    for line in run.out.lines() {
        match line.starts_with(model) {
            true => replies.push(String::new()),
            false => *replies.last_mut().unwrap() += &format!("{line}\n"),
        }
    }
    replies
}

#[test]
fn dining_shows_the_calendar_of_the_picolisp_paper() {
    let lines = ["settle", "ready", "calendar", "des", "des", "des", "des 10"];
    let replies = replies("dining", &["--picolisp"], &lines);
    assert_eq!(replies[1], "Nobody is ready.\n");
    assert_eq!(
        replies[2],
        "180  Aristotle#1\n194  Marx#4\n198  Russell#5\n201  Spinoza#3\n229  Kant#2\n"
    );
    assert_eq!(replies[3], "03:00 Aristotle hungry\n03:00 Aristotle eating\nAt 180.\n");
    assert_eq!(replies[5], "03:18 Russell hungry\n03:18 Russell waiting\nAt 198.\n");
    assert!(replies[6].ends_with("07:40 Russell hungry\n07:40 Russell eating\nAt 460.\n"));
}

#[test]
fn telephone_does_what_the_codesim_paper_does() {
    let lines = [
        "run 20",
        "report",
        "trace on",
        "run 22",
        "trace off",
        "run 25",
        "metrics",
        "clear",
        "metrics",
        "report",
    ];
    let replies = replies("telephone", &[], &lines);
    let plain = meanwhile_tests::stdout_of(&mut example("telephone"));
    assert_eq!(replies[1], plain);
    assert_says(&plain, &["from 0 to 20", "hold_time", "on_hold", "aborted", "call_time"]);

    assert_says(&replies[3], &["release line", "acquire line"]);
    for event in replies[3].strip_suffix("At 22.\n").unwrap().lines() {
        let time: f64 = event.split_whitespace().next().unwrap().parse().unwrap();
        assert!((20.0..22.0).contains(&time), "{event}");
    }
    assert_eq!(replies[5], "At 25.\n");

    let metric = |reply: usize, name: &str| -> u32 {
        let value =
            replies[reply].lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok());
        value.unwrap()
    };
    for name in ["hold_time.count", "call_time.count", "aborted"] {
        assert!(metric(6, name) > 0 && metric(8, name) == 0, "{name}");
    }
    assert!(metric(6, "on_hold") > 0 && metric(8, "on_hold") == metric(6, "on_hold"));
    assert_says(&replies[9], &["from 25 to 25"]);
}

#[test]
fn the_sessions_in_the_manual_are_real() {
    let manual = include_str!("../../docs/console.md").replace('\r', "");
    let blocks = manual.split("```console\n$ cargo run --example ").skip(1);
    let sessions = Vec::from_iter(blocks.map(|block| block.split("```").next().unwrap()));
    assert!(!sessions.is_empty());
    for session in sessions {
        let (command, screen) = session.split_once('\n').unwrap();
        let (model, args) = command.split_once(" -- ").unwrap();
        let typed =
            screen.lines().filter_map(|line| Some(line.strip_prefix(model)?.split_once("> ")?.1));
        let run = feed(
            example(model).args(args.split(' ')).arg("--echo"),
            Vec::from_iter(typed).join("\n"),
        );
        assert_eq!(run.out, screen);
    }
}
