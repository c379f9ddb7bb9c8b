use crate::console;
use meanwhile_tests::assert_says;
use meanwhile_tests::process::{signal, wait_or_kill};
use meanwhile_tests::pty::Terminal;
use rustix::process::Signal;
use std::io::{Read, Write};
use std::process::{Command, Stdio};

const UP: &str = "\x1b[A";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";

fn at_prompt(command: &Command) -> Terminal {
    let mut terminal = Terminal::start(command);
    terminal.expect("specimen 0> ");
    terminal
}

/// Types `keys`, and waits for `reply` and then the next prompt.
#[track_caller]
fn exchange(terminal: &mut Terminal, keys: impl AsRef<[u8]>, reply: &str) -> String {
    terminal.press(keys);
    terminal.expect(reply) + &terminal.expect("> ")
}

#[test]
fn tab_completes_commands_and_names() {
    let mut terminal = at_prompt(&console(""));
    exchange(&mut terminal, "sett\t\r", "At 0.");
    exchange(&mut terminal, "wh\tMan\t\r", "manager#2 waits");
    exchange(&mut terminal, "cap\tt\t3\r", "till was 1, and is now 3");
    exchange(&mut terminal, "set b\t4\r", "batch was 2, and is now 4");
    exchange(&mut terminal, "event b\t\r", "waited for bell");
    exchange(&mut terminal, "break w\ttill.ut\t> 2\r", "when till.utilisation > 2, is set");
    exchange(&mut terminal, "help rest\t\r", "`restart`: start again");
    assert_says(exchange(&mut terminal, "re\t", "resources"), &["restart", "ready"]);
}

#[test]
fn history_is_kept_within_a_session_and_for_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = console("--kind fickle");
    let mut terminal = at_prompt(command.env("XDG_STATE_HOME", folder.path()));
    exchange(&mut terminal, "run for 7\r", "At 7.");
    exchange(&mut terminal, format!("{UP}\r"), "At 14.");
    terminal.press(CTRL_D);
    assert_eq!((terminal.finish().0, terminal.is_restored()), (0, true));
    exchange(&mut at_prompt(&command), format!("{UP}\r"), "At 7.");
}

#[test]
fn a_key_or_ctrl_c_stops_a_run_which_can_then_go_on() {
    let mut terminal = at_prompt(&console("--kind clock"));
    for (line, key) in [("run\r", "x"), ("run\r", CTRL_C), ("step 999999999999\r", "\t")] {
        terminal.press(line);
        terminal.expect("Press a key to stop.");
        exchange(&mut terminal, key, "you stopped the run.");
    }
    assert!(!exchange(&mut terminal, "back 3\r", "Back at 3.").contains("ticking"));
    exchange(&mut terminal, "metrics\r", "ticks  2");
    terminal.press("quit\r");
    assert_eq!((terminal.finish().0, terminal.is_restored()), (0, true));
}

#[test]
fn a_key_stops_a_replay_and_nothing_is_lost() {
    let mut terminal = at_prompt(&console("--kind slow-again"));
    exchange(&mut terminal, "run 9000\r", "At 9000.");
    terminal.press("back 8000\r");
    terminal.expect("Press a key to stop.");
    exchange(&mut terminal, "x", "Still at 9000.");
    exchange(&mut terminal, "metrics\r", "ticks  8999");
}

#[test]
fn the_prompt_outlives_mistakes_ctrl_c_and_a_panic() {
    let mut terminal = at_prompt(&console("--kind fragile"));
    exchange(&mut terminal, "stpe\r", "Did you mean `step`?");
    exchange(&mut terminal, b"\xff", "not UTF-8");
    for _ in 0..3 {
        exchange(&mut terminal, format!("run{CTRL_C}"), "To leave");
    }
    exchange(&mut terminal, "run\r", "`back 5` returns");
    exchange(&mut terminal, "back 5\r", "Back at 5.");
    terminal.press(CTRL_D);
    assert_eq!(terminal.finish().0, 0);
}

#[test]
fn pasted_lines_and_those_typed_ahead_are_all_obeyed() {
    let mut terminal = at_prompt(&console("--kind fickle"));
    exchange(&mut terminal, "\x1b[200~run 3\nrun for 4\x1b[201~\r", "At 7.");
    exchange(&mut terminal, "run 10\rrun for 1\r", "At 11.");
}

#[test]
fn a_signal_to_terminate_ends_the_console_with_the_terminal_restored() {
    for is_running in [false, true] {
        let mut terminal = at_prompt(&console("--kind clock"));
        if is_running {
            terminal.press("run\r");
            terminal.expect("Press a key to stop.");
        }
        terminal.expect_raw_mode();
        terminal.signal(Signal::TERM);
        assert_eq!((terminal.finish().0, terminal.is_restored()), (130, true));
    }
}

#[test]
fn ctrl_c_ends_a_script_whether_it_is_running_or_waiting_for_a_line() {
    for lines in ["run 2\n", "run\nrun\n"] {
        let mut command = console("--kind clock");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(lines.as_bytes()).unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        signal(child.id(), Signal::INT);
        assert_eq!(wait_or_kill(&mut child).code(), Some(130));
    }
}
