//! Version 1 of what `--json` and `--csv` print. A later release may add fields, but these must stay.

use serde_json::Value;

const STUDY: &str = "experiment --until 20 --vary kind=clock,stop --replications 3";
/// Stored figures that have since been corrected. The till is never idle, nor its queue empty,
/// for any length of time. A start that is like later stretches needs no warm-up.
const CORRECTED: &[(&str, f64)] = &[
    ("/till.in_use.min", 1.0),
    ("/till.queue.min", 1.0),
    ("/suggested_warm_up", 0.0),
    (".mean/warm_up", 0.0),
];

#[track_caller]
fn assert_holds(written: &Value, stored: &Value, path: &str) {
    match (written, stored) {
        (Value::Object(written), Value::Object(stored)) => {
            for (name, stored) in stored {
                let path = format!("{path}/{name}");
                let written = written.get(name).unwrap_or_else(|| panic!("{path} has gone"));
                assert_holds(written, stored, &path);
            }
        }
        (Value::Array(written), Value::Array(stored)) if written.len() == stored.len() => {
            written.iter().zip(stored).for_each(|(new, old)| assert_holds(new, old, path));
        }
        (Value::Number(new), Value::Number(old)) if new.is_f64() && old.is_f64() => {
            let (new, old) = (new.as_f64().unwrap(), old.as_f64().unwrap());
            let old = CORRECTED.iter().find(|it| path.ends_with(it.0)).map_or(old, |it| it.1);
            assert!((new - old).abs() <= 1e-9 * old.abs().max(1.0), "{path}: {new} for {old}");
        }
        // Shorter batches show that the till's use is correlated too.
        _ if path.ends_with("utilisation/correlated")
            || path.ends_with("in_use.mean/correlated") =>
        {
            assert_eq!(written, true)
        }
        (Value::String(new), Value::String(old)) if old.contains("are correlated") => {
            assert_eq!(*new, format!("till.utilisation, till.in_use.mean, {old}"));
        }
        _ => assert_eq!(written, stored, "{path}"),
    }
}

#[test]
fn version_1_of_each_json_format_is_still_written() {
    let files = [
        ("--kind shop --seed 1 --until 20 --warm-up 4", include_str!("../fixtures/run-v1.json")),
        (STUDY, include_str!("../fixtures/study-v1.json")),
        ("long-run --kind shop --until 2000", include_str!("../fixtures/long-run-v1.json")),
    ];
    for (args, file) in files {
        let mut written = crate::json(args);
        // The command starts with the program's path, and the stored one with its name.
        if let Some(Value::String(command)) = written.get_mut("command") {
            let name = command.rfind("specimen").unwrap();
            command.replace_range(..name + command[name..].find(' ').unwrap(), "specimen");
        }
        assert_holds(&written, &serde_json::from_str(file).unwrap(), args);
    }
}

#[test]
fn version_1_of_a_studys_csv_is_still_written() {
    let written = crate::run(&format!("{STUDY} --csv")).out;
    assert!(written.lines().eq(include_str!("../fixtures/study-v1.csv").lines()), "{written}");
}
