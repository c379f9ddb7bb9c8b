//! The bytes of a trace: its events, each stamped once the scale of its clock is known.

use super::OutputFile;
use super::trace_clock::TraceClock;
use meanwhile::{Time, TimeUnit};
use meanwhile_study::internal::Result;
use serde_json::{Value, json};
use std::fmt::Arguments;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

/// When an event is, and when it ends if it has a length.
pub(super) type When = (Option<Time>, Option<Time>);

pub(super) struct TraceFile {
    file: OutputFile,
    unit: TimeUnit,
    is_empty: bool,
    timing: Timing,
}

enum Timing {
    Known(TraceClock),
    /// The scale depends on where the run ends, so until then its events wait in a nameless file.
    Open(io::Result<BufWriter<File>>),
}

impl TraceFile {
    pub(super) fn new(mut file: OutputFile, unit: TimeUnit, until: Option<Time>) -> Self {
        file.put(b"{\"traceEvents\":[");
        let timing = match until {
            Some(end) => Timing::Known(TraceClock::reaching(end, unit)),
            None => Timing::Open(file.scratch().map(BufWriter::new)),
        };
        Self { file, unit, is_empty: true, timing }
    }

    /// `fields` are all of an event's but `ts` and `dur`, on one line.
    pub(super) fn put(&mut self, when: When, fields: Arguments) {
        match &mut self.timing {
            &mut Timing::Known(clock) => self.write(clock, when, fields),
            Timing::Open(Ok(waiting)) => {
                let ticks = |time: Option<Time>| time.map_or(u64::MAX, Time::ticks);
                if let Err(error) =
                    writeln!(waiting, "{} {} {fields}", ticks(when.0), ticks(when.1))
                {
                    self.timing = Timing::Open(Err(error));
                }
            }
            Timing::Open(Err(_)) => {}
        }
    }

    fn write(&mut self, clock: TraceClock, when: When, fields: Arguments) {
        let comma = if std::mem::take(&mut self.is_empty) { "" } else { "," };
        let event = format_args!("{comma}\n{{{fields}");
        // The file keeps its errors.
        let _ = match when {
            (Some(start), Some(end)) => {
                let (ts, dur) = (clock.at(start), clock.between(start, end));
                write!(self.file, r#"{event},"ts":{ts},"dur":{dur}}}"#)
            }
            (Some(time), None) => write!(self.file, r#"{event},"ts":{}}}"#, clock.at(time)),
            (None, _) => write!(self.file, "{event}}}"),
        };
    }

    fn write_waiting(&mut self, clock: TraceClock, waiting: BufWriter<File>) -> io::Result<()> {
        let mut waiting = waiting.into_inner()?;
        waiting.rewind()?;
        for line in BufReader::new(waiting).lines() {
            let line = line?;
            let mut parts = line.splitn(3, ' ');
            let mut time = || parts.next()?.parse().ok().filter(|ticks| *ticks < u64::MAX);
            let when = (time().map(Time::from_ticks), time().map(Time::from_ticks));
            self.write(clock, when, format_args!("{}", parts.next().unwrap_or_default()));
        }
        Ok(())
    }

    /// `about` is the trace's `otherData`, which gains the scale.
    pub(super) fn finish(mut self, end: Time, mut about: Value) -> Result<()> {
        let mut clock = TraceClock::reaching(end, self.unit);
        match std::mem::replace(&mut self.timing, Timing::Known(clock)) {
            Timing::Known(known) => clock = known,
            Timing::Open(waiting) => {
                let written = waiting.and_then(|waiting| self.write_waiting(clock, waiting));
                written.unwrap_or_else(|error| self.file.fail(error));
            }
        }
        about["microseconds_per_unit"] = json!(clock.microseconds_per_unit());
        self.file.write_whole(&format!("\n],\"otherData\":{about}}}\n"))
    }
}
