use crate::{run, specimen};
use meanwhile_tests::pty::Terminal;
use meanwhile_tests::{assert_says, example, stdout_of};
use rustix::process::Signal;

const CTRL_C: &str = "\x03";

fn listening() -> Terminal {
    let mut terminal = Terminal::start(&specimen("--kind keys --realtime 1"));
    terminal.expect("listening\r\n");
    assert!(!terminal.is_restored());
    terminal
}

#[test]
fn colour_needs_a_terminal_and_no_color_turns_it_off() {
    for args in ["--help", "--until soon", "--odd"] {
        let screen = |command: &_| Terminal::start(command).finish().1;
        assert!(screen(&specimen(args)).contains('\x1b'), "{args}");
        assert!(!screen(specimen(args).env("NO_COLOR", "1")).contains('\x1b'), "{args}");
        let piped = run(args);
        assert!(!(piped.out + &piped.err).contains('\x1b'), "{args}");
    }
}

#[test]
fn a_long_run_shows_progress_and_ctrl_c_gives_the_report_so_far() {
    let mut terminal = Terminal::start(&specimen("--kind clock --until 1e10"));
    terminal.expect("% at ");
    terminal.press(CTRL_C);
    let (code, screen) = terminal.finish();
    assert_eq!(code, 130);
    assert_says(screen, &["Statistics from 0 to", "ticks", "interrupted at time"]);
}

#[test]
fn an_interrupt_takes_the_progress_bar_off_the_screen_and_nothing_else() {
    let ways: [fn(&mut Terminal); 2] = [|it| it.press(CTRL_C), |it| it.signal(Signal::TERM)];
    let screen_after = |interrupt: fn(&mut Terminal)| {
        let mut terminal = Terminal::start(&specimen("--kind clock --until 1e10"));
        let mut emulator = vt100::Parser::new(40, 120, 0);
        emulator.process(terminal.expect(" left").as_bytes());
        interrupt(&mut terminal);
        emulator.process(terminal.finish().1.as_bytes());
        emulator.screen().contents()
    };
    for interrupt in ways {
        let screen = screen_after(interrupt);
        assert!(screen.starts_with("ticking\nStatistics from 0 to"), "{screen}");
    }
}

#[test]
fn keys_reach_the_model_without_enter() {
    let mut terminal = listening();
    for (key, heard) in [("é", "Char('é')"), ("\x1b[A", "Up"), ("\r", "Enter"), ("\x1b", "Escape")]
    {
        terminal.press(key);
        let line = format!("heard {heard}\r\n");
        assert_eq!(terminal.expect(&line), line);
    }
}

#[test]
fn a_key_wakes_a_philosopher() {
    // At this speed the first would grow hungry after three hours.
    let mut terminal = Terminal::start(example("dining").args(["--realtime", "1"]));
    terminal.expect("Russell thinking\r\n");
    terminal.press("3");
    assert_eq!(terminal.expect("eating"), "00:00 Spinoza hungry\r\n00:00 Spinoza eating");
}

#[test]
fn without_keys_a_paced_day_prints_what_an_unpaced_one_does() {
    let mut terminal = Terminal::start(example("dining").args(["--realtime", "200000"]));
    let (code, screen) = terminal.finish();
    assert_eq!((code, screen), (0, stdout_of(&mut example("dining")).replace('\n', "\r\n")));
    assert!(terminal.is_restored());
}

#[test]
fn the_terminal_is_restored_however_a_key_ends_the_run() {
    let endings =
        [("s", 0, "Statistics"), (CTRL_C, 130, "Statistics"), ("p", 1, "as asked"), ("x", 7, "")];
    for (key, expected, words) in endings {
        let mut terminal = listening();
        terminal.press(key);
        let (code, screen) = terminal.finish();
        assert_eq!((code, terminal.is_restored()), (expected, true), "{key:?}");
        assert_says(screen, &[words]);
    }
}

#[test]
fn the_terminal_is_restored_after_a_signal() {
    for signal in [Signal::TERM, Signal::HUP, Signal::INT] {
        let mut terminal = listening();
        terminal.signal(signal);
        let (code, screen) = terminal.finish();
        assert_eq!((code, terminal.is_restored()), (130, true), "{signal:?}");
        assert_says(screen, &["Statistics"]);
    }
}

#[test]
fn a_second_ctrl_c_ends_a_model_that_hangs() {
    let mut terminal = listening();
    terminal.press("h");
    terminal.expect("hanging");
    terminal.press(CTRL_C.repeat(2));
    assert_eq!((terminal.finish().0, terminal.is_restored()), (130, true));
}

#[test]
fn a_run_ends_when_its_terminal_goes_away() {
    use portable_pty::{CommandBuilder, PtySize, native_pty_system};
    use std::io::{BufRead, BufReader};

    let pty = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new(specimen("").get_program());
    command.args(["--kind", "keys", "--realtime", "1"]);
    let mut child = pty.slave.spawn_command(command).unwrap();
    let mut screen = BufReader::new(pty.master.try_clone_reader().unwrap()).lines();
    assert!(screen.any(|line| line.unwrap().contains("listening")));
    std::thread::sleep(std::time::Duration::from_millis(100));
    drop((screen, pty));

    let has_ended = (0..600).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        child.try_wait().unwrap().is_some()
    });
    if !has_ended {
        let id = rustix::process::Pid::from_raw(child.process_id().unwrap().cast_signed());
        rustix::process::kill_process(id.unwrap(), Signal::KILL).unwrap();
    }
    assert!(has_ended);
}
