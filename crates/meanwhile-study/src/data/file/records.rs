//! From text to records, numbered as a spreadsheet numbers its rows.

use csv::StringRecord;

use super::text::trim;

pub(crate) struct Records<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
    /// The text from which the current record was parsed.
    source: &'a str,
    row: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        Self { text, reader, record: StringRecord::new(), source: "", row: 0 }
    }

    /// Moves to the next record that is not blank, and returns its row.
    pub fn advance(&mut self) -> Option<usize> {
        loop {
            let start = self.reader.position().byte() as usize;
            let more = self.reader.read_record(&mut self.record);
            if !more.expect("valid UTF-8 in memory, cut at ASCII bytes, stays valid") {
                return None;
            }
            self.source = &self.text[start..self.reader.position().byte() as usize];
            let empty_lines = self.source.bytes().take_while(|&byte| byte == b'\n').count();
            self.row += empty_lines + 1;
            if self.filled().next().is_some() {
                return Some(self.row);
            }
        }
    }

    /// As it is written.
    pub fn source(&self) -> &str {
        self.source.trim_matches('\n')
    }

    pub fn width(&self) -> usize {
        self.record.len()
    }

    pub fn cell(&self, position: usize) -> &str {
        self.record.get(position).map_or("", trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(trim)
    }

    /// The cells that are not blank, with their positions.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells().enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    /// The position of a cell whose stray quote has swallowed the lines below, which the csv crate
    /// allows.
    pub fn open_quote(&self) -> Option<usize> {
        let mut rest = self.source;
        self.record.iter().position(|cell| {
            if !cell.contains('\n') {
                return false;
            }
            let well_formed = format!("\"{}\"", cell.replace('"', "\"\""));
            let found = rest.split_once(&well_formed);
            found.inspect(|(_, after)| rest = after).is_none()
        })
    }
}
