//! Grids and tables of scenarios.

use crate::{Bench, experiment, json};
use meanwhile_lab::{Experiment, ScenarioResult, Study};
use meanwhile_tests::assert_says;

fn labels(study: &Study) -> Vec<&str> {
    study.scenarios().iter().map(ScenarioResult::label).collect()
}

fn brief() -> Experiment {
    experiment("--until=20").replications(2)
}

#[test]
fn a_grid_has_every_combination() {
    let study = brief().vary("Servers", [1, 2]).vary("rate", [0.25, 0.5]).run().unwrap();
    let expected =
        ["servers=1 rate=0.25", "servers=1 rate=0.5", "servers=2 rate=0.25", "servers=2 rate=0.5"];
    assert_eq!(labels(&study), expected);
}

#[test]
fn a_value_with_a_comma_goes_in_quotes_and_the_command_keeps_them() {
    let study = json(&Bench::new().stdout(r#"experiment --vary note="a,b",c --json"#));
    assert_eq!(study["scenarios"][0]["params"]["note"], "a,b");
    let is_cmd = cfg!(windows) && std::env::var_os("MSYSTEM").is_none();
    let quoted = if is_cmd { r#""--vary=note=""a,b"",c""# } else { r#"'--vary=note="a,b",c'"# };
    assert_says(study["command"].as_str().unwrap(), &[&format!(" experiment {quoted}")]);
}

#[test]
fn a_table_from_a_spreadsheet_gives_the_same_as_a_clean_one() {
    let bench = Bench::new();
    let study = |file: &[u8]| brief().scenarios(bench.write("s.csv", file)).run().unwrap();
    let clean = study(b"servers,rate,note,shift,chatty\n1,0.5,\"2,3\",day,false\n2,1.25,,night,\n");
    let expected =
        ["servers=1 rate=0.5 note=2,3 shift=day chatty=false", "servers=2 rate=1.25 shift=night"];
    assert_eq!(labels(&clean), expected);

    let messy = "\u{feff}Plans for May\r\n\r\n SERVERS ;Rate;Note;Shift;Chatty\r\n\
                 1,0;0,50;2,3;Day;FALSE\r\n;;;;\r\n2; 1,25 ;;NIGHT;\r\n";
    assert_eq!(study(messy.as_bytes()), clean);
    assert_eq!(study(&Vec::from_iter(messy.encode_utf16().flat_map(u16::to_le_bytes))), clean);
}

#[test]
fn rows_have_names_keep_the_base_and_cross_with_a_grid() {
    let bench = Bench::new();
    bench.write("s.csv", "scenario,servers\ntoday,\nmore,4\n");
    let study =
        json(&bench.stdout("experiment --servers 3 --scenarios s.csv --vary rate=1,2 --json"));
    let scenarios = study["scenarios"].as_array().unwrap().iter();
    let seen =
        Vec::from_iter(scenarios.map(|s| format!("{} {}", s["label"], s["params"]["servers"])));
    let expected =
        [r#""today rate=1" 3"#, r#""today rate=2" 3"#, r#""more rate=1" 4"#, r#""more rate=2" 4"#];
    assert_eq!(seen, expected);
}

#[test]
fn a_wrong_or_doubtful_cell_is_named() {
    let bench = Bench::new();
    let cases: [(&[u8], &[&str]); 7] = [
        (b"scenario,rate\na,1\nTotal,1\n", &["row 3", "marks a total"]),
        (b"scenario,rate\na,1\nSource: us,\n", &["row 3", "no values beside it"]),
        (b"rate,servers\nNaN,1\n", &["row 2", "not a number"]),
        (b"rate,servers,note\n1,1,a\n2,two,b\n", &["s.csv, row 3, column \"servers\"", "\"two\""]),
        (b"servres,rate\n1,1\n", &["s.csv, row 1", "servres"]),
        (b"servers;rate\n1;1.000\n", &["row 2", "set --scenarios-format to decimal-point"]),
        (b"note,rate\ncaf\xe9,1\n", &["row 2", "set --scenarios-format to its code page"]),
    ];
    for (file, parts) in cases {
        bench.write("s.csv", file);
        bench.refuses("experiment --scenarios s.csv", parts);
    }
    let study = bench.stdout("experiment --scenarios s.csv --scenarios-format windows-1252 --json");
    assert_says(study, &["note=café", "--scenarios-format=windows-1252"]);
}

#[test]
fn a_bad_grid_is_refused_before_any_file_is_made() {
    let bench = Bench::new();
    let hundred = Vec::from_iter((1..=100).map(|n| n.to_string())).join(",");
    let huge = format!("servers={hundred} --vary rate={hundred} --vary note={hundred}");
    let cases: [(&str, &[&str]); 6] = [
        ("server=1,2", &["no parameter \"server\"", "servers, rate"]),
        ("servers=1,x", &["scenario servers=x", "invalid"]),
        ("servers=1,0", &["scenario servers=0", "must be 1 or more"]),
        ("servers", &["like servers=2,3,4"]),
        ("servers=1 --vary servers=2", &["varied twice"]),
        (&huge, &["1000000 scenarios", "limit is 10000"]),
    ];
    for (grid, parts) in cases {
        bench.refuses(&format!("experiment --out r.jsonl --vary {grid}"), parts);
    }
    assert!(!bench.path("r.jsonl").exists());
}

#[test]
fn rosters_can_be_varied() {
    use meanwhile::day::Roster;
    use meanwhile::{Resource, TimeUnit};
    use meanwhile_lab::clap;

    #[derive(clap::Args)]
    struct Ward {
        #[arg(long, default_value = "1")]
        nurses: Roster,
    }
    let model = meanwhile_lab::Model::new("ward", |ward: &Ward| {
        Resource::rostered("nurses", &ward.nurses);
    });
    let week = model.unit(TimeUnit::Hour).start("Wed 06:00").scenario(["--until=1w"]).unwrap();
    let rosters = ["Mon-Fri 08:00-17:00 3, Sat 09:00-13:00 1", "22:00-06:00 2"];
    let study = meanwhile_lab::Experiment::new(week).vary("nurses", rosters).run().unwrap();
    for (scenario, hours) in study.scenarios().iter().zip([139.0, 112.0]) {
        meanwhile_tests::assert_close(
            scenario.estimate("nurses.capacity.mean").unwrap().mean,
            hours / 168.0,
        );
    }
}
