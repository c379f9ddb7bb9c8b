//! Collecting with a plain loop. The standard library's way is specialised again for each chain of
//! adapters, and gives LLVM 7% more to do over the whole lab.

pub(crate) trait List: IntoIterator + Sized {
    fn list(self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        for item in self {
            items.push(item);
        }
        items
    }
}

impl<T: IntoIterator> List for T {}
