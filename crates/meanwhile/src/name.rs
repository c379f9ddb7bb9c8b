//! Names, the scopes that go before them, and the objects that a model finds by name.

use arrayvec::ArrayString;
use std::any::Any;
use std::rc::Rc;

/// A name that costs no allocation unless it is long.
pub(crate) enum Name {
    Short(ArrayString<16>),
    Long(Box<str>),
}

impl Name {
    /// For a literal, this folds to three stores.
    #[inline(always)]
    pub(crate) fn new(text: &str) -> Self {
        ArrayString::from(text).map_or_else(|_| Self::Long(text.into()), Self::Short)
    }

    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        match self {
            Self::Short(text) => text,
            Self::Long(text) => text,
        }
    }
}

impl Default for Name {
    #[inline]
    fn default() -> Self {
        Self::new("")
    }
}

/// An agent's name, with no scope or number: `east/patient 17` is a `patient`.
pub(crate) fn kind_of(name: &str) -> &str {
    let name = name.rsplit('/').next().unwrap_or_default();
    let kind =
        name.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches([' ', '-', '_', '#']);
    if kind.is_empty() { "agents" } else { kind }
}

/// A sub-model's prefix for names. It lasts only as long as something in the sub-model does.
#[derive(Clone, Default)]
pub(crate) struct Scope(Option<Rc<Prefix>>);

struct Prefix {
    /// Ends in a slash.
    path: String,
    hash: u64,
}

impl Scope {
    #[inline]
    pub(crate) fn is_root(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn path(&self) -> &str {
        self.0.as_ref().map_or("", |prefix| &prefix.path)
    }

    pub(crate) fn full_name(&self, name: &str) -> String {
        [self.path(), name].concat()
    }

    pub(crate) fn inner(&self, name: &str) -> Self {
        let path = self.full_name(name) + "/";
        Self(Some(Rc::new(Prefix { hash: hash(&path), path })))
    }

    #[inline]
    fn hash_of(&self, name: &str) -> u64 {
        hash(name) ^ self.0.as_ref().map_or(0, |prefix| prefix.hash.rotate_left(17))
    }

    #[inline]
    fn is(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => Rc::ptr_eq(a, b) || a.path == b.path,
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

/// For a literal, this folds to a constant.
#[inline]
fn hash(text: &str) -> u64 {
    let mix =
        |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26);
    let (words, rest) = text.as_bytes().as_chunks::<8>();
    let last = rest.iter().fold(1, |word, byte| word << 8 | u64::from(*byte));
    mix(words.iter().map(|word| u64::from_le_bytes(*word)).fold(0, mix), last)
}

/// Objects by scope, name and type. A standard map takes twice as long to find one, since it cannot
/// be asked with a borrowed name and a hash that is known at compile time.
#[derive(Default)]
pub(crate) struct Directory {
    /// Open addressing: none, or a power of two of places, at most half of them taken.
    places: Vec<Option<Listing>>,
    taken: usize,
}

struct Listing {
    scope: Scope,
    name: Box<str>,
    object: Rc<dyn Any>,
}

impl Directory {
    #[inline(always)]
    pub(crate) fn find<T: Any>(&self, scope: &Scope, name: &str) -> Option<Rc<T>> {
        let mut place = scope.hash_of(name) as usize;
        loop {
            let listing = self.places.get(place & self.places.len().wrapping_sub(1))?.as_ref()?;
            if *listing.name == *name
                && listing.scope.is(scope)
                && let Ok(object) = Rc::clone(&listing.object).downcast()
            {
                return Some(object);
            }
            place = place.wrapping_add(1);
        }
    }

    pub(crate) fn all<T: Any>(&self) -> impl Iterator<Item = Rc<T>> {
        self.places.iter().flatten().filter_map(|it| Rc::clone(&it.object).downcast().ok())
    }

    pub(crate) fn add(&mut self, scope: Scope, name: &str, object: Rc<dyn Any>) {
        self.taken += 1;
        if self.taken * 2 > self.places.len() {
            let more = std::iter::repeat_with(|| None).take((self.places.len() * 2).max(16));
            let listings = std::mem::replace(&mut self.places, more.collect());
            listings.into_iter().flatten().for_each(|listing| self.place(listing));
        }
        self.place(Listing { scope, name: name.into(), object });
    }

    fn place(&mut self, listing: Listing) {
        let mask = self.places.len() - 1;
        let mut place = listing.scope.hash_of(&listing.name) as usize & mask;
        while self.places[place].is_some() {
            place = (place + 1) & mask;
        }
        self.places[place] = Some(listing);
    }
}
