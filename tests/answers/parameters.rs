//! Parameters from files and ranges, and what is said of those that are mistyped.

use crate::Folder;
use meanwhile_tests::assert_says;
use serde_json::json;

#[test]
fn a_file_gives_parameters_to_every_command_and_flags_win() {
    let toml = "# Winter\nservers = 5\narrival_rate = 1.5\ndiscipline = 'lifo'\nuntil = \"1m\"\n";
    let sheet = "Plan;\r\nParameter;Value\r\nServers;5\r\nArrival rate;1,5\r\ndiscipline;lifo\r\nuntil;60\r\n";
    let bare = "servers,5\narrival-rate,1.5\ndiscipline,lifo\nuntil,60\n";
    let folder = Folder::new().with("a.toml", toml).with("b.csv", sheet).with("c.csv", bare);
    let flags = "--servers 4 --arrival-rate 1.5 --discipline lifo --until 60";
    for file in ["a.toml", "b.csv", "c.csv"] {
        for verb in ["", "experiment", "long-run"] {
            let mut both = [format!("--servers 4 --config {file}"), flags.to_owned()]
                .map(|args| folder.json(&format!("queue {verb} {args}")));
            let commands = both.each_mut().map(|json| json["command"].take());
            assert_eq!(both[0], both[1], "{file} {verb}");
            assert!(!commands[0].to_string().contains("config"));
        }
        assert_says(folder.out(&format!("queue check --config {file}")), &["Repeatable"]);
    }
}

#[test]
fn a_mistake_in_the_file_is_named_with_its_line() {
    for (name, text, says) in [
        ("p.toml", "servers = 2\nsevers = 3\n", ["line 2", "\"severs\""]),
        ("p.toml", "servers = 2.5\n", ["line 1", "whole number"]),
        ("p.toml", "\nservers: 2\n", ["2", "servers = 3"]),
        ("p.toml", "[queue]\nservers = 2\n", ["\"queue\"", "at the top"]),
        ("p.toml", "servers = [2, 3]\n", ["line 1", "--vary"]),
        ("p.toml", "replications = 3\n", ["line 1", "as a flag"]),
        ("p.csv", "name,value,unit\nuntil,2,h\nservice-rate,1,hours\n", ["line 3", "not applied"]),
        ("p.csv", "servers,2\nServers,3\n", ["line 2", "twice"]),
        ("p.csv", "name,value\nsevers,2\n", ["line 2", "\"severs\""]),
    ] {
        Folder::new().with(name, text).refuses(&format!("queue --config {name}"), &says);
    }
}

#[test]
fn a_range_has_both_its_ends() {
    let folder = Folder::new();
    let values = |name: &str, range: &str| {
        let json = folder.json(&format!("queue experiment --until 1 --vary {name}={range}"));
        json["scenarios"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["params"][name].clone())
            .collect::<serde_json::Value>()
    };
    assert_eq!(values("servers", "3..7"), json!([3, 4, 5, 6, 7]));
    assert_eq!(values("servers", "1,4..10:3"), json!([1, 4, 7, 10]));
    assert_eq!(values("arrival-rate", "0.1..0.3:0.1"), json!([0.1, 0.2, 0.3]));
    folder.refuses("queue experiment --vary servers=7..3", &["lower end first"]);
    folder.refuses("queue experiment --vary servers=1..999999999999", &["10"]);
}

#[test]
fn common_slips_are_told_what_is_wanted() {
    let folder = Folder::new();
    folder.refuses("queue experiment --vary servers=3,2,4,3,1", &["3 twice", "quotes"]);
    folder.refuses("queue --replications 10", &["experiment --replications"]);
    folder.refuses("queue --servers -1", &["whole number"]);
    folder.refuses("queue --servers 2.5", &["whole number"]);
    folder.refuses("queue --until 1M", &["1M", "minute"]);
    let long_run = folder.run("queue long-run --batches 10 --until 1000");
    assert!(long_run.out.contains("10 batches") || long_run.err.contains("--lab-batches"));
}
