//! `--events`: a row of CSV for each event.

use super::OutputFile;
use crate::base::Result;
use crate::data::defuse_formula;
use meanwhile::trace::Event;

/// Version 1 of the format. A later one may only add columns on the right.
const COLUMNS: [&str; 6] = ["time", "agent", "agent_id", "what", "resource", "amount"];
const CANNOT_FAIL: &str = "the file keeps its errors, and every row has the same length";

pub(super) struct EventLog(csv::Writer<OutputFile>);

impl EventLog {
    pub(super) fn new(file: OutputFile) -> Self {
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(COLUMNS).expect(CANNOT_FAIL);
        Self(writer)
    }

    pub(super) fn write(&mut self, event: &Event) {
        let agent = event.agent.as_ref();
        let row: [&str; COLUMNS.len()] = [
            &event.time.to_string(),
            &defuse_formula(agent.map_or("", |agent| &agent.name)),
            &agent.map_or_else(String::new, |agent| agent.id.number().to_string()),
            &event.kind.to_string(),
            &defuse_formula(event.subject.as_deref().unwrap_or_default()),
            &event.amount.map_or_else(String::new, |amount| amount.to_string()),
        ];
        self.0.write_record(row).expect(CANNOT_FAIL);
    }

    pub(super) fn finish(self) -> Result<()> {
        self.0.into_inner().map_err(|error| error.into_error()).expect(CANNOT_FAIL).finish()
    }
}
