//! What a host asks to have measured, by name, before the monitors exist.

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Requests {
    pub(crate) targets: Vec<(String, f64)>,
    pub(crate) detail: Vec<String>,
    pub(crate) at_least: Vec<String>,
    pub(crate) by_agent: bool,
}

/// What is asked of one monitor or one class.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Asked {
    pub(super) detail: bool,
    pub(super) target: Option<f64>,
    pub(super) at_least: bool,
    /// Whether any of its classes may be asked for more.
    pub(super) has_class_requests: bool,
}

impl Requests {
    fn patterns(&self) -> impl Iterator<Item = &String> {
        self.targets.iter().map(|(name, _)| name).chain(&self.detail).chain(&self.at_least)
    }

    /// Whether any could be about a monitor of the meter of this name.
    pub(super) fn concern(&self, meter: &str) -> bool {
        self.patterns().any(|pattern| pattern.starts_with(meter) || pattern.contains('*'))
    }

    pub(super) fn of_monitor(&self, meter: &str, name: &str) -> Asked {
        let asked = self.matching(|pattern| fits(pattern, name));
        let may_fit_a_class = |pattern: &String| {
            let start = pattern.split('*').next().unwrap_or_default();
            pattern.ends_with([']', '*']) && (start.starts_with(name) || name.starts_with(start))
        };
        Asked {
            detail: asked.detail || self.detail.iter().any(|pattern| fits(pattern, meter)),
            has_class_requests: self.patterns().any(may_fit_a_class),
            ..asked
        }
    }

    /// Leaves out what is asked of the whole monitor, so that a request for the class wins.
    pub(super) fn of_class(&self, monitor: &str, class: &str) -> Asked {
        let name = format!("{monitor}[{class}]");
        self.matching(|pattern| fits(pattern, &name) && !fits(pattern, monitor))
    }

    fn matching(&self, matches: impl Fn(&str) -> bool) -> Asked {
        Asked {
            detail: self.detail.iter().any(|pattern| matches(pattern)),
            target: self.targets.iter().rfind(|(pattern, _)| matches(pattern)).map(|it| it.1),
            at_least: self.at_least.iter().any(|pattern| matches(pattern)),
            has_class_requests: false,
        }
    }
}

/// A `*` stands for any text.
fn fits(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let Some(name) = name.strip_prefix(start) else { return false };
    (0..=name.len()).any(|at| name.get(at..).is_some_and(|tail| fits(rest, tail)))
}
