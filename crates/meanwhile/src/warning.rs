//! Reasons to doubt a run's figures.

use std::fmt;

/// A reason to doubt a run's figures. `Display` gives its [`text`](Self::text).
///
/// ```
/// use meanwhile::monitor::Cause;
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// let desk = sim.enter(|| Resource::new("desk", 0));
/// sim.spawn("visitor", desk.acquire().work(5));
/// sim.run()?;
///
/// let warning = &sim.report().warning_details[0];
/// assert_eq!(warning.cause, Cause::NeverServed);
/// assert_eq!((warning.subject.as_deref(), warning.affected), (Some("desk"), Some(1)));
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Warning {
    /// What is wrong.
    pub cause: Cause,
    /// The full name of what it is mainly about. Each [`Cause`] says what that is.
    pub subject: Option<String>,
    /// How many are affected. Each [`Cause`] says what is counted.
    pub affected: Option<u64>,
    /// What is wrong and what to do, for people. The wording may change between releases.
    pub text: String,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Cause {
    /// Agents hold what the others wait for. The subject is one of those things, and the agents in the
    /// cycle are affected.
    Deadlock,
    /// Nothing more can happen, and customers still wait. The subject is the resource, store or
    /// container with the most of them.
    NeverServed,
    /// The run stops after closing time, with customers inside. The subject is as for
    /// [`NeverServed`](Self::NeverServed), if any of them wait.
    CutShort,
    /// A backlog has grown and is not being cleared. The subject is the resource, store or container
    /// with the largest, and those in that backlog are affected.
    GrowingBacklog,
    /// Somebody has waited far longer than any who were served. The subject is the resource, and those
    /// who wait for it are affected.
    Starved,
    /// So many customers are still inside that the subject, a tally of times, is too low.
    StillInside,
    /// After closing time, requests waited for the next shift of the subject, a resource.
    WaitedForShift,
    /// Requests were in line for the subject, a resource, from the end of its day to its next shift. Nothing
    /// in the model says that this is meant.
    WaitedOvernight,
    /// The share within target of the subject, a wait, leaves out those who gave up or balked.
    LostToTarget,
    /// Holders of the subject were evicted, and went on without knowing.
    EvictedUnaware,
    /// Every holder of the subject gave it back at once.
    NeverHeld,
    /// The run has a closing time, and nothing in the model asks about it.
    ClosingIgnored,
    /// The rates of the subject, a stream of arrivals, bring nobody before closing time.
    NoArrivals,
    /// Interrupts were accepted and never seen. The subject is the agents' name.
    UnseenInterrupt,
    /// A future runs outside the subject, the scope that made it.
    EscapedScope,
    /// Rounding to the clock's step changed delays by over 1%.
    Rounding,
    /// The subject, a parameter, was set and the model has not asked for it.
    UnusedParameter,
    /// The model asked for the subject, a parameter, too late or too rarely for a study to list it. It has
    /// its default.
    UnlistedParameter,
    /// Anything else, such as a host's own warning.
    Other,
}

/// How sure a [`Cause`] is that the waits and times are too low, because unfinished ones are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Bias {
    /// A statistical test says so. A sound run fails that test now and then.
    Likely,
    /// Customers were left whom the run should have finished.
    Certain,
}

impl Cause {
    /// Whether this means that the waits and times are too low.
    pub fn bias(self) -> Option<Bias> {
        match self {
            Self::NeverServed | Self::CutShort => Some(Bias::Certain),
            Self::GrowingBacklog | Self::Starved | Self::StillInside => Some(Bias::Likely),
            _ => None,
        }
    }
}

impl Warning {
    /// A warning with no subject and no count.
    pub fn new(cause: Cause, text: impl Into<String>) -> Self {
        Self { cause, subject: None, affected: None, text: text.into() }
    }

    pub(crate) fn about(self, subject: &str) -> Self {
        Self { subject: Some(subject.to_owned()), ..self }
    }

    pub(crate) fn affecting(self, count: u64) -> Self {
        Self { affected: Some(count), ..self }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
