//! A table gives the same result, or the same refusal, as CSV, as `.xlsx` and as `.ods`.

mod tables;
mod writing;

use meanwhile::prelude::*;
use meanwhile_lab::data::{DataError, Format, RateFile, Table};
use meanwhile_tests::process::feed;
use meanwhile_tests::{assert_says, example};
use std::path::{Path, PathBuf};
use std::time::Duration;
use writing::{Cell, Grid, zipped};

const MINUTE: Duration = Duration::from_secs(60);

/// What a file gives, or the refusal from its row on.
type Reader = fn(&Path) -> Result<String, String>;
type Maker = fn(&meanwhile::Stream) -> Grid;

const KINDS: [(Maker, Reader); 4] = [
    (tables::log, |path| read_log(path).map_err(refusal)),
    (tables::rates, |path| {
        Ok(format!("{:?}", *RateFile::read(path, &Format::new()).map_err(refusal)?))
    }),
    (tables::scenarios, |path| centre("experiment --replications 1 --close 1h --scenarios", path)),
    (tables::config, |path| centre("--config", path)),
];

fn refusal(error: impl ToString) -> String {
    error.to_string().split_once(", ").map_or_else(|| error.to_string(), |it| it.1.to_owned())
}

fn read_log(path: &Path) -> Result<String, DataError> {
    let (log, mut rows) = (Table::read(path, &["at", "need", "work"])?, Vec::new());
    for (at, row) in log.by_time("at", MINUTE)? {
        rows.push((row.position(), at, row.text("need")?, row.span("work", MINUTE)?));
    }
    Ok(format!("{rows:?}"))
}

/// The settings and the parameters that `centre` ends up with.
fn centre(flags: &str, path: &Path) -> Result<String, String> {
    let finished = feed(example("centre").args(flags.split(' ')).arg(path).arg("--json"), "");
    let json: serde_json::Value =
        serde_json::from_str(&finished.out).map_err(|_| refusal(&finished.err))?;
    let scenarios = json["scenarios"].as_array().into_iter().flatten();
    Ok(match Vec::from_iter(scenarios.map(|it| format!("{} {}", it["label"], it["params"]))) {
        scenarios if scenarios.is_empty() => json["command"].to_string(),
        scenarios => scenarios.concat(),
    })
}

/// `more` makes further files from the `.xlsx` ones, and gives their extensions.
fn compare(seeds: u64, more: fn(&Path, &[PathBuf]) -> Vec<&'static str>) {
    let (folder, mut cases) = (tempfile::tempdir().unwrap(), Vec::new());
    for (kind, (make, _)) in KINDS.iter().enumerate() {
        for seed in 0..seeds {
            let grid = Sim::builder().seed(seed).build().enter(|| make(&stream("table")));
            let path = folder.path().join(format!("{kind}-{seed}.xlsx"));
            for (extension, bytes) in
                [("csv", grid.csv()), ("xlsx", grid.xlsx()), ("ods", grid.ods())]
            {
                std::fs::write(path.with_extension(extension), bytes).unwrap();
            }
            cases.push(path);
        }
    }
    let extensions = [vec!["xlsx", "ods"], more(folder.path(), &cases)].concat();
    for (paths, (_, read)) in cases.chunks(seeds as usize).zip(KINDS) {
        let mut refused = 0;
        for path in paths {
            let csv = path.with_extension("csv");
            let (expected, text) = (read(&csv), std::fs::read_to_string(&csv).unwrap());
            for extension in &extensions {
                assert_eq!(
                    read(&path.with_extension(extension)),
                    expected,
                    "{extension} of\n{text}"
                );
            }
            refused += usize::from(expected.is_err());
        }
        assert!(
            (1..paths.len() * 2 / 5).contains(&refused),
            "{refused} like {:?} are refused",
            paths[0]
        );
    }
}

#[test]
fn every_format_gives_the_same() {
    compare(60, |_, _| Vec::new());
}

#[test]
#[ignore = "it needs LibreOffice: see .ci/parts/libreoffice.sh"]
fn libreoffices_own_files_give_the_same() {
    compare(60, |folder, books| {
        let profile = format!("-env:UserInstallation=file://{}/profile", folder.display());
        let mut books = books.to_vec();
        // Each is made from the one before, so that nothing of the first writer is left.
        for extension in ["saved.ods", "again.xlsx"] {
            let format = extension.split_once('.').unwrap().1;
            let mut office = std::process::Command::new("soffice");
            office
                .args([&profile, "--headless", "--convert-to", format, "--outdir"])
                .arg(folder.join(format));
            meanwhile_tests::stdout_of(office.args(&books));
            for book in &mut books {
                let name = Path::new(book.file_name().unwrap()).with_extension(format);
                *book = folder.join(format).join(&name);
                std::fs::copy(&book, folder.join(name).with_extension(extension)).unwrap();
            }
        }
        vec!["saved.ods", "again.xlsx"]
    });
}

#[test]
fn a_duration_is_a_length_and_never_a_time_of_day() {
    let folder = tempfile::tempdir().unwrap();
    let setting = |name, cell| vec![Cell::Text(name), cell];
    let config = Grid(vec![
        setting("start", Cell::Clock(480)),
        setting("warm-up", Cell::Duration(600)),
        setting("close", Cell::Duration(1_440)),
    ]);
    let log =
        Grid(vec![vec![Cell::Text("at")], vec![Cell::Duration(10)], vec![Cell::Duration(600)]]);
    for write in [Grid::xlsx, Grid::ods] {
        let path = folder.path().join("book");
        std::fs::write(&path, write(&config)).unwrap();
        assert_says(centre("--config", &path).unwrap(), &["--start=08:00 --warm-up=600"]);
        let log = Table::parse("log", write(&log), &["at"], &Format::new()).unwrap();
        let sim = Sim::builder().unit(TimeUnit::Minute).start("08:00".parse().unwrap()).build();
        let times =
            sim.enter(|| Vec::from_iter(log.by_time("at", MINUTE).unwrap().iter().map(|it| it.0)));
        assert_eq!(times, [10.0, 600.0]);
    }
}

#[test]
fn a_row_that_is_only_the_lower_half_of_another_is_no_row() {
    let tall = |cells: [Cell; 2]| [cells.to_vec(), vec![Cell::Above; 2]];
    let rows = [
        tall([Cell::Text("at"), Cell::Text("work")]),
        tall([Cell::Number(1.0), Cell::Number(5.0)]),
    ];
    let grid = Grid(rows.concat());
    for book in [grid.xlsx(), grid.ods()] {
        let log = Table::parse("log", book, &["at", "work"], &Format::new()).unwrap();
        assert_eq!(log.numbers("work"), Ok(vec![5.0]));
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let locked =
        [("content.xml", "\u{1}"), ("META-INF/manifest.xml", "<manifest:encryption-data/>")];
    let unworked = r#"<table:table><table:table-row><table:table-cell><text:p>at</text:p></table:table-cell>
        </table:table-row><table:table-row><table:table-cell table:formula="of:=1"/></table:table-row></table:table>"#;
    for (book, says) in [
        (zipped(&[("xl/workbook.bin", "\u{1}")]), ".xlsb"),
        (zipped(&locked), "password"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec(), "password"),
        (zipped(&[("content.xml", unworked)]), "never worked out"),
    ] {
        let read =
            Table::parse("book", book, &["at"], &Format::new()).and_then(|it| it.numbers("at"));
        assert_says(read.unwrap_err(), &[says]);
    }
}

#[test]
fn settings_are_found_in_any_columns_and_an_error_is_no_blank() {
    let folder = tempfile::tempdir().unwrap();
    let read = |flags, text: &str| {
        std::fs::write(folder.path().join("p.csv"), text).unwrap();
        centre(flags, &folder.path().join("p.csv"))
    };
    for text in [
        ",,exam,5\n,,cubicles,2",
        "value,parameter\n5.0,exam\n2.0,cubicles",
        "No.,Setting,Meaning,Value\n1,exam,rooms,5\n2,cubicles,for treatment,2",
    ] {
        assert_says(read("--config", text).unwrap(), &["--exam=5 --cubicles=2"]);
    }
    for (flags, text) in
        [("--config", "exam,4\nrates,#N/A"), ("experiment --scenarios", "exam\n#N/A")]
    {
        assert_says(read(flags, text).unwrap_err(), &["row 2", "spreadsheet's error"]);
    }
}

/// A cell that shows 40% holds 0.4.
#[test]
fn a_small_number_under_a_heading_in_percent_is_not_guessed_at() {
    let file = tempfile::NamedTempFile::with_suffix(".xlsx").unwrap();
    let verdict = |value| {
        let rows = [Cell::Text("stay.within (%)"), Cell::Number(value)].map(|cell| vec![cell]);
        std::fs::write(&file, Grid(rows.to_vec()).xlsx()).unwrap();
        let finished =
            feed(example("centre").args(["validate", "--observed"]).arg(file.path()), "");
        finished.out + &finished.err
    };
    assert_says(verdict(0.4), &["could be a share or a percentage"]);
    assert_says(verdict(40.0), &["is 40.0%"]);
}
