//! Making a [`Change`] to the model.

use super::command::Change;
use super::{names, parameters};
use crate::model::keys;
use meanwhile::Sim;
use meanwhile_study::internal::counted;

impl Change {
    /// Makes the change and says what came of it, or refuses and changes nothing. The outer error is
    /// a panic in the model's own code, such as a condition on a watched value.
    pub(super) fn apply(&self, sim: &Sim) -> Result<Result<String, String>, meanwhile::Error> {
        sim.try_enter(|| self.apply_inside(sim))
    }

    fn apply_inside(&self, sim: &Sim) -> Result<String, String> {
        match self {
            Self::Clear => {
                meanwhile::reset_statistics();
                Ok(format!("Cleared the statistics at {}.", sim.now()))
            }
            Self::Event(typed) => {
                let (name, signal) = names::find("signal", typed, names::signals(sim))?;
                Ok(heard_by(signal.event(), &name))
            }
            Self::Key(key) => Ok(heard_by(keys::press(sim, *key), "a key")),
            Self::Wake(typed) => {
                let (label, agent) = names::find_agent(sim, typed)?;
                if agent.wake() {
                    return Ok(format!("Woke {label}, which is now ready."));
                }
                let state = sim.snapshot().describe(agent.id());
                Err(format!("only a pause can be ended by a wake, and {label} {state}"))
            }
            Self::Capacity(typed, units) => {
                let (name, resource) = names::find("resource", typed, names::resources(sim))?;
                let before = resource.capacity();
                resource.set_capacity(*units);
                Ok(format!("The capacity of {name} was {before}, and is now {units}."))
            }
            Self::Set(typed, value) => {
                let (name, parameter) = names::find("live parameter", typed, parameters::all(sim))?;
                let before = parameter.text();
                parameter
                    .assign(value)
                    .map_err(|kind| format!("{name} is {kind}, not \"{value}\""))?;
                Ok(format!("{name} was {before}, and is now {}.", parameter.text()))
            }
        }
    }
}

fn heard_by(agents: usize, awaited: &str) -> String {
    match agents {
        0 => format!("Nobody was waiting for {awaited}."),
        _ => format!("Made ready {} that waited for {awaited}.", counted(agents, "agent")),
    }
}
