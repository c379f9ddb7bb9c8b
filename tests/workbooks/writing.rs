//! One table, written as CSV, as `.xlsx` and as `.ods`.

use std::io::{Cursor, Write};

#[derive(Clone, Debug)]
pub enum Cell {
    Blank,
    /// A formula that gives an empty text.
    Nothing,
    Text(&'static str),
    Number(f64),
    /// A day of March 2026.
    Date(u32),
    /// Minutes from the start of March 2026.
    Moment(u32),
    /// Minutes from midnight.
    Clock(u32),
    Duration(u32),
    /// A formula, and the error that it gives.
    Error(&'static str, &'static str),
    /// Merged with the cell above it, or with the cell on its left.
    Above,
    Left,
}

/// Its rows are all as long.
#[derive(Debug)]
pub struct Grid(pub Vec<Vec<Cell>>);

fn clock(minutes: u32) -> String {
    format!("{:02}:{:02}:00", minutes / 60, minutes % 60)
}

fn date(day: u32) -> String {
    format!("2026-03-{day:02}")
}

pub fn zipped(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, part) in parts {
        zip.start_file(*name, stored).unwrap();
        zip.write_all(part.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

impl Grid {
    /// Each row's cells as `cell` writes them, between the texts that `row` gives.
    fn written(
        &self,
        row: impl Fn(usize, Vec<String>) -> String,
        mut cell: impl FnMut(usize, usize) -> String,
    ) -> String {
        let rows = self.0.iter().enumerate();
        rows.map(|(y, cells)| row(y, (0..cells.len()).map(|x| cell(y, x)).collect())).collect()
    }

    /// How many further rows and columns the cell covers.
    fn covers(&self, y: usize, x: usize) -> (usize, usize) {
        let down = self.0[y + 1..].iter().take_while(|row| matches!(row[x], Cell::Above));
        (down.count(), self.0[y][x + 1..].iter().take_while(|it| matches!(it, Cell::Left)).count())
    }

    fn text(&self, y: usize, x: usize) -> String {
        match self.0[y][x] {
            Cell::Blank | Cell::Nothing => String::new(),
            Cell::Text(text) | Cell::Error(_, text) => text.to_owned(),
            Cell::Number(number) => number.to_string(),
            Cell::Date(day) => date(day),
            Cell::Moment(it) => format!("{} {}", date(1 + it / 1_440), clock(it % 1_440)),
            Cell::Clock(minutes) => clock(minutes),
            Cell::Duration(minutes) => format!("{}h {}m", minutes / 60, minutes % 60),
            Cell::Above => self.text(y - 1, x),
            Cell::Left => self.text(y, x - 1),
        }
    }

    pub fn csv(&self) -> Vec<u8> {
        self.written(|_, cells| cells.join(",") + "\n", |y, x| self.text(y, x)).into()
    }

    pub fn xlsx(&self) -> Vec<u8> {
        const MAIN: &str = r#"xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main""#;
        const LINKS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
        const TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";
        /// The serial number of 1 March 2026.
        const MARCH: f64 = 46_082.0;
        let name = |y: usize, x: usize| format!("{}{}", char::from(b'A' + x as u8), y + 1);
        let mut merged = String::new();
        let cell = |y: usize, x: usize| {
            let days = |style: u8, origin: f64, minutes: u32| {
                format!(r#"s="{style}"><v>{}</v>"#, origin + f64::from(minutes) / 1_440.0)
            };
            let rest = match self.0[y][x] {
                Cell::Blank | Cell::Above | Cell::Left => return String::new(),
                Cell::Text(text) => format!(r#"t="inlineStr"><is><t>{text}</t></is>"#),
                Cell::Nothing => r#"t="str"><f>""</f><v></v>"#.to_owned(),
                Cell::Number(number) => format!("><v>{number}</v>"),
                Cell::Date(day) => days(1, MARCH, (day - 1) * 1_440),
                Cell::Moment(minutes) => days(2, MARCH, minutes),
                Cell::Clock(minutes) => days(3, 0.0, minutes),
                Cell::Duration(minutes) => days(4, 0.0, minutes),
                Cell::Error(formula, error) => format!(r#"t="e"><f>{formula}</f><v>{error}</v>"#),
            };
            let (down, across) = self.covers(y, x);
            if down + across > 0 {
                merged +=
                    &format!(r#"<mergeCell ref="{}:{}"/>"#, name(y, x), name(y + down, x + across));
            }
            format!(r#"<c r="{}" {rest}</c>"#, name(y, x))
        };
        let rows = self
            .written(|y, cells| format!(r#"<row r="{}">{}</row>"#, y + 1, cells.concat()), cell);
        let formats =
            [0, 14, 22, 21, 46].map(|id| format!(r#"<xf numFmtId="{id}" applyNumberFormat="1"/>"#));
        let link = |kind, target| {
            format!(r#"<Relationship Id="{kind}" Type="{LINKS}/{kind}" Target="{target}"/>"#)
        };
        let links = |links: String| {
            format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{links}</Relationships>"#)
        };
        let types =
            [("workbook", "sheet.main"), ("worksheets/sheet1", "worksheet"), ("styles", "styles")]
                .map(|(part, kind)| {
                    format!(
                        r#"<Override PartName="/xl/{part}.xml" ContentType="{TYPE}.{kind}+xml"/>"#
                    )
                });
        let sheets = format!(
            r#"<sheets><sheet xmlns:r="{LINKS}" name="Sheet1" sheetId="1" r:id="worksheet"/></sheets>"#
        );
        zipped(&[
            (
                "[Content_Types].xml",
                &format!(r#"<Types xmlns="{PACKAGE}/content-types">{}</Types>"#, types.concat()),
            ),
            ("_rels/.rels", &links(link("officeDocument", "xl/workbook.xml"))),
            (
                "xl/_rels/workbook.xml.rels",
                &links(link("worksheet", "worksheets/sheet1.xml") + &link("styles", "styles.xml")),
            ),
            ("xl/workbook.xml", &format!("<workbook {MAIN}>{sheets}</workbook>")),
            (
                "xl/styles.xml",
                &format!("<styleSheet {MAIN}><cellXfs>{}</cellXfs></styleSheet>", formats.concat()),
            ),
            (
                "xl/worksheets/sheet1.xml",
                &format!(
                    "<worksheet {MAIN}><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"
                ),
            ),
        ])
    }

    pub fn ods(&self) -> Vec<u8> {
        let cell = |y: usize, x: usize| {
            let time = |minutes: u32| format!("PT{}H{}M", minutes / 60, minutes % 60);
            let value = |kind, name, value| {
                format!(r#"office:value-type="{kind}" office:{name}="{value}""#)
            };
            let attributes = match self.0[y][x] {
                Cell::Blank => return "<table:table-cell/>".to_owned(),
                Cell::Above | Cell::Left => return "<table:covered-table-cell/>".to_owned(),
                Cell::Text(_) => r#"office:value-type="string""#.to_owned(),
                Cell::Nothing => r#"table:formula="of:=&quot;&quot;""#.to_owned(),
                Cell::Number(_) => value("float", "value", self.text(y, x)),
                Cell::Date(_) | Cell::Moment(_) => {
                    value("date", "date-value", self.text(y, x).replace(' ', "T"))
                }
                Cell::Clock(minutes) => value("time", "time-value", time(minutes)),
                Cell::Duration(minutes) => {
                    value("time", "time-value", time(minutes)) + r#" table:style-name="long""#
                }
                Cell::Error(..) => r#"office:value-type="error""#.to_owned(),
            };
            let (down, across) = self.covers(y, x);
            format!(
                r#"<table:table-cell {attributes} table:number-rows-spanned="{}" table:number-columns-spanned="{}"><text:p>{}</text:p></table:table-cell>"#,
                down + 1,
                across + 1,
                self.text(y, x)
            )
        };
        let rows = self.written(
            |_, cells| format!("<table:table-row>{}</table:table-row>", cells.concat()),
            cell,
        );
        let content = format!(
            r#"<office:document-content><office:automatic-styles>
            <number:time-style style:name="N1" number:truncate-on-overflow="false"/>
            <style:style style:name="long" style:data-style-name="N1"/></office:automatic-styles>
            <office:body><table:table table:name="Sheet1">{rows}</table:table></office:body></office:document-content>"#
        );
        zipped(&[("content.xml", &content)])
    }
}
