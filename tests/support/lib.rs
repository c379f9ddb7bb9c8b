//! What the test binaries share.

pub mod process;
#[cfg(unix)]
pub mod pty;
pub mod steps;

use meanwhile::rand::SeedableRng;
use meanwhile::{Error, Sim, now, pause};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::cell::RefCell;
use std::fmt::Display;
use std::path::PathBuf;
use std::process::Command;
use std::rc::Rc;
use std::sync::OnceLock;

/// Lines that agents write and a test reads.
#[derive(Clone, Debug, Default)]
pub struct Log(Rc<RefCell<Vec<String>>>);

impl Log {
    /// Adds a line, after the simulated time.
    pub fn note(&self, line: impl Display) {
        self.push(format!("{} {line}", now()));
    }

    /// Adds a line as it is.
    pub fn push(&self, line: String) {
        self.0.borrow_mut().push(line);
    }

    /// The lines since the last call.
    pub fn take(&self) -> Vec<String> {
        self.0.take()
    }
}

/// Runs its closure when it is dropped.
pub struct OnDrop(Option<Box<dyn FnOnce()>>);

impl OnDrop {
    /// Keeps `action` until then.
    pub fn new(action: impl FnOnce() + 'static) -> Self {
        Self(Some(Box::new(action)))
    }
}

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(|action| action());
    }
}

impl std::fmt::Debug for OnDrop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("OnDrop")
    }
}

/// A seeded generator for making up test cases.
pub fn generator(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Runs `main` as the first agent of a new simulation, to the end, and checks that it finished.
#[track_caller]
pub fn simulate(main: impl Future + 'static) -> Sim {
    let mut sim = Sim::new();
    let main = sim.spawn("main", main);
    sim.run().unwrap();
    assert!(main.is_finished(), "{}", sim.snapshot());
    sim
}

/// The error with which `main`, started at time 12, ends the run.
#[track_caller]
pub fn failure(main: impl Future + 'static) -> Error {
    let mut sim = Sim::new();
    sim.spawn("culprit", after(12, main));
    let error = sim.run().unwrap_err();
    assert_eq!(sim.now(), 12);
    error
}

/// Awaits `future` after a pause.
pub async fn after<F: Future>(delay: impl meanwhile::IntoSpan, future: F) -> F::Output {
    pause(delay).await;
    future.await
}

/// Asserts that `text` contains every one of `parts`.
#[track_caller]
pub fn assert_says(text: impl Display, parts: &[&str]) {
    let text = text.to_string();
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in: {text}"));
}

/// Asserts that two numbers differ by rounding at most.
#[track_caller]
pub fn assert_close(actual: impl Into<Option<f64>>, expected: f64) {
    let actual = actual.into().expect("there is data");
    assert!(
        (actual - expected).abs() <= 1e-9 * expected.abs().max(1.0),
        "{actual} is not {expected}"
    );
}

/// The program built from an example. The examples are brought up to date first.
pub fn example_path(name: &str) -> PathBuf {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    let folder = FOLDER.get_or_init(|| {
        let test = std::env::current_exe().unwrap();
        let profile = test.ancestors().nth(2).unwrap();
        // Under Wine there is no cargo to call.
        if std::env::var_os("MEANWHILE_EXAMPLES_BUILT").is_some() {
            return profile.join("examples");
        }
        let mut build = Command::new(env!("CARGO"));
        build.args(["build", "--quiet", "--workspace", "--examples"]);
        build.args(profile.ends_with("release").then_some("--release"));
        // Build scripts watch these, and would run again for a change in them.
        for (variable, _) in std::env::vars_os() {
            let name = variable.to_string_lossy();
            if name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_") {
                build.env_remove(variable);
            }
        }
        assert!(build.status().unwrap().success(), "the examples do not build");
        profile.join("examples")
    });
    folder.join(name).with_extension(std::env::consts::EXE_EXTENSION)
}

/// A command that runs an example.
pub fn example(name: &str) -> Command {
    Command::new(example_path(name))
}

/// What a command prints on standard output. It must succeed.
#[track_caller]
pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
