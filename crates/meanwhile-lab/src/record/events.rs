//! `--events`: a row of CSV for each event.

use super::OutputFile;
use super::units::UnitNumbers;
use meanwhile::trace::Event;
use meanwhile_study::internal::{Result, defuse_formula};
use std::fmt::{Display, Write};

/// Version 1 of the format. A later one may only add columns on the right.
const COLUMNS: [&str; 9] =
    ["time", "agent", "agent_id", "what", "resource", "amount", "priority", "unit", "note"];
const CANNOT_FAIL: &str = "the file keeps its errors, and every row has the same length";

pub(super) struct EventLog {
    writer: csv::Writer<OutputFile>,
    /// Kept from cell to cell, to save allocating.
    cell: String,
    units: UnitNumbers,
}

impl EventLog {
    pub(super) fn new(file: OutputFile) -> Self {
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(COLUMNS).expect(CANNOT_FAIL);
        Self { writer, cell: String::new(), units: UnitNumbers::default() }
    }

    pub(super) fn write(&mut self, event: &Event) {
        let (agent, id) = (event.agent.as_ref(), event.agent.as_ref().map(|it| it.id.number()));
        let units = self.units.hear(event).unwrap_or_default();
        let row: [&dyn Display; COLUMNS.len()] = [
            &event.time,
            &defuse_formula(agent.map_or("", |agent| &agent.name)),
            id.as_ref().map_or(&"", |id| id as &dyn Display),
            &event.kind,
            &defuse_formula(event.subject.as_deref().unwrap_or_default()),
            event.amount.as_ref().map_or(&"", |amount| amount as &dyn Display),
            event.priority.as_ref().map_or(&"", |priority| priority as &dyn Display),
            &units.iter().map(u64::to_string).collect::<Vec<_>>().join(" "),
            &defuse_formula(event.text.as_deref().unwrap_or_default()),
        ];
        for value in row {
            self.cell.clear();
            write!(self.cell, "{value}").expect("it is in memory");
            self.writer.write_field(&self.cell).expect(CANNOT_FAIL);
        }
        self.writer.write_record(None::<&str>).expect(CANNOT_FAIL);
    }

    pub(super) fn finish(self) -> Result<()> {
        self.writer.into_inner().map_err(|error| error.into_error()).expect(CANNOT_FAIL).finish()
    }
}
