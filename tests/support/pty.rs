//! Running a program on a real pseudo-terminal.

use crate::process::{PATIENCE, eventually, signal};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::process::Signal;
use std::io::{Read, Write};
use std::process::Command;
use std::sync::mpsc::{Receiver, channel};
use std::time::Instant;

/// A terminal with a program on it, which is killed when this is dropped.
pub struct Terminal {
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
    modes_at_first: String,
    _state_folder: tempfile::TempDir,
}

impl Terminal {
    /// Starts the program of `command`, with its arguments and variables.
    pub fn start(command: &Command) -> Self {
        let size = PtySize { rows: 40, cols: 120, ..PtySize::default() };
        let pair = native_pty_system().openpty(size).unwrap();
        let state_folder = tempfile::tempdir().unwrap();
        let mut builder = CommandBuilder::new(command.get_program());
        builder.args(command.get_args());
        for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            builder.env_remove(variable);
        }
        builder.env("TERM", "xterm");
        builder.env("RUST_BACKTRACE", "0");
        builder.env("XDG_STATE_HOME", state_folder.path());
        command.get_envs().for_each(|(name, value)| builder.env(name, value.unwrap()));

        let modes_at_first = modes(&*pair.master);
        let child = pair.slave.spawn_command(builder).unwrap();
        let (sender, screen) = channel();
        let mut reader = pair.master.try_clone_reader().unwrap();
        std::thread::spawn(move || {
            let mut buffer = [0; 4_096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        Self {
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            child,
            screen,
            unread: Vec::new(),
            modes_at_first,
            _state_folder: state_folder,
        }
    }

    /// Types these keys.
    pub fn press(&mut self, keys: impl AsRef<[u8]>) {
        self.keyboard.write_all(keys.as_ref()).unwrap();
    }

    /// Waits for `text` to appear, and returns all that came since the last call, through that.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        let began = Instant::now();
        loop {
            if let Some(start) =
                self.unread.windows(text.len()).position(|it| it == text.as_bytes())
            {
                let seen = Vec::from_iter(self.unread.drain(..start + text.len()));
                return String::from_utf8_lossy(&seen).into_owned();
            }
            match self.screen.recv_timeout(PATIENCE.saturating_sub(began.elapsed())) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Whether the terminal's modes are as they were before the program started.
    pub fn is_restored(&self) -> bool {
        modes(&*self.master) == self.modes_at_first
    }

    /// Waits until the program has changed the terminal's modes, to read keys.
    #[track_caller]
    pub fn expect_raw_mode(&self) {
        eventually(|| (!self.is_restored()).then_some(())).expect("the modes never changed");
    }

    /// Sends the program a signal.
    pub fn signal(&self, which: Signal) {
        signal(self.child.process_id().unwrap(), which);
    }

    /// Waits for the program to end, and returns its exit code and all that is still unread.
    #[track_caller]
    pub fn finish(&mut self) -> (u32, String) {
        let status = eventually(|| self.child.try_wait().unwrap()).expect("the program runs on");
        self.unread.extend(self.screen.iter().flatten());
        (status.exit_code(), String::from_utf8_lossy(&self.unread).into_owned())
    }
}

fn modes(terminal: &dyn MasterPty) -> String {
    let modes = terminal.get_termios().unwrap();
    format!("{:?}", (modes.input_flags, modes.output_flags, modes.local_flags, modes.control_chars))
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            self.signal(Signal::KILL);
            let _ = self.child.wait();
        }
    }
}

impl std::fmt::Debug for Terminal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Terminal").field("child", &self.child).finish_non_exhaustive()
    }
}
