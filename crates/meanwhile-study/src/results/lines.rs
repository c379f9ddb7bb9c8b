//! The bytes of a results file. Nothing here touches a disk.

use super::descriptions::Descriptions;
use super::meanings::differs_from_first_edition;
use super::{Column, Figures, Header, Measured, Plan, Record, RunId, Runs, ScenarioHeader, legacy};
use meanwhile::monitor::{Cause, Warning};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

const VERSION: u64 = 1;
/// The greatest value of the field `meanings`, above which the second release refuses a file.
const STATED_MEANINGS: u32 = 2;
/// The edition of the meanings in a line that has `inside`.
const DESCRIBED_MEANINGS: u32 = 3;
const UPGRADE: &str = "Build the program with a newer meanwhile-lab";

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
    pub(super) descriptions: Descriptions,
    lines: u64,
}

/// Any line after the first.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredLine {
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<Plan>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    scenarios: Vec<ScenarioHeader>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    files: Map<String, Value>,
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
    weights: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    distributions: Vec<Vec<f64>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    periods: Vec<Figures>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warning_details: Vec<StoredWarning>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inside: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    monitors: Vec<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    meanings: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    command: Option<String>,
}

/// All of a warning but its text.
#[derive(Serialize, Deserialize)]
struct StoredWarning {
    /// A later release may have more causes.
    cause: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    subject: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    affected: Option<u64>,
}

impl StoredWarning {
    fn of(warning: &Warning) -> Self {
        Self {
            cause: json!(warning.cause),
            subject: warning.subject.clone(),
            affected: warning.affected,
        }
    }

    fn with_text(self, text: String) -> Warning {
        let mut warning =
            Warning::new(Cause::deserialize(self.cause).unwrap_or(Cause::Other), text);
        (warning.subject, warning.affected) = (self.subject, self.affected);
        warning
    }
}

pub(super) fn header_line(header: &Header) -> Vec<u8> {
    [MAGIC, format!(r#""version":{VERSION},"#).as_bytes(), &to_line(header)[1..]].concat()
}

pub(super) fn plan_line(plan: &Plan) -> Vec<u8> {
    to_line(&StoredLine { plan: Some(plan.clone()), ..StoredLine::default() })
}

pub(super) fn scenarios_line(
    first: usize,
    scenarios: Vec<ScenarioHeader>,
    files: Map<String, Value>,
) -> Vec<u8> {
    to_line(&StoredLine { scenario: Some(first), scenarios, files, ..StoredLine::default() })
}

pub(super) fn run_line(id: RunId, record: &Record, descriptions: &mut Descriptions) -> Vec<u8> {
    let mut line = StoredLine {
        scenario: Some(id.scenario),
        replication: Some(id.replication),
        ..StoredLine::default()
    };
    match record {
        Record::Failed { error, command } => {
            (line.error, line.command) = (Some(error.clone()), Some(command.clone()));
        }
        Record::Measured(run) => {
            let names = |has: fn(&Column) -> bool| {
                run.columns.iter().filter(|it| has(it)).map(|column| column.name.clone()).collect()
            };
            let metrics = run.metrics().map(|(column, value)| (column.name.clone(), json!(value)));
            line.metrics = Some(metrics.collect());
            line.counters = names(Column::is_counter);
            line.times = names(Column::is_in_time_units);
            line.weights.clone_from(&run.whole.weights);
            line.distributions.clone_from(&run.whole.distributions);
            line.periods.clone_from(&run.periods);
            line.warnings = run.warnings.iter().map(|it| it.text.clone()).collect();
            line.meanings = Some(run.meanings.min(STATED_MEANINGS))
                .filter(|it| *it > 1 && differs_from_first_edition(run));
            if run.meanings >= DESCRIBED_MEANINGS {
                line.warning_details = run.warnings.iter().map(StoredWarning::of).collect();
                (line.inside, line.monitors) = (Some(run.inside), descriptions.news(&run.columns));
            }
        }
    }
    to_line(&line)
}

fn to_line(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("every key is text");
    line.push(b'\n');
    line
}

/// Whether `bytes` could be the start of a results file, or of what a crash left of one.
pub(super) fn starts_well(bytes: &[u8]) -> bool {
    let mut start =
        without_bom(bytes).iter().zip(MAGIC).skip_while(|(byte, wanted)| byte == wanted);
    start.all(|(byte, _)| *byte == 0)
}

/// Whether the header has a hole in it, and all the rest is from a results file. A crash leaves
/// zeros where a file had grown but its bytes had not reached the disk.
fn has_lost_its_header(bytes: &[u8]) -> bool {
    let mut lines = bytes.split_inclusive(|byte| *byte == b'\n');
    let first = lines.next().unwrap_or_default();
    let Some(hole) = first.iter().position(|byte| *byte == 0) else { return false };
    let is_text = |line: &[u8]| line.iter().all(|byte| *byte >= b' ' || b"\0\n".contains(byte));
    let is_ours = |line: &[u8]| {
        let is_like = |start: &[u8]| line.iter().zip(start).all(|(a, b)| a == b || *a == 0);
        is_text(line) && (is_like(br#"{"scenario":"#) || is_like(br#"{"plan":"#))
    };
    let rest = &first[hole..];
    let ends_well =
        rest.ends_with(b"}\n") || rest.ends_with(b"\0\n") || rest.iter().all(|b| *b == 0);
    is_text(first) && ends_well && lines.all(is_ours)
}

fn without_bom(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

/// Reads a file. `None` is one whose header never reached the disk whole. An error is worded to
/// follow the file's name.
pub(crate) fn parse(bytes: &[u8]) -> Result<Option<Contents>, String> {
    if starts_well(bytes) && has_lost_its_header(bytes) {
        return Ok(None);
    } else if !starts_well(bytes) || bytes.iter().take(MAGIC.len()).any(|byte| *byte == 0) {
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
    let (runs, doubled, descriptions) = Default::default();
    let length = length - lines.clone().map(<[u8]>::len).sum::<usize>();
    let mut contents = Contents { header, runs, doubled, length, descriptions, lines: 1 };
    lines.try_for_each(|line| contents.take_line(line))?;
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
             {UPGRADE}"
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
    /// Reads the next whole line. An error is worded as those of [`parse`] are.
    pub(super) fn take_line(&mut self, line: &[u8]) -> Result<(), String> {
        (self.length, self.lines) = (self.length + line.len(), self.lines + 1);
        let number = self.lines;
        let damaged = |why| {
            format!(
                "is damaged at line {number}: {why}. Delete that line to have its run made again"
            )
        };
        // The runs that fell in a hole are missing, and one may start where it ends.
        let after_hole = line.rsplit(|byte| *byte == 0).next().unwrap_or_default();
        let line: StoredLine = match from_line(after_hole) {
            Err(_) if after_hole.len() < line.len() || line.trim_ascii().is_empty() => {
                return Ok(());
            }
            parsed => parsed.map_err(damaged)?,
        };
        if line.meanings > Some(STATED_MEANINGS) {
            return Err(format!(
                "has a run from a later release at line {number}, whose metrics mean other \
                 things. {UPGRADE}"
            ));
        }
        self.add(line).map_err(damaged)
    }

    fn add(&mut self, mut line: StoredLine) -> Result<(), String> {
        if let Some(plan) = line.plan.take() {
            self.header.plan = plan;
            return self.header.check();
        }
        if self.header.plan.optimise && !line.scenarios.is_empty() {
            self.header.files.append(&mut line.files);
            if line.scenario != Some(self.header.scenarios.len()) {
                return Err(
                    "an earlier line of scenarios is missing, so cut the file off here".to_owned()
                );
            }
            self.header.scenarios.append(&mut line.scenarios);
            return Ok(());
        }
        let (Some(scenario), Some(replication)) = (line.scenario, line.replication) else {
            return Err("it names no scenario and replication".to_owned());
        };
        if scenario >= self.header.scenarios.len() {
            return Err(format!("the header has no scenario {scenario}"));
        }
        let (id, record) =
            (RunId { scenario, replication }, line.into_record(&mut self.descriptions)?);
        match self.runs.measured(id).zip(record.measured()) {
            Some((old, new)) if !old.agrees_with(new, &self.header.settings) => {
                return Err("an earlier line has other figures for its run".to_owned());
            }
            Some((old, new)) if old.meanings == new.meanings => self.doubled.push(id),
            _ => self.runs.insert(id, &record),
        }
        Ok(())
    }
}

impl StoredLine {
    fn into_record(self, descriptions: &mut Descriptions) -> Result<Record, String> {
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
        let metrics = metrics.into_iter().map(|(name, _)| name).collect::<Vec<_>>();
        let names = legacy::Names { metrics, counters: self.counters, times: self.times };
        descriptions.learn(&self.monitors);
        let mut details = self.warning_details.into_iter();
        let warning = |text| match details.next() {
            Some(details) => details.with_text(text),
            None => legacy::warning(text),
        };
        let mut run = Measured {
            columns: descriptions.columns(names, self.inside.is_some()),
            whole: Figures { values, weights: self.weights, distributions: self.distributions },
            periods: self.periods,
            warnings: self.warnings.into_iter().map(warning).collect(),
            inside: self.inside.unwrap_or(0),
            meanings: DESCRIBED_MEANINGS,
        };
        if self.inside.is_none() {
            legacy::drop_stray_figures(&mut run);
            let unstated = || if differs_from_first_edition(&run) { 1 } else { STATED_MEANINGS };
            (run.inside, run.meanings) =
                (legacy::inside(&run), self.meanings.unwrap_or_else(unstated));
        }
        Ok(Record::Measured(run))
    }
}
