//! The cells of an `.ods` file. `calamine` gives neither its merged cells nor which times are durations.

use std::collections::HashMap;

use jiff::civil::{DateTime, Time, date};
use jiff::{SignedDuration, Span, SpanRelativeTo};
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::kind::Kind;
use super::sheet::{Cell, Room, Sheet, Trouble};

/// The styles that bear on reading, each under its name.
#[derive(Default)]
struct Styles {
    /// The format of a cell's style, or else its parent.
    bases: HashMap<String, String>,
    /// Formats such as `[h]:mm`, whose hours go past 23.
    durations: Vec<String>,
    hidden: Vec<String>,
}

impl Styles {
    fn read(&mut self, xml: &[u8]) -> Result<(), Trouble> {
        let (mut reader, mut name) = (Reader::from_reader(xml), String::new());
        loop {
            let tag = match reader.read_event()? {
                Event::Start(tag) | Event::Empty(tag) if tag.name().as_ref() != "office:body" => {
                    tag
                }
                Event::Start(_) | Event::Eof => return Ok(()),
                _ => continue,
            };
            name = attribute(&tag, "style:name").unwrap_or(name);
            let base = attribute(&tag, "style:data-style-name");
            let base = base.or_else(|| attribute(&tag, "style:parent-style-name"));
            self.bases.extend(base.map(|base| (name.clone(), base)));
            let denies = |key| attribute(&tag, key).is_some_and(|it| it == "false");
            self.durations.extend(denies("number:truncate-on-overflow").then(|| name.clone()));
            self.hidden.extend(denies("table:display").then(|| name.clone()));
        }
    }

    fn is_duration(&self, style: Option<&String>) -> bool {
        let line = std::iter::successors(style, |style| self.bases.get(*style));
        line.take(16).any(|style| self.durations.contains(style))
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(unescape(&tag.try_get_attribute(name).ok()??.value).ok()?.into_owned())
}

fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).and_then(|it| it.parse().ok()).unwrap_or(1).max(1)
}

/// Every sheet in `content.xml`. `shared` is `styles.xml`.
pub(super) fn sheets(xml: &[u8], shared: &[u8], room: &mut Room) -> Result<Vec<Sheet>, Trouble> {
    let mut styles = Styles::default();
    styles.read(shared)?;
    styles.read(xml)?;
    let mut reader = Reader::from_reader(xml);
    reader.config_mut().expand_empty_elements = true;
    // The style of each run of columns, with the column at which the run ends.
    let mut column_styles = Vec::<(u32, Option<String>)>::new();
    let (mut sheets, mut rows, mut column) = (Vec::new(), 0..0_u32, 0_u32);
    loop {
        let tag = match reader.read_event()? {
            Event::Start(tag) => tag,
            Event::Eof => return Ok(sheets),
            _ => continue,
        };
        let (style, columns) =
            (attribute(&tag, "table:style-name"), count(&tag, "table:number-columns-repeated"));
        match (tag.name().as_ref(), sheets.last_mut()) {
            ("table:table", _) => {
                let is_hidden = style.is_some_and(|it| styles.hidden.contains(&it));
                sheets.push(Sheet::named(
                    attribute(&tag, "table:name").unwrap_or_default(),
                    is_hidden,
                ));
                (rows, column_styles) = (0..0, Vec::new());
            }
            // These hold tables that are no sheets.
            ("table:shapes" | "table:dde-links", _) => _ = reader.read_to_end(tag.name())?,
            ("table:table-column", _) => {
                let end = column_styles.last().map_or(0, |it| it.0).saturating_add(columns);
                column_styles.push((end, attribute(&tag, "table:default-cell-style-name")));
            }
            ("table:table-row", _) => {
                let end = rows.end.saturating_add(count(&tag, "table:number-rows-repeated"));
                (rows, column) = (rows.end..end, 0);
            }
            ("table:table-cell" | "table:covered-table-cell", Some(sheet)) => {
                let (text, start) = (shown_text(&mut reader, room)?, column);
                column = column.saturating_add(columns);
                let own = column_styles.get(column_styles.partition_point(|it| it.0 <= start));
                let style = style.as_ref().or(own.and_then(|it| it.1.as_ref()));
                let cell = cell(&tag, text, styles.is_duration(style))?;
                let [down, across] = ["table:number-rows-spanned", "table:number-columns-spanned"]
                    .map(|name| count(&tag, name) - 1);
                for row in rows.clone().take_while(|_| !cell.1.is_empty()) {
                    for column in start..column {
                        sheet.put((row, column), cell.clone(), room)?;
                        let last = (row.saturating_add(down), column.saturating_add(across));
                        sheet
                            .merged
                            .extend((last != (row, column)).then_some([(row, column), last]));
                    }
                }
            }
            _ => {}
        }
    }
}

/// Reads to the end of a cell. One that shows nothing at all has no text, not even an empty one.
fn shown_text(reader: &mut Reader<&[u8]>, room: &mut Room) -> Result<Option<String>, Trouble> {
    let (mut text, mut depth, mut is_shown) = (String::new(), 0, false);
    loop {
        match reader.read_event()? {
            // Comments and drawings stand beside the paragraphs.
            Event::Start(tag) if !tag.name().as_ref().starts_with("text:") => {
                reader.read_to_end(tag.name())?;
            }
            Event::Start(tag) => {
                match tag.name().as_ref() {
                    "text:p" | "text:line-break" if !text.is_empty() => text.push('\n'),
                    "text:tab" => text.push('\t'),
                    "text:s" => {
                        let spaces = count(&tag, "text:c") as usize;
                        room.spend(spaces)?;
                        text += &" ".repeat(spaces);
                    }
                    _ => {}
                }
                (depth, is_shown) = (depth + 1, true);
            }
            Event::Text(part) if depth > 0 => text += &part.xml10_content(),
            Event::GeneralRef(name) => text += &unescape(&format!("&{};", name.as_ref()))?,
            Event::End(_) if depth > 0 => depth -= 1,
            Event::End(_) => return Ok(is_shown.then_some(text)),
            Event::Eof => return Err(Trouble::Damaged("it ends within a cell".into())),
            _ => {}
        }
    }
}

fn cell(tag: &BytesStart, text: Option<String>, is_duration: bool) -> Result<Cell, Trouble> {
    let value = |name| attribute(tag, name);
    let types = ["office:value-type", "calcext:value-type"].map(value);
    Ok(if types.iter().flatten().any(|it| it == "error") {
        Cell(Kind::Error, text.filter(|it| !it.is_empty()).unwrap_or_else(|| "#VALUE!".to_owned()))
    } else if let Some(number) = value("office:value") {
        Cell::number(number.parse()?)
    } else if let Some(moment) = value("office:date-value") {
        let Ok(moment) = moment.parse::<DateTime>() else { return Ok(Cell(Kind::Text, moment)) };
        let since = |origin| moment.duration_since(origin).as_secs_f64();
        match moment.year() {
            // A time with no date, in a format that shows one.
            1899 | 1900 => Cell::time(since(date(1899, 12, 30).into()), is_duration),
            _ => Cell::date(moment.date().to_string(), since(moment.date().to_datetime(Time::MIN))),
        }
    } else if let Some(time) = value("office:time-value") {
        let length =
            time.parse::<Span>().and_then(|it| it.to_duration(SpanRelativeTo::days_are_24_hours()));
        length.map_or(Cell(Kind::Text, time), |it: SignedDuration| {
            Cell::time(it.as_secs_f64(), is_duration)
        })
    } else if value("table:formula").is_some() && types[0].is_none() && text.is_none() {
        Cell::unworked()
    } else {
        let stated = value("office:boolean-value").or_else(|| value("office:string-value"));
        Cell(Kind::Text, stated.or(text).unwrap_or_default())
    })
}
