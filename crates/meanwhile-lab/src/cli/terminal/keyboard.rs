//! Keys as they are pressed, or as they come down a pipe.

use super::raw_mode::{enter_raw_mode, restore_terminal};
use crate::model::Key;
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use meanwhile_study::internal::Result;
use meanwhile_study::{Error, ErrorKind};
use std::io::{self, IsTerminal, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How soon the reader notices that it is no longer wanted.
const POLL: Duration = Duration::from_millis(20);
const TYPE_AHEAD: usize = 4_096;

/// `None` for a key that models do not get, such as Tab.
type Press = Option<Key>;

/// Reads keys until it is dropped, which restores the terminal.
pub(crate) struct Keyboard {
    /// `None` once the input has ended.
    keys: Option<Receiver<Press>>,
    terminal_reader: Option<(Arc<AtomicBool>, JoinHandle<()>)>,
}

impl Keyboard {
    pub(crate) fn open() -> Result<Self> {
        let (sender, keys) = sync_channel(TYPE_AHEAD);
        if !io::stdin().is_terminal() {
            thread::spawn(move || read_pipe(&sender));
            return Ok(Self { keys: Some(keys), terminal_reader: None });
        }
        enter_raw_mode().map_err(|error| {
            Error::new(
                ErrorKind::System,
                format_args!("cannot read keys from the terminal: {error}"),
            )
        })?;
        let is_wanted = Arc::new(AtomicBool::new(true));
        let reader = thread::spawn({
            let is_wanted = Arc::clone(&is_wanted);
            move || _ = read_terminal(&sender, &is_wanted)
        });
        Ok(Self { keys: Some(keys), terminal_reader: Some((is_wanted, reader)) })
    }

    /// The next key, if one comes within `patience`.
    pub(crate) fn next_key(&mut self, patience: Duration) -> Option<Key> {
        self.next_press(patience).flatten()
    }

    /// Whether any key at all has been pressed.
    pub(crate) fn take_any_key(&mut self) -> bool {
        self.next_press(Duration::ZERO).is_some()
    }

    fn next_press(&mut self, patience: Duration) -> Option<Press> {
        match self.keys.as_ref().map(|keys| keys.recv_timeout(patience)) {
            Some(Ok(key)) => return Some(key),
            Some(Err(RecvTimeoutError::Timeout)) => {}
            Some(Err(RecvTimeoutError::Disconnected)) => self.keys = None,
            None => thread::sleep(patience),
        }
        None
    }

    /// Whether more keys may come.
    pub(crate) fn is_open(&self) -> bool {
        self.keys.is_some()
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        if let Some((is_wanted, reader)) = self.terminal_reader.take() {
            is_wanted.store(false, Ordering::Relaxed);
            // crossterm never returns from reading a terminal that has hung up, so no `join`.
            let deadline = Instant::now() + 25 * POLL;
            while !reader.is_finished() && Instant::now() < deadline {
                thread::sleep(POLL / 20);
            }
            restore_terminal();
        }
    }
}

fn read_terminal(keys: &SyncSender<Press>, is_wanted: &AtomicBool) -> io::Result<()> {
    while is_wanted.load(Ordering::Relaxed) {
        if !event::poll(POLL)? {
            continue;
        }
        let Some(KeyEvent { code, modifiers, .. }) = Event::as_key_press_event(&event::read()?)
        else {
            continue;
        };
        let has_control = has_control(code, modifiers, cfg!(windows));
        let key = match code {
            KeyCode::Char('c') if has_control => {
                super::interrupt::interrupt();
                continue;
            }
            _ if has_control => None,
            KeyCode::Char(character) => Some(Key::Char(character)),
            KeyCode::Enter => Some(Key::Enter),
            KeyCode::Esc => Some(Key::Escape),
            KeyCode::Up => Some(Key::Up),
            KeyCode::Down => Some(Key::Down),
            KeyCode::Left => Some(Key::Left),
            KeyCode::Right => Some(Key::Right),
            _ => None,
        };
        // Blocking on a full buffer would leave Ctrl-C unread.
        let _ = keys.try_send(key);
    }
    Ok(())
}

/// Windows reports AltGr as Ctrl and Alt, along with the character that it types, such as `@` or `ł`.
/// A plain letter means that it typed nothing.
fn has_control(code: KeyCode, modifiers: KeyModifiers, is_windows: bool) -> bool {
    let is_typed = code.as_char().is_some_and(|character| !character.is_ascii_alphabetic());
    let is_alt_gr = is_windows && is_typed && modifiers.contains(KeyModifiers::ALT);
    modifiers.contains(KeyModifiers::CONTROL) && !is_alt_gr
}

fn read_pipe(keys: &SyncSender<Press>) {
    let mut pending = Vec::new();
    for byte in io::stdin().lock().bytes().map_while(Result::ok) {
        pending.push(byte);
        let character = match str::from_utf8(&pending) {
            Ok(text) => text.chars().next(),
            Err(error) if error.error_len().is_none() => continue,
            Err(_) => None,
        };
        pending.clear();
        let key = match character {
            Some('\n') => Key::Enter,
            Some('\x1b') => Key::Escape,
            // PowerShell starts what it pipes with a byte order mark.
            Some('\u{feff}') => continue,
            Some(character) if !character.is_control() => Key::Char(character),
            _ => continue,
        };
        if keys.send(Some(key)).is_err() {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_alt_gr_types_on_windows_is_no_control_key() {
        let alt_gr = KeyModifiers::CONTROL | KeyModifiers::ALT;
        for typed in ['@', '[', '\\', '€', 'ł', '2'].map(KeyCode::Char) {
            assert!(!has_control(typed, alt_gr, true));
            assert!(!has_control(typed, alt_gr | KeyModifiers::SHIFT, true));
            assert!(has_control(typed, KeyModifiers::CONTROL, true));
            assert!(has_control(typed, alt_gr, false));
        }
        assert!(has_control(KeyCode::Char('c'), alt_gr, true));
        assert!(has_control(KeyCode::Up, alt_gr, true));
    }
}
