//! Results serialise as the versioned documents that their `to_json` gives.

use crate::{Decision, Fit, Ranking, RateFit, SteadyState, Study, Validity};
use serde::{Serialize, Serializer};

macro_rules! as_documents {
    ($($type:ty),*) => {$(
        impl $type {
            /// Its versioned JSON document, as `--json` prints it. It serialises as the same.
            pub fn to_json(&self) -> String {
                format!("{:#}", self.document())
            }
        }

        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.document().serialize(serializer)
            }
        }
    )*};
}

as_documents!(Study, Decision, SteadyState, Fit, RateFit, Ranking, Validity);
