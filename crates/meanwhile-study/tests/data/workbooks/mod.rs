//! The files beside this one are from `make.py`.

use std::io::{Cursor, Read, Write};

use meanwhile::day::Rates;
use meanwhile_study::data::DataErrorKind::*;
use meanwhile_study::data::{DataError, Format, RateFile, Table};
use rand::{RngExt, SeedableRng};

use crate::MINUTE;

const XLSX: &[u8] = include_bytes!("book.xlsx");
const ODS: &[u8] = include_bytes!("book.ods");
const UNWORKED: &[u8] = include_bytes!("unworked-1904.xlsx");

fn read(book: &[u8], columns: &[&str], format: &str) -> Result<Table, DataError> {
    Table::parse("book.xlsx", book, columns, &format.parse().unwrap())
}

/// The same workbook with each part changed.
fn repacked(book: &[u8], mut change: impl FnMut(String) -> String) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in Vec::from_iter(old.file_names().map(|name| name.unwrap().into_owned())) {
        let mut part = String::new();
        old.by_name(&name).unwrap().read_to_string(&mut part).unwrap();
        new.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        new.write_all(change(part).as_bytes()).unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn dates_times_durations_and_numbers_are_read_as_they_are_stored() {
    for book in [XLSX, ODS, UNWORKED] {
        let log = read(book, &["at", "clock", "work", "cost", "typed"], "").unwrap();
        for column in ["at", "clock"] {
            let rows = log.by_time(column, MINUTE).unwrap();
            assert_eq!(
                Vec::from_iter(rows.iter().map(|(at, row)| (*at, row.position()))),
                [(480.0, 4), (1440.0, 5)]
            );
        }
        assert!(log.rows().next().unwrap().text("at").unwrap().starts_with("2026-03-02"));
        assert_eq!(log.spans("work", MINUTE), Ok(vec![12.5, 1500.0]));
        assert_eq!(log.numbers("cost"), Ok(vec![1.234, 0.3]));
        let typed = log.numbers("typed").unwrap_err();
        assert_eq!(
            (typed.kind(), typed.row(), typed.path().to_str()),
            (Ambiguous, Some(5), Some("book.xlsx#Log"))
        );
        let both = read(book, &["cost", "typed"], "decimal-comma").unwrap();
        assert_eq!(
            [both.numbers("cost"), both.numbers("typed")],
            [Ok(vec![1.234, 0.3]), Ok(vec![0.5, 1.234])]
        );
        let rates = RateFile::parse("book.xlsx#rates", book, &Format::new()).unwrap();
        assert_eq!(*rates, Rates::per_hour([("08:00-09:30", 12.0), ("09:30-11:00", 7.5)]).unwrap());
    }
}

#[test]
fn a_formula_gives_its_stored_value_or_says_that_it_has_none() {
    let twice = |book| read(book, &["twice"], "")?.numbers("twice");
    assert_eq!([twice(XLSX), twice(ODS)], [Ok(vec![2.468, 0.6]), Ok(vec![2.468, 0.6])]);
    assert!(twice(UNWORKED).unwrap_err().to_string().contains("never worked out"));
}

#[test]
fn a_sheet_is_chosen_by_its_columns_or_by_name_and_never_guessed() {
    for book in [XLSX, ODS] {
        let error = read(book, &["at"], "").unwrap_err();
        assert!(
            error.kind() == Ambiguous && error.to_string().contains("book.xlsx#Old log"),
            "{error}"
        );
        assert_eq!(read(book, &["at"], "sheet=old log").unwrap().rows().len(), 1);
        assert!(
            read(book, &["at"], "sheet=May").unwrap_err().to_string().contains(r#""Notes", "Log""#)
        );
        assert_eq!(read(book, &["weight"], "").unwrap_err().kind(), Header);
    }
}

#[test]
fn the_limit_is_on_what_it_unpacks_to() {
    let padded =
        |part: String| if part.contains("Made up") { part + &" ".repeat(65 << 20) } else { part };
    let repeated = |part: String| {
        let cell = r#"<table:table-cell table:number-columns-repeated="1024""#;
        part.replace(cell, &format!(r#"{cell} office:value-type="float" office:value="1""#))
    };
    let scattered = |part: String| {
        let rows = String::from_iter(
            (9..9_000).map(|row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#)),
        );
        part.replace("</sheetData>", &(rows + "</sheetData>"))
    };
    for book in [repacked(XLSX, padded), repacked(ODS, repeated), repacked(XLSX, scattered)] {
        assert!(book.len() < 1 << 20);
        assert_eq!(read(&book, &["work"], "").unwrap_err().kind(), TooLarge);
    }
}

#[test]
fn damage_is_read_or_refused() {
    const PIECES: [&str; 8] = ["", "0", "-1", "99999999999", "<", "\"", "1e308", "é"];
    let (mut random, mut whole) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for book in [XLSX, ODS].repeat(150) {
        let damaged = repacked(book, |mut part| {
            let digits = Vec::from_iter(part.match_indices(char::is_numeric).map(|(at, _)| at));
            if !digits.is_empty() && (part.contains("Clinic") || part.contains("F4*2")) {
                let at = digits[random.random_range(0..digits.len())];
                part.replace_range(at..=at, PIECES[random.random_range(0..PIECES.len())]);
            }
            part
        });
        let times =
            read(&damaged, &["at", "work"], "").and_then(|it| Ok(it.by_time("at", MINUTE)?.len()));
        whole += usize::from(
            times.inspect_err(|error| assert!(error.to_string().starts_with("book.xlsx"))) == Ok(2),
        );
    }
    assert!((50..290).contains(&whole), "{whole}");
}
