//! The version of a serialised report or snapshot.

/// It is written as a number, and a later one is refused.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(into = "u32", try_from = "u32"))]
pub(crate) struct Version;

impl From<Version> for u32 {
    fn from(_: Version) -> Self {
        1
    }
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        let error = || {
            format!("this is in version {version} of its format. Read it with a newer meanwhile")
        };
        (version <= Self.into()).then_some(Self).ok_or_else(error)
    }
}
