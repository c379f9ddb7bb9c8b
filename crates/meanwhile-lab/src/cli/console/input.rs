//! Where commands come from: a prompt, or a script on standard input.

use super::editor::Editor;
use super::session::Session;
use crate::cli::terminal::{exit_on_signals, print, remark, report_error, take_interrupt};
use meanwhile_study::internal::{Result, counted};
use meanwhile_study::{Error, ErrorKind, Scenario};
use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal};
use std::rc::Rc;

/// Obeys standard input until it ends. With `echoes`, a script's lines are printed as if typed.
pub(super) fn obey_input(scenario: &Scenario, echoes: bool) -> Result<()> {
    let is_interactive = io::stdin().is_terminal();
    exit_on_signals(!is_interactive);
    let session = Session::start(scenario, is_interactive)?;
    if is_interactive { converse(session) } else { follow_script(session, echoes) }
}

fn converse(session: Session) -> Result<()> {
    remark(session.greeting());
    let session = Rc::new(RefCell::new(session));
    let mut editor = Editor::open(&session)?;
    loop {
        let prompt = session.borrow().prompt();
        let Some(text) = editor.read(&prompt)? else { return Ok(()) };
        let mut session = session.borrow_mut();
        // A paste brings several lines at once.
        for line in text.lines() {
            take_interrupt();
            match session.obey(line) {
                Err(error) if is_fatal(&error) => return Err(error),
                Err(error) => report_error(error),
                Ok(()) if session.has_quit => return Ok(()),
                Ok(()) => {}
            }
        }
    }
}

fn follow_script(mut session: Session, echoes: bool) -> Result<()> {
    let mut mistakes = 0;
    for (number, line) in (1_u64..).zip(io::stdin().lock().split(b'\n')) {
        let line = line.map_err(|error| Error::file("read", "standard input".as_ref(), &error))?;
        let line = String::from_utf8_lossy(&line);
        if echoes && !line.trim().is_empty() {
            print(format_args!("{}{}", session.prompt(), line.trim()))?;
        }
        match session.obey(&line) {
            Err(error) if is_fatal(&error) => return Err(error),
            Err(error) => {
                mistakes += u64::from(error.kind() == ErrorKind::Input);
                report_error(format_args!("line {number}: {error}"));
            }
            Ok(()) if session.has_quit => break,
            Ok(()) => {}
        }
    }
    session.verdict()?;
    match mistakes {
        0 => Ok(()),
        _ => Err(Error::input(format!("{} could not be obeyed", counted(mistakes, "line")))),
    }
}

fn is_fatal(error: &Error) -> bool {
    !matches!(error.kind(), ErrorKind::Input | ErrorKind::Model)
}
