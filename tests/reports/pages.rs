use crate::{outcome, page_data, read, specimens};
use meanwhile_tests::{assert_says, example, stdout_of};

#[test]
fn each_philosopher_has_a_lane_and_holds_two_forks_for_each_meal() {
    let folder = tempfile::tempdir().unwrap();
    let said = stdout_of(example("dining").current_dir(&folder).args(["--html", "p"]));
    let data = page_data(&read(folder.path(), "p"));
    let whole = &data["timeline"]["excerpts"][0];
    let lanes = whole["agents"].as_array().unwrap();
    assert!(lanes.iter().map(|lane| &lane["name"]).eq([
        "Aristotle",
        "Kant",
        "Spinoza",
        "Marx",
        "Russell"
    ]));
    for lane in lanes {
        let bars = lane["rows"][0].as_array().unwrap().iter();
        let holds = bars.filter(|at| whole["stretches"][at.as_u64().unwrap() as usize][2] == 3);
        let meals = said.matches(&format!("{} eating", lane["name"].as_str().unwrap())).count();
        assert_eq!(holds.count(), 2 * meals);
    }
}

#[test]
fn a_long_run_is_thinned_but_keeps_its_peak() {
    let folder = tempfile::tempdir().unwrap();
    stdout_of(&mut specimens(folder.path(), "--until 30000 --rush 20000 --html p"));
    let page = read(folder.path(), "p");
    assert!(page.len() < 2_000_000, "{}", page.len());
    assert_says(&page, &["too long to draw in full"]);
    let data = page_data(&page);
    let [start, peak, end] = &data["timeline"]["excerpts"].as_array().unwrap()[..] else {
        panic!()
    };
    assert_eq!((start["from"].as_f64(), end["to"].as_f64()), (Some(0.0), Some(30_000.0)));
    assert!(peak["from"].as_f64() < Some(20_000.0) && peak["to"].as_f64() > Some(20_040.0));

    let (_, queue_chart) = page.split_once("<h3>teller: queue length").unwrap();
    let tips = queue_chart.split_once("<svg").unwrap().0.split("from 0 to ").skip(1);
    let highest = tips.map(|tip| tip.split('&').next().unwrap().parse::<u32>().unwrap()).max();
    assert!(highest >= Some(75), "{highest:?}");
}

#[test]
fn a_deadlock_shows_who_waits_for_whom() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(outcome(&mut specimens(folder.path(), "--kind deadlock --html p")).0, 1);
    let rows =
        ["<td>Ann#1</td><td>ink</td><td>Bob#2</td>", "<td>Bob#2</td><td>pen</td><td>Ann#1</td>"];
    assert_says(read(folder.path(), "p"), &rows);
}

#[test]
fn a_run_of_no_length_and_a_study_of_one_run_have_pages() {
    let folder = tempfile::tempdir().unwrap();
    for args in
        ["--until 0", "--kind harmless-ties", "experiment --replications 1 --vary tellers=2,3"]
    {
        stdout_of(&mut specimens(folder.path(), &format!("{args} --html p")));
        let page = read(folder.path(), "p");
        assert!(page.contains("To repeat this") && !page.contains("NaN"), "{args}");
    }
}

#[test]
fn a_merged_study_has_the_same_page() {
    let folder = tempfile::tempdir().unwrap();
    stdout_of(&mut specimens(folder.path(), "experiment --vary tellers=2,3 --out r --html a"));
    stdout_of(&mut specimens(folder.path(), "merge r --html b"));
    let page = read(folder.path(), "a");
    assert_says(&page, &["Difference from tellers=2", "How the estimates settle"]);
    assert!(page == read(folder.path(), "b"));
}

#[test]
fn a_page_with_a_map_is_the_same_each_time_and_small_whatever_its_names_and_crowds() {
    let folder = tempfile::tempdir().unwrap();
    let page = |args: &[&str]| {
        let mut wards = std::process::Command::new(env!("CARGO_BIN_EXE_wards"));
        stdout_of(wards.current_dir(&folder).args(args).arg("--html=p"));
        read(folder.path(), "p")
    };
    let usual = page(&[]);
    assert_says(&usual, &["id=\"flow\"", "class=\"scope\"", "The replay covers 0 to 300 min."]);
    assert_says(&usual, &["of its time in service", "for stock is at samples", "/beds; "]);
    assert!(usual == page(&[]));
    let name = format!("--name={}", "<".repeat(2_000));
    let crowded = page(&["--scale=300", "--until=150", "--replay=0..150", &name]);
    assert!(crowded.len() < 5_000_000, "{}", crowded.len());
    assert_says(crowded, &["which is as much as fits"]);
    assert_says(page(&["--replay=1h..2h"]), &["The replay covers 60 to 120 min."]);
}

#[test]
fn waiting_after_closing_counts_towards_the_most() {
    let folder = tempfile::tempdir().unwrap();
    let report = crate::json(&stdout_of(
        example("centre").current_dir(&folder).args(["--json", "--html=p"]),
    ));
    let more = |end: &str| {
        let of = |name| report["metrics"][format!("{name}.{end}")].as_f64();
        of("cubicles") > of("registration")
    };
    assert!(more("wait.total") && !more("queue.mean"));
    assert_says(read(folder.path(), "p"), &["The most waiting is at cubicles"]);
}

#[test]
fn a_study_leads_with_what_differs() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.csv"), "scenario,exam\nlean,2\nusual,4\ntwin,4\n")
        .unwrap();
    stdout_of(example("centre").current_dir(&folder).args([
        "experiment",
        "--scenarios=s.csv",
        "--html=p",
    ]));
    let page = read(folder.path(), "p");
    assert_says(
        &page,
        &["Mean stay: lowest with usual", "cannot be told apart from twin", "Highest with lean"],
    );
    // Triage comes before the examination.
    assert!(page.contains("<h3>exam: mean wait") && !page.contains("<h3>triage: mean wait"));
}
