//! Scopes, and the objects that a model finds by name within them: streams and monitors.

use super::{Kernel, Name};
use rustc_hash::FxHashMap;
use std::any::{Any, TypeId};
use std::rc::Rc;

/// A sub-model's prefix for names.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(u32);

impl ScopeId {
    pub(crate) const ROOT: Self = Self(0);
}

#[derive(Default)]
pub(super) struct Directory {
    /// The path of scope `n`, ending in a slash, is at `n - 1`.
    paths: Vec<String>,
    scopes: FxHashMap<String, ScopeId>,
    /// Each object is here under its full name at the root, and under any shorter way to it.
    objects: FxHashMap<(ScopeId, Name, TypeId), Rc<dyn Any>>,
}

impl Directory {
    pub(super) fn full_name(&self, scope: ScopeId, name: &Name) -> String {
        let path = scope.0.checked_sub(1).map_or("", |index| &self.paths[index as usize]);
        [path, name.as_str()].concat()
    }
}

impl Kernel {
    pub(crate) fn full_name(&self, scope: ScopeId, name: &Name) -> String {
        self.directory.borrow().full_name(scope, name)
    }

    /// The scope called `name` within the current one.
    pub(crate) fn inner_scope(&self, name: &str) -> ScopeId {
        let path = self.full_name(self.scope.get(), &Name::new(name)) + "/";
        let Directory { paths, scopes, .. } = &mut *self.directory.borrow_mut();
        *scopes.entry(path).or_insert_with_key(|path| {
            paths.push(path.clone());
            ScopeId(paths.len() as u32)
        })
    }

    /// Runs `body` with `scope` as the current one.
    pub(crate) fn in_scope<R>(&self, scope: ScopeId, body: impl FnOnce() -> R) -> R {
        struct Restore<'a>(&'a Kernel, ScopeId);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.scope.set(self.1);
            }
        }
        let _restore = Restore(self, self.scope.replace(scope));
        body()
    }

    /// The `T` called `name` in `scope`. The first time, `make` makes it from its full name.
    #[inline(always)]
    pub(crate) fn named<T: Any>(
        &self,
        scope: ScopeId,
        name: &str,
        make: impl FnOnce(&str) -> Rc<T>,
    ) -> Rc<T> {
        let key = (scope, Name::new(name), TypeId::of::<T>());
        let known = self.directory.borrow().objects.get(&key).cloned();
        let object = known.unwrap_or_else(|| self.first_use(scope, name, make));
        object.downcast().unwrap_or_else(|_| unreachable!("objects are filed by type"))
    }

    #[cold]
    fn first_use<T: Any>(
        &self,
        scope: ScopeId,
        name: &str,
        make: impl FnOnce(&str) -> Rc<T>,
    ) -> Rc<dyn Any> {
        let object: Rc<dyn Any> = match scope {
            ScopeId::ROOT => make(name),
            _ => self.named(ScopeId::ROOT, &self.full_name(scope, &Name::new(name)), make),
        };
        let key = (scope, Name::new(name), TypeId::of::<T>());
        self.directory.borrow_mut().objects.insert(key, Rc::clone(&object));
        object
    }

    /// This simulation's only `T`: state for a layer that the kernel knows nothing of.
    pub(crate) fn singleton<T: Any + Default>(&self) -> Rc<T> {
        self.named(ScopeId::ROOT, "", |_| Rc::default())
    }
}
