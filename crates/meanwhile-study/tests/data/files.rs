use meanwhile_study::data::DataErrorKind::*;
use meanwhile_study::data::{Format, Table};

use crate::{clinic, refused, table};

const CLEAN: &str = "arrival,work,need\n08:00,12.5,doctor\n08:30,7,nurse\n08:30,1200,both\n";
const PATIENTS: [(f64, f64, char); 3] =
    [(480.0, 12.5, 'd'), (510.0, 7.0, 'n'), (510.0, 1200.0, 'b')];

#[test]
fn untidy_files_read_like_the_clean_one() {
    for file in [
        CLEAN,
        &format!("\u{feff}{CLEAN}\n \n,,\n\u{1a}"),
        &format!("Work, by need\nExported,2026-03-04\n\n{CLEAN}"),
        &format!("sep=|\n{}", CLEAN.replace(',', "|")),
        &CLEAN.replace('\n', "\r\n"),
        &CLEAN.replace('\n', ",\r"),
        &CLEAN.replace(',', "\t").to_uppercase(),
        &CLEAN.replace(',', " ;\u{a0}").replace('.', ",").replace("1200", "1.200"),
        &CLEAN.replace("nurse", " \"nurse\""),
        &CLEAN.replace("need", "need,").replace("nurse", "nurse,a note at the side"),
        ",Need,Arrival_Time,Work (s),Notes\n1,nurse,08:30,420,\"two\n\"\"lines\"\"\"\n\n\
         2,both,08:30,72000\n3,doctor,08:00,750,5\" cut",
    ] {
        assert_eq!(clinic(file), Ok(PATIENTS.to_vec()), "{file:?}");
    }
}

#[test]
fn utf16_is_read_in_either_order_with_or_without_a_mark() {
    for text in [CLEAN, &format!("\u{feff}{CLEAN}")] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(clinic(&bytes).unwrap(), PATIENTS);
            refused(clinic(&bytes[..bytes.len() - 1]), Encoding, 4, "not valid UTF-16");
        }
    }
}

#[test]
fn a_code_page_is_asked_for_only_where_it_matters() {
    let file = b"name;at;work;need\nZo\xeb;1;1\xa0200,5;M\xe9decin\n";
    assert_eq!(clinic(file).unwrap(), [(1.0, 1200.5, 'd')]);
    let name = |format| {
        table(file, &["name"], format)?.rows().next().unwrap().text("name").map(String::from)
    };
    refused(name(""), Ambiguous, 2, "windows-1252");
    assert_eq!(name("windows-1252").unwrap(), "Zoë");
    assert_eq!(name("cp1251").unwrap(), "Zoл");
}

#[test]
fn rows_are_numbered_as_in_a_spreadsheet() {
    let file = "Title\n\n\nat,work,need,note\n1,1,both,\"a\nb\"\n\n,,\n2,1,vet\n";
    for end in ["\n", "\r\n", "\r"] {
        let says = r#"column "need": "vet" is not a known choice; write one of "doctor""#;
        refused(clinic(file.replace('\n', end)), Value, 8, says);
    }
}

#[test]
fn a_bad_header_is_described() {
    refused(clinic("Title\nat,wrok,need\n1,2,both"), Header, 2, r#"has "at", "wrok", "need""#);
    refused(clinic("1,2,both"), Header, 1, "add a header row");
    refused(clinic("at,work,need,Arrival\n1,2,both,3"), Header, 1, "columns 1");
    refused(clinic("at,work,need\n\n"), Empty, 1, "no rows");
    assert_eq!(clinic(" \n").unwrap_err().kind(), Empty);
    assert!(clinic(b"PK\x03\x04").unwrap_err().to_string().contains("workbook"));
    assert_eq!(table(CLEAN, &["work"], "").unwrap().numbers("need").unwrap_err().kind(), Header);
}

#[test]
fn no_row_is_lost_or_misread() {
    refused(clinic("at,need,work\n1,both,12,5"), Layout, 2, "cell 4 (\"5\")");
    refused(clinic("at,need,work,\n1,both,12,5,"), Layout, 2, "cell 4");
    refused(clinic("at,work,need\n1,,both"), Value, 2, "the empty cell needs a value");
    refused(clinic("at,work,need\n1,2,both\nTotal,2,"), Value, 3, "total of other rows");
    refused(clinic("at,work,need\n1,１２,both"), Value, 2, "full-width digits");
    refused(clinic("1,2,both\nat,work,need\n3,4,both"), Layout, 1, "above the header");
    refused(table("who,work\nAl,1\nTotal:,1", &["work"], ""), Layout, 3, "total");
    for second_note in ["", "\"b\"", "\"b"] {
        let file = format!("at,work,need,note\n1,2,both,\"a\n3,4,both,{second_note}\n");
        refused(clinic(file), Layout, 2, "quote");
    }
}

#[test]
fn choices_that_differ_by_a_sign_stay_apart() {
    let table = table("group\na-\na\n-1\n1", &["group"], "").unwrap();
    let choices = [("A", 0), ("A-", 1), ("1", 2), ("-1", 3)];
    let chosen: Vec<_> = table.rows().map(|row| row.choice("group", &choices).unwrap()).collect();
    assert_eq!(chosen, [1, 0, 3, 2]);
}

#[test]
fn missing_and_oversized_files_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.csv");
    let error = Table::read(&path, &["work"]).unwrap_err();
    assert_eq!((error.kind(), error.path()), (Io, path.as_path()));
    std::fs::File::create(&path).unwrap().set_len(Table::MAX_BYTES + 1).unwrap();
    let error = Table::read(&path, &["work"]).unwrap_err();
    assert!(error.kind() == TooLarge && error.to_string().contains("64 MiB"), "{error}");
    refused(clinic(format!("{CLEAN}{}", ",".repeat(2 << 20))), TooLarge, 5, "1 MiB");
    let rows = format!("x\n{}", "1\n".repeat(Table::MAX_ROWS + 1));
    assert_eq!(table(rows, &["x"], "").unwrap_err().kind(), TooLarge);
}

#[test]
fn unknown_or_contradictory_format_words_are_refused() {
    for (words, says) in [("dayfirst", "use day-first"), ("day-first,month-first", "contradicts")] {
        assert!(words.parse::<Format>().unwrap_err().to_string().contains(says));
    }
}

#[test]
fn rows_are_chosen_by_a_value_however_it_was_typed() {
    let file = "step,n\nX-ray,1\nA-,2\nx ray.,3\nＸ-ray,4\n2.0,5\nA,6\n2,7\n,8";
    let log = table(file, &["step", "n"], "").unwrap();
    assert_eq!(log.filter("step", "xray").unwrap().numbers("n"), Ok(vec![1.0, 3.0, 4.0]));
    assert_eq!(log.filter("step", "a | 2").unwrap().numbers("n"), Ok(vec![5.0, 6.0, 7.0]));
    let groups = log.groups("step").unwrap();
    let sizes = Vec::from_iter(groups.iter().map(|(value, rows)| (&**value, rows.rows().len())));
    assert_eq!(sizes, [("X-ray", 3), ("A-", 1), ("2.0", 2), ("A", 1), ("", 1)]);
    assert_eq!(log.filter("step", "scan").unwrap_err().kind(), Empty);
    refused(table("step\na\n#REF!", &["step"], "").unwrap().filter("step", "a"), Value, 3, "error");
}
