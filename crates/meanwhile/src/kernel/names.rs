//! The current scope, agents' names, and objects by name.

use super::Kernel;
use super::cells::peek;
use crate::event::{AgentId, AgentLabel};
use crate::name::Scope;
use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

impl Kernel {
    /// The scope that names are in now.
    #[inline(always)]
    pub(crate) fn scope(&self) -> Scope {
        if self.has_scopes.get() { self.find_scope() } else { Scope::default() }
    }

    #[inline(never)]
    pub(super) fn find_scope(&self) -> Scope {
        match (peek(&self.entered_scope, Scope::clone), self.records.get(self.running.slot())) {
            (entered, Some(agent)) if entered.is_root() => peek(&agent.scope, Scope::clone),
            (entered, _) => entered,
        }
    }

    /// Runs `body` with `scope` as the current one.
    pub(crate) fn in_scope<R>(&self, scope: Scope, body: impl FnOnce() -> R) -> R {
        struct Restore<'a>(&'a Cell<Scope>, Scope);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.set(std::mem::take(&mut self.1));
            }
        }
        self.has_scopes.update(|had_any| had_any || !scope.is_root());
        let _restore = Restore(&self.entered_scope, self.entered_scope.replace(scope));
        body()
    }

    pub(crate) fn label(&self, id: AgentId) -> AgentLabel {
        let mut name = String::new();
        self.write_name(id, &mut name);
        AgentLabel { id, name }
    }

    pub(crate) fn write_name(&self, agent: AgentId, text: &mut String) {
        let Some(record) = self.records.find(agent) else { return text.push_str("(ended)") };
        peek(&record.scope, |scope| text.push_str(scope.path()));
        peek(&record.name, |name| text.push_str(name.as_str()));
    }

    /// The `T` called `name` in the current scope. The first time, `make` makes it from its full name.
    #[inline(always)]
    pub(crate) fn named<T: Any>(&self, name: &str, make: impl FnOnce(&str) -> Rc<T>) -> Rc<T> {
        let known = self.directory.borrow().find(&self.scope(), name);
        known.unwrap_or_else(|| self.first_use(self.scope(), name, make))
    }

    /// Every `T` that has a name. One that is known in several scopes comes more than once.
    pub(crate) fn all_named<T: Any>(&self) -> Vec<Rc<T>> {
        self.directory.borrow().all().collect()
    }

    /// This simulation's only `T`: state for a layer that the kernel knows nothing of.
    pub(crate) fn singleton<T: Any + Default>(&self) -> Rc<T> {
        self.first_use(Scope::default(), "", |_| Rc::default())
    }

    /// Each object is listed under its full name at the root, and under any shorter way to it.
    #[cold]
    fn first_use<T: Any>(
        &self,
        scope: Scope,
        name: &str,
        make: impl FnOnce(&str) -> Rc<T>,
    ) -> Rc<T> {
        let (root, full_name) = (Scope::default(), scope.full_name(name));
        let known = self.directory.borrow().find(&root, &full_name);
        let object = known.unwrap_or_else(|| {
            let object = make(&full_name);
            self.directory.borrow_mut().add(root, &full_name, object.clone());
            object
        });
        if !scope.is_root() {
            self.directory.borrow_mut().add(scope, name, object.clone());
        }
        object
    }
}
