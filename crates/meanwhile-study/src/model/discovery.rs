//! Finding the parameters that a build function asks for by name.

use super::params::{Param, Params, flag_name, plain_name, truth};
use super::scenario::Scenario;
use crate::base::{Error, Result};
use meanwhile::param::ParamInfo;
use std::any::TypeId;
use std::sync::Arc;

/// What a build function asked for.
#[derive(Debug)]
pub struct Discovery {
    /// In that order.
    pub params: Vec<ParamInfo>,
    /// Why the function did not get to its end, so that there may be more.
    pub fault: Option<Error>,
}

impl Discovery {
    /// Builds the model of `scenario`. One parameter may decide which others there are, so this is done
    /// again for as long as it turns up one that has a value among `given`, which are names and texts.
    pub fn of(scenario: &Scenario, given: &[(String, String)]) -> Self {
        let (mut set, mut earlier) = (Vec::new(), Vec::<ParamInfo>::new());
        loop {
            let builder = set
                .iter()
                .fold(scenario.sim_builder(), |all, (name, value)| all.param(name, value));
            let sim = builder.build();
            let fault = scenario.build_in(&sim).err();
            let (mut params, count) = (sim.params(), set.len());
            for info in params.iter().filter(|it| it.set_to.is_none()) {
                let is_its =
                    |(name, _): &&(String, String)| plain_name(name) == plain_name(&info.name);
                let Some((_, text)) = given.iter().rfind(is_its) else { continue };
                let is_switch = info.value_type == TypeId::of::<bool>();
                let text =
                    if is_switch { truth(text).unwrap_or(true).to_string() } else { text.clone() };
                set.push((info.name.clone(), text));
            }
            // A wrong value must not hide the parameters that come after it.
            earlier.retain(|old| fault.is_some() && params.iter().all(|it| it.name != old.name));
            params.append(&mut earlier);
            if set.len() == count {
                return Self { params, fault };
            }
            earlier = params;
        }
    }

    /// What to add to the news that the model lacks some parameter.
    pub fn hint(&self) -> String {
        match &self.fault {
            Some(fault) => format!("There may be more, since building the model stopped early: {fault}"),
            None => "A parameter can be set only if the build function itself asks for it, given the values \
                     of the others. One that only an agent asks for cannot"
                .to_owned(),
        }
    }

    /// The parameters, with their defaults.
    pub fn list(&self, scenario: &Scenario) -> Result<Params> {
        for (place, info) in self.params.iter().enumerate() {
            let (name, flag) = (&info.name, flag_name(&info.name));
            let twin =
                self.params[..place].iter().find(|it| plain_name(&it.name) == plain_name(name));
            let why = match twin {
                Some(twin) => {
                    format!("differs from \"{}\" only in its case or its signs", twin.name)
                }
                None if flag.is_empty()
                    || flag == "help"
                    || flag.starts_with('-')
                    || flag.starts_with("lab-")
                    || flag.contains('=') =>
                {
                    "could not be given as a flag".to_owned()
                }
                None => continue,
            };
            return Err(Error::input(format!("the model's parameter \"{name}\" {why}. Rename it")));
        }
        let params = self
            .params
            .iter()
            .map(|info| Param::named(&Arc::new(info.clone()), None, &scenario.model));
        Ok(Params { list: params.collect::<Result<_>>()?, hint: Some(self.hint().into()) })
    }
}
