//! Replays every `*.jsonl` file in the folder named by `MEANWHILE_CASES`, or else in `tests/cases`.
//! The start of a file's name says what its cases are.

mod haymond;
mod kernel;
mod resources;

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};

/// Replays a case, and says how it differs from what is expected.
type Replay = fn(Value) -> Result<(), String>;

const KINDS: &[(&str, Replay)] =
    &[("haymond", haymond::replay), ("kernel", kernel::replay), ("resources", resources::replay)];

fn replay_folder(folder: &Path) -> Result<usize, String> {
    let entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "jsonl"));
    files.sort();
    let (mut cases, mut failures) = (0, Vec::new());
    for file in files {
        let name = file.file_name().unwrap().to_string_lossy();
        let Some((_, replay)) = KINDS.iter().find(|(kind, _)| name.contains(kind)) else {
            failures.push(format!("{name}: no replay is known for a file of this name"));
            continue;
        };
        let text = fs::read_to_string(&file).unwrap();
        for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
            cases += 1;
            let outcome = serde_json::from_str(line).map_err(not_understood).and_then(replay);
            failures.extend(outcome.err().map(|why| format!("{name}:{}: {why}", index + 1)));
        }
    }
    match (cases, failures.is_empty()) {
        (0, true) => Err(format!("no cases in {}", folder.display())),
        (_, true) => Ok(cases),
        (_, false) => Err(failures.join("\n")),
    }
}

fn not_understood(error: serde_json::Error) -> String {
    format!("not understood: {error}")
}

/// Compares two lists, and names the first item that differs.
fn compare<T: PartialEq + std::fmt::Debug>(
    what: &str,
    actual: &[T],
    expected: &[T],
) -> Result<(), String> {
    match (0..actual.len().max(expected.len())).find(|i| actual.get(*i) != expected.get(*i)) {
        Some(i) => Err(format!("{what} {i} is {:?}, not {:?}", actual.get(i), expected.get(i))),
        None => Ok(()),
    }
}

fn own_cases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("cases")
}

#[test]
fn every_case_matches() {
    // Cargo runs this in `tests/`, but a relative folder is meant from the workspace's root.
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folder =
        std::env::var_os("MEANWHILE_CASES").map_or_else(own_cases, |named| root.join(named));
    match replay_folder(&folder) {
        Ok(cases) => println!("{cases} cases match"),
        Err(failures) => panic!("{failures}"),
    }
}

#[test]
fn a_difference_a_strange_case_and_an_empty_folder_all_fail() {
    let first_case = |file: &str| {
        fs::read_to_string(own_cases().join(file)).unwrap().lines().next().unwrap().to_owned()
    };
    let (kernel, resources) = (first_case("kernel.jsonl"), first_case("resources.jsonl"));
    let haymond = first_case("haymond.jsonl");
    for (file, case, why) in [
        ("haymond.jsonl", haymond.replace("64075", "64076"), "person 0"),
        ("haymond.jsonl", haymond.replace("prefers", "fears"), "not understood"),
        ("kernel.jsonl", kernel.replace("\"now\":4", "\"now\":5"), "step 0"),
        ("kernel.jsonl", kernel.replace("\"yield\"", "\"dance\""), "not understood"),
        ("resources-2.jsonl", resources.replace("32089", "32090"), "job 0"),
        ("resources.jsonl", resources.replace("fifo", "lottery"), "not understood"),
        ("resources.jsonl", resources.replace("patience", "mood"), "not understood"),
        ("other.jsonl", kernel.clone(), "no replay"),
        ("kernel.txt", kernel.clone(), "no cases"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(file), case).unwrap();
        meanwhile_tests::assert_says(replay_folder(folder.path()).unwrap_err(), &[why]);
    }
}
