//! The bytes of a results file. Nothing here touches a disk.

use super::{Column, Header, Measured, Plan, Record, RunId, Runs};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use std::collections::HashSet;

const VERSION: u64 = 1;

/// How every results file starts.
pub(super) const MAGIC: &[u8] = br#"{"format":"meanwhile-results","#;

/// The whole lines of a file.
#[derive(Debug)]
pub(crate) struct Contents {
    /// With the file's last plan.
    pub(crate) header: Header,
    pub(crate) runs: Runs,
    /// Runs that it has twice, with the same figures.
    pub(crate) doubled: Vec<RunId>,
    /// How many bytes they take. Any more are a line that was cut off.
    pub(super) length: usize,
}

/// Any line after the first.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Line {
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<Plan>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scenario: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replication: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    metrics: Option<Map<String, Value>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    counters: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    times: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    command: Option<String>,
}

pub(super) fn header_line(header: &Header) -> Vec<u8> {
    [MAGIC, format!(r#""version":{VERSION},"#).as_bytes(), &to_line(header)[1..]].concat()
}

pub(super) fn plan_line(plan: &Plan) -> Vec<u8> {
    to_line(&Line { plan: Some(plan.clone()), ..Line::default() })
}

pub(super) fn run_line(id: RunId, record: &Record) -> Vec<u8> {
    let mut line =
        Line { scenario: Some(id.scenario), replication: Some(id.replication), ..Line::default() };
    match record {
        Record::Failed { error, command } => {
            (line.error, line.command) = (Some(error.clone()), Some(command.clone()));
        }
        Record::Measured(run) => {
            let names = |has: fn(&&Column) -> bool| {
                run.columns.iter().filter(has).map(|column| column.name.clone()).collect()
            };
            let metrics = run.metrics().map(|(column, value)| (column.name.clone(), json!(value)));
            line.metrics = Some(metrics.collect());
            line.counters = names(|column| column.is_counter);
            line.times = names(|column| column.is_time);
            line.warnings.clone_from(&run.warnings);
        }
    }
    to_line(&line)
}

fn to_line(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("every key is text");
    line.push(b'\n');
    line
}

/// Whether `bytes` could be the start of a results file.
pub(super) fn starts_well(bytes: &[u8]) -> bool {
    without_bom(bytes).iter().zip(MAGIC).all(|(byte, wanted)| byte == wanted)
}

fn without_bom(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

/// Reads a file. `None` is one that was cut off before its header was whole. An error is worded to
/// follow the file's name.
pub(crate) fn parse(bytes: &[u8]) -> Result<Option<Contents>, String> {
    if !starts_well(bytes) {
        let is_utf16 = matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..]);
        return Err(match is_utf16 {
            true => "is in UTF-16, which no results file is. If it was one, save it as UTF-8",
            false => "is not a results file, or its first line has been changed. Name another file",
        }
        .to_owned());
    }
    let length = bytes.iter().rposition(|byte| *byte == b'\n').map_or(0, |end| end + 1);
    let mut lines = without_bom(&bytes[..length]).split_inclusive(|byte| *byte == b'\n');
    let Some(first) = lines.next() else {
        return match bytes.contains(&b'\r') {
            true => Err("has lines that end in CR alone. Save it with LF line endings".to_owned()),
            false => Ok(None),
        };
    };
    let header = parse_header(first)?;
    let mut contents = Contents { header, runs: Runs::default(), doubled: Vec::new(), length };
    for (line, number) in lines.zip(2_u64..).filter(|(line, _)| !line.trim_ascii().is_empty()) {
        contents.add(line).map_err(|why| {
            format!(
                "is damaged at line {number}: {why}. Delete that line to have its run made again"
            )
        })?;
    }
    Ok(Some(contents))
}

fn parse_header(line: &[u8]) -> Result<Header, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    let damaged = |why| format!("is damaged at line 1: {why}. Restore it, or name another file");
    let Versioned { version } = from_line(line).map_err(damaged)?;
    if version != VERSION {
        return Err(format!(
            "is in version {version} of the format, and this program reads version {VERSION}. \
             Build it with a newer meanwhile-lab"
        ));
    }
    let header: Header = from_line(line).map_err(damaged)?;
    header.check().map_err(damaged)?;
    Ok(header)
}

fn from_line<'a, T: Deserialize<'a>>(line: &'a [u8]) -> Result<T, String> {
    serde_json::from_slice(line.trim_ascii_end())
        .map_err(|error| error.to_string().replace(" at line 1 column ", " at column "))
}

impl Contents {
    fn add(&mut self, line: &[u8]) -> Result<(), String> {
        let mut line: Line = from_line(line)?;
        if let Some(plan) = line.plan.take() {
            self.header.plan = plan;
            return self.header.check();
        }
        let (Some(scenario), Some(replication)) = (line.scenario, line.replication) else {
            return Err("it names no scenario and replication".to_owned());
        };
        if scenario >= self.header.scenarios.len() {
            return Err(format!("the header has no scenario {scenario}"));
        }
        let (id, record) = (RunId { scenario, replication }, line.into_record()?);
        match self.runs.measured(id).zip(record.measured()) {
            Some((old, new)) if old == new => self.doubled.push(id),
            Some(_) => return Err("an earlier line has other figures for its run".to_owned()),
            None => self.runs.insert(id, record),
        }
        Ok(())
    }
}

impl Line {
    fn into_record(self) -> Result<Record, String> {
        let metrics = match (self.metrics, self.error) {
            (Some(metrics), None) => metrics,
            (None, Some(error)) => {
                return Ok(Record::Failed { error, command: self.command.unwrap_or_default() });
            }
            _ => return Err("it needs either metrics or an error".to_owned()),
        };
        let value = |(name, value): (&String, &Value)| match value {
            Value::Null | Value::Number(_) => Ok(value.as_f64()),
            _ => Err(format!("the metric {name:?} is not a number")),
        };
        let values = metrics.iter().map(value).collect::<Result<_, _>>()?;
        let [counters, times] = [self.counters, self.times].map(HashSet::<String>::from_iter);
        let columns = metrics.into_iter().map(|(name, _)| Column {
            is_counter: counters.contains(&name),
            is_time: times.contains(&name),
            name,
        });
        let columns = columns.collect();
        Ok(Record::Measured(Measured { columns, values, warnings: self.warnings }))
    }
}
