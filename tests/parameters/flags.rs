//! A model that asks for its parameters by name, as a program.

use serde_json::{Value, json};
use std::path::Path;
use std::process::Command;

fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wash"));
    command.current_dir(folder).args(line.split_whitespace());
    command
}

/// Its exit code, standard output and standard error.
fn ending(mut command: Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().unwrap(), out, err)
}

fn wash(line: &str) -> (i32, String, String) {
    ending(command(Path::new("."), line))
}

fn json_in(folder: &Path, line: &str) -> Value {
    let (code, out, err) = ending(command(folder, &format!("{line} --json")));
    assert_eq!(code, 0, "{err}");
    serde_json::from_str(&out).unwrap()
}

fn json_of(line: &str) -> Value {
    json_in(Path::new("."), line)
}

#[test]
fn help_lists_each_with_its_default_and_the_model_prints_nothing() {
    let (code, out, err) = wash("--help");
    assert_eq!((code, &*err), (0, ""));
    let words = Vec::from_iter(out.split_whitespace()).join(" ");
    assert!(words.starts_with("A car wash"), "{out}");
    assert!(words.contains("--bays <N> Cars that can be washed at once [default: 2]"), "{out}");
    assert!(words.contains("--wash-time <DISTRIBUTION> [default: exponential(5)]"), "{out}");
    assert!(words.contains("--shop/tills <N>") && !words.contains("--wax-price"), "{out}");
    assert!(wash("--wax --help").1.contains("--wax-price"));
    assert_eq!(wash("").1.matches("built").count(), 1);
}

#[test]
fn flags_set_them_and_the_command_repeats_the_run() {
    for line in ["--wax --wax-price 7", "--wax_price=7 --wax yes", "--wax=true --wax-price=7"] {
        let run = json_of(&format!("{line} --shop/tills 2"));
        assert_eq!(
            (&run["metrics"]["wax price"], &run["metrics"]["shop/tills"]),
            (&json!(7), &json!(2))
        );
        assert_eq!((&run["params"]["bays"], &run["params"]["wax"]), (&json!(2), &json!(true)));
        let (_, args) = run["command"].as_str().unwrap().split_once(" --").unwrap();
        assert_eq!(json_of(&format!("--{args}")), run);
    }
    assert_eq!(json_of("--wax experiment")["scenarios"][0]["params"]["wax-price"], 3);
}

#[test]
fn a_config_a_table_and_an_optimisation_take_them() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("in")).unwrap();
    write("in/c.toml", "wax = true\nwax_price = 9\nbays = 5\nrates = \"r.csv\"");
    write("in/r.csv", "period,rate\n00:00-24:00,3\n");
    write("s.csv", "scenario,Bays,Wash time\nsmall,1,2\nlarge,3,\n");
    let run = json_in(folder.path(), "--config in/c.toml --bays 4");
    assert_eq!(
        [&run["params"]["bays"], &run["metrics"]["wax price"], &run["metrics"]["has rates"]],
        [4, 9, 1]
    );
    let study = json_in(folder.path(), "experiment --scenarios s.csv --vary shop/tills=1..2");
    assert_eq!(study["scenarios"][1]["label"], "small shop/tills=2");
    assert_eq!(study["scenarios"][2]["params"]["wash-time"], "exponential(5)");
    let decision = json_of("optimise --vary bays=2..5 --maximise bays --subject-to bays<=4");
    assert_eq!(decision["best"]["params"]["bays"], 4);

    let line = "experiment --rates in/r.csv --out r.jsonl";
    json_in(folder.path(), line);
    write("in/r.csv", "period,rate\n00:00-24:00,4\n");
    assert!(ending(command(folder.path(), line)).2.contains("other contents of in/r.csv"));
}

#[test]
fn a_wrong_value_or_an_unknown_name_is_bad_input() {
    let mistakes = [
        ("--bays many", "--bays cannot be \"many\": give a whole number"),
        ("--bays 2.5 --shop/tills 2", "--bays cannot be \"2.5\""),
        ("--bay 3", "parameters are: --bays, --wash-time"),
        ("--bays -1", "zero or more"),
        ("--rates none.csv --shop/tills 2", "none.csv"),
        ("--wax-price 3", "unexpected argument"),
        ("--late --tip 3", "One that only an agent asks for cannot"),
        ("experiment --vary tip=1,2", "One that only an agent asks for cannot"),
    ];
    for (line, says) in mistakes {
        let (code, out, err) = wash(line);
        assert!(code == 2 && out.is_empty() && err.contains(says), "{line}: {err}");
    }
}

#[test]
fn one_that_is_asked_for_late_or_in_vain_is_not_silent() {
    let lines = [
        ("--late", "\"tip\" has its default, and cannot be set"),
        ("experiment --vary wax=no,yes", "\"wax_price\" has its default"),
        (
            "experiment --wax --wax-price 5 --vary wax=no,yes",
            "\"wax_price\" was set, but the model has not",
        ),
    ];
    for (line, says) in lines {
        let warnings = json_of(line)["warnings"].to_string().replace("\\\"", "\"");
        assert!(warnings.contains(says), "{line}: {warnings}");
    }
}

#[test]
fn a_formula_for_a_metric_is_refused_before_the_study_is_made() {
    let (code, out, err) = wash("experiment --replications 100 --metric bays.done+bays.arrived");
    assert!(code == 2 && out.is_empty() && err.contains("is a formula"), "{err}");
}

#[cfg(unix)]
#[test]
fn an_interrupt_in_the_last_run_is_not_lost() {
    for _ in 0..10 {
        assert_eq!(wash("experiment --interrupts --replications 1").0, 130);
    }
}

#[cfg(unix)]
#[test]
fn a_study_that_cannot_spill_to_disk_says_so() {
    let mut study = command(Path::new("."), "experiment --replications 400 --period 5");
    study.env("TMPDIR", "/no/such/folder");
    let (code, out, _) = ending(study);
    assert!(code == 0 && out.contains("cannot write a temporary file in /no/such/folder"), "{out}");
}

#[test]
fn a_sheet_gives_a_time_its_own_decimal_mark_and_unit() {
    let folder = tempfile::tempdir().unwrap();
    let until = |sheet: &str| {
        std::fs::write(folder.path().join("c.csv"), format!("name;value;unit\n{sheet}\n")).unwrap();
        let (_, out, err) = ending(command(folder.path(), "--config c.csv --json"));
        serde_json::from_str::<Value>(&out)
            .map(|it| it["settings"]["until"].clone())
            .map_err(|_| err)
    };
    assert_eq!(until("until;1.500;\nwarm-up;0,5;h"), Ok(json!(1_500.0)));
    assert_eq!(until("until;2h;"), Ok(json!(120.0)));
    assert!(until("until;2;months").unwrap_err().contains("\"2months\" is not a time"));
}
