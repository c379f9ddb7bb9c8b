//! One simulation's parameters: those that the host has set, and those that the model has asked for.

use super::{ParamCache, ParamInfo};
use crate::kernel::Kernel;
use crate::misuse::{ErrorKind, fail_at};
use crate::warning::{Cause, Warning};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

/// The most parameters that a warning lists.
const MOST_NAMED: usize = 12;

#[derive(Default)]
pub(crate) struct ParamList {
    /// Full names and texts. The last for a name wins.
    set: RefCell<Vec<(String, String)>>,
    cache: RefCell<Option<ParamCache>>,
    /// In order of first use.
    asked: RefCell<Vec<Rc<RefCell<ParamInfo>>>>,
    /// Whether the host has had the chance to see that something was set in vain.
    has_told: Cell<bool>,
}

impl ParamList {
    pub(crate) fn of(kernel: &Kernel) -> Rc<Self> {
        kernel.singleton()
    }

    pub(crate) fn prepare(&self, set: Vec<(String, String)>, cache: Option<ParamCache>) {
        (*self.set.borrow_mut(), *self.cache.borrow_mut()) = (set, cache);
    }

    /// Lists the parameter, which is named within the present scope, or checks it against its listing.
    /// Gives the value that was set or else, if `parses_default`, that of its default.
    pub(super) fn ask(
        &self,
        kernel: &Kernel,
        wanted: &ParamInfo,
        parses_default: bool,
    ) -> Option<Arc<dyn Any + Send + Sync>> {
        let listing = kernel.named(&wanted.name, |name| {
            let set_to = self.set.borrow().iter().rfind(|it| it.0 == name).map(|it| it.1.clone());
            let info = ParamInfo { name: name.to_owned(), set_to, ..wanted.clone() };
            let listing = Rc::new(RefCell::new(info));
            self.asked.borrow_mut().push(Rc::clone(&listing));
            listing
        });
        if listing.borrow().help.is_none() {
            listing.borrow_mut().help.clone_from(&wanted.help);
        }
        let listed = listing.borrow();
        let refuse = |why| {
            let message = format!("the parameter \"{}\" {why}", listed.name);
            fail_at(wanted.site, ErrorKind::InvalidParameter, message)
        };
        if (listed.value_type, &listed.default) != (wanted.value_type, &wanted.default) {
            refuse(format!(
                "is asked for here {}, and at {} {}. Ask for it once and keep the value, or use two names",
                wanted.declaration(),
                listed.site,
                listed.declaration()
            ));
        }
        let text = listed.set_to.as_ref().or(listed.default.as_ref().filter(|_| parses_default))?;
        let cache = self.cache.borrow_mut().get_or_insert_default().clone();
        let value = cache.parse(&listed, text);
        Some(value.unwrap_or_else(|why| refuse(format!("cannot be \"{text}\": {why}"))))
    }

    pub(crate) fn asked(&self) -> Vec<ParamInfo> {
        self.has_told.set(true);
        self.asked.borrow().iter().map(|it| it.borrow().clone()).collect()
    }

    /// For each parameter that was set and has not been asked for.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        self.has_told.set(true);
        let asked = self.asked.borrow();
        let mut warnings = Vec::<Warning>::new();
        for (name, _) in self.set.borrow().iter() {
            let is_warned = warnings.iter().any(|it| it.subject.as_ref() == Some(name));
            if is_warned || asked.iter().any(|it| it.borrow().name == *name) {
                continue;
            }
            let names = asked.iter().take(MOST_NAMED).map(|it| it.borrow().name.clone());
            let names = match asked.len() {
                0 => "none".to_owned(),
                1..=MOST_NAMED => Vec::from_iter(names).join(", "),
                _ => Vec::from_iter(names).join(", ") + " and more",
            };
            let text = format!(
                "the parameter \"{name}\" was set, but the model has not asked for it, so it changes \
                 nothing. Check its name and its scope. The model has asked for: {names}"
            );
            warnings.push(Warning::new(Cause::UnusedParameter, text).about(name));
        }
        warnings
    }

    /// The same, unless the host has taken a report or listed the parameters.
    pub(crate) fn untold_warnings(&self) -> Vec<Warning> {
        if self.has_told.get() { Vec::new() } else { self.warnings() }
    }
}
