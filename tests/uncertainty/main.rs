//! How sure an answer is: input error, the spread of runs, derived metrics, sensitivity and validation.

#[allow(dead_code, reason = "the benchmark uses the rest")]
#[path = "../models/calibration.rs"]
mod calibration;
mod cover;
mod derived;
mod input_error;
mod inputs;
mod sensitivity;
mod validation;

use meanwhile_tests::example;
use meanwhile_tests::process::{Finished, feed};
use serde_json::Value;
use tempfile::TempDir;

/// A folder with `visits.xlsx`, in which to run the `centre` example.
struct Centre(TempDir);

impl Centre {
    fn new() -> Self {
        let centre = Self(tempfile::tempdir().unwrap());
        centre.write("visits.xlsx", include_bytes!("../../examples/visits.xlsx"));
        centre
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Single quotes hold words together.
    fn run(&self, line: &str) -> Finished {
        let mut command = example("centre");
        for (place, part) in line.split('\'').enumerate() {
            match place % 2 {
                0 => command.args(part.split_whitespace()),
                _ => command.arg(part),
            };
        }
        feed(command.current_dir(&self.0), "")
    }

    #[track_caller]
    fn says(&self, line: &str) -> String {
        let finished = self.run(line);
        assert_eq!(finished.code, Some(0), "{line}: {}", finished.err);
        finished.out
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.says(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    fn refusal(&self, line: &str) -> String {
        let finished = self.run(line);
        assert_eq!(finished.code, Some(2), "{line}: {}", finished.err);
        finished.err
    }

    /// Its `command` gives the same again.
    #[track_caller]
    fn assert_repeats(&self, answer: &Value) {
        // Windows quotes a command in another way.
        if !cfg!(windows) {
            let (_, line) = answer["command"].as_str().unwrap().split_once("centre ").unwrap();
            assert!(self.json(line) == *answer, "{line}");
        }
    }
}

/// Every field of `old` is in `new`, with the same value but for rounding.
#[track_caller]
fn assert_has(new: &Value, old: &Value) {
    match old {
        Value::Object(fields) => fields.iter().for_each(|(name, it)| assert_has(&new[name], it)),
        Value::Array(items) => items.iter().zip(0..).for_each(|(it, at)| assert_has(&new[at], it)),
        Value::Number(it) => meanwhile_tests::assert_close(new.as_f64(), it.as_f64().unwrap()),
        _ => assert_eq!(new, old),
    }
}
