//! Names that cost no allocation unless they are long.

use std::fmt;
use std::hash::{Hash, Hasher};

const INLINE: usize = 22;

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Name {
    Short { len: u8, bytes: [u8; INLINE] },
    Long(Box<str>),
}

impl Name {
    /// For a literal, this folds to three stores.
    #[inline(always)]
    pub(crate) fn new(text: &str) -> Self {
        if text.len() > INLINE {
            return Self::Long(text.into());
        }
        let mut bytes = [0; INLINE];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self::Short { len: text.len() as u8, bytes }
    }

    pub(crate) fn as_str(&self) -> &str {
        match self {
            Self::Short { len, bytes } => {
                str::from_utf8(&bytes[..usize::from(*len)]).expect("copied whole from a str")
            }
            Self::Long(text) => text,
        }
    }
}

impl Hash for Name {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Self::Short { bytes, .. } => {
                for start in [0, 8, INLINE - 8] {
                    let word = bytes[start..start + 8].try_into().expect("eight bytes");
                    hasher.write_u64(u64::from_le_bytes(word));
                }
            }
            Self::Long(text) => text.hash(hasher),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
