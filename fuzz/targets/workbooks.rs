//! Any sheet is read or refused. It is packed into a workbook, since hardly a changed archive would
//! pass its checksums.
#![no_main]

use meanwhile_lab::data::{Format, Table};
use std::io::{Cursor, Write};
use std::time::Duration;

const BOOKS: [(&[u8], &str); 2] = [
    (include_bytes!("../../crates/meanwhile-study/tests/data/workbooks/book.xlsx"), "xl/worksheets/sheet2.xml"),
    (include_bytes!("../../crates/meanwhile-study/tests/data/workbooks/book.ods"), "content.xml"),
];

libfuzzer_sys::fuzz_target!(|sheet: &[u8]| {
    let (book, part) = BOOKS[usize::from(sheet.windows(7).any(|it| it == b"office:"))];
    let mut old = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let replaced = old.index_for_name(part);
    for index in (0..old.len()).filter(|index| Some(*index) != replaced) {
        new.raw_copy_file(old.by_index_raw(index).unwrap()).unwrap();
    }
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    new.start_file(part, stored).unwrap();
    new.write_all(sheet).unwrap();
    let book = new.finish().unwrap().into_inner();
    if let Ok(table) = Table::parse("book.xlsx", book, &["at", "work"], &Format::new()) {
        let _ = (table.by_time("at", Duration::from_secs(60)), table.spans("work", Duration::from_secs(60)));
    }
});
