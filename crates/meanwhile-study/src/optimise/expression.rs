//! Linear expressions of parameters and metrics, and comparisons of them.

use crate::base::{Error, Result, printable};
use crate::data::parse_amount;
use crate::model::Scenario;
use std::ops::Range;

const DEEPEST: usize = 30;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Name {
    /// By its place among the model's.
    Parameter(usize),
    Metric(String),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    pub(super) constant: f64,
    /// Each with its factor, and where it is written.
    pub(super) terms: Vec<(Name, f64, Range<usize>)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,
}

/// All its names are on the left.
pub(super) struct Comparison {
    pub(super) left: Linear,
    /// What that is called.
    pub(super) title: String,
    pub(super) relation: Relation,
    pub(super) bound: f64,
    pub(super) tolerance: Option<f64>,
}

impl Linear {
    fn plus(mut self, other: Self, factor: f64) -> Self {
        self.constant += factor * other.constant;
        self.terms
            .extend(other.terms.into_iter().map(|(name, own, place)| (name, own * factor, place)));
        self
    }

    pub(super) fn has_metrics(&self) -> bool {
        self.terms.iter().any(|(name, ..)| matches!(name, Name::Metric(_)))
    }
}

/// `text` with a mark under `place`.
pub(super) fn marked(text: &str, place: Range<usize>, why: impl std::fmt::Display) -> Error {
    let [before, within] =
        [0..place.start, place].map(|part| printable(&text[part]).chars().count());
    Error::input(format!(
        "{why}\n  {}\n  {}{}",
        printable(text),
        " ".repeat(before),
        "^".repeat(within.max(1))
    ))
}

pub(super) struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    base: &'a Scenario,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, base: &'a Scenario) -> Self {
        Self { text, at: 0, depth: 0, base }
    }

    pub(super) fn objective(mut self) -> Result<Linear> {
        let sum = self.sum()?;
        self.finish(&sum, "expected + or -, or the end. A bound goes in a constraint")?;
        Ok(sum)
    }

    pub(super) fn comparison(mut self) -> Result<Comparison> {
        use Relation::*;
        let (left, start) = (self.sum()?, self.at);
        let signs = [
            ("<=", AtMost),
            ("≤", AtMost),
            (">=", AtLeast),
            ("≥", AtLeast),
            ("==", Equal),
            ("=", Equal),
            ("<", Below),
            (">", Above),
        ];
        let Some((_, relation)) = signs.into_iter().find(|(sign, _)| self.takes(sign)) else {
            return Err(self.refuse(start, "expected <=, >= or =, as in stay.within >= 0.85"));
        };
        let (middle, right, end) = (self.at, self.sum()?, self.at);
        let sides = [&self.text[..start], &self.text[middle..end]].map(str::trim);
        let (all, title, relation) = match (left.terms.is_empty(), right.terms.is_empty()) {
            (true, _) => (
                right.plus(left, -1.0),
                sides[1].to_owned(),
                [Above, AtLeast, Equal, AtMost, Below][relation as usize],
            ),
            (_, true) => (left.plus(right, -1.0), sides[0].to_owned(), relation),
            _ => (left.plus(right, -1.0), format!("{} - ({})", sides[0], sides[1]), relation),
        };
        if relation == Equal && all.has_metrics() {
            return Err(marked(
                self.text,
                start..middle,
                "chance keeps a metric from equalling anything. Use <= or >=",
            ));
        }
        let mut tolerance = None;
        if ["+-", "+/-", "±"].iter().any(|sign| self.takes(sign)) {
            let (start, amount) = (self.at, self.factor()?);
            if !(amount.terms.is_empty() && amount.constant > 0.0 && all.has_metrics()) {
                return Err(marked(
                    self.text,
                    start..self.at,
                    "a tolerance is a number above zero, for a constraint that has a metric",
                ));
            }
            tolerance = Some(amount.constant);
        }
        self.finish(
            &all,
            "expected + or -, or the end. Give each bound as a constraint of its own",
        )?;
        // What is added on the side of the names stays there, so that the title is true.
        let own = if title == sides[0] || title == sides[1] {
            Parser::new(&title, self.base).sum()?.constant
        } else {
            all.constant
        };
        Ok(Comparison {
            bound: own - all.constant,
            left: Linear { constant: own, ..all },
            title,
            relation,
            tolerance,
        })
    }

    fn finish(&mut self, whole: &Linear, why: &str) -> Result<()> {
        let is_finite =
            whole.constant.is_finite() && whole.terms.iter().all(|term| term.1.is_finite());
        match () {
            _ if !self.rest().is_empty() => Err(self.refuse(self.at, why)),
            _ if whole.terms.is_empty() => {
                Err(marked(self.text, 0..self.at, "this has no parameter or metric. Name one"))
            }
            _ if !is_finite => Err(marked(
                self.text,
                0..self.at,
                "this divides by zero, or is too large. Correct it",
            )),
            _ => Ok(()),
        }
    }

    fn refuse(&self, at: usize, why: &str) -> Error {
        marked(self.text, at..at, why)
    }

    fn rest(&mut self) -> &'a str {
        self.at = self.text.len() - self.text[self.at..].trim_start().len();
        &self.text[self.at..]
    }

    fn takes(&mut self, sign: &str) -> bool {
        let is_there = self.rest().starts_with(sign);
        self.at += if is_there { sign.len() } else { 0 };
        is_there
    }

    fn sum(&mut self) -> Result<Linear> {
        let mut sum = self.product()?;
        while !self.rest().starts_with("+-") && !self.rest().starts_with("+/-") {
            let Some((_, sign)) =
                [("+", 1.0), ("-", -1.0), ("−", -1.0)].into_iter().find(|it| self.takes(it.0))
            else {
                break;
            };
            sum = sum.plus(self.product()?, sign);
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Linear> {
        self.rest();
        let (start, mut product) = (self.at, self.factor()?);
        while let Some(sign) = ["*", "×", "/"].into_iter().find(|sign| self.takes(sign)) {
            let other = self.factor()?;
            product = match (sign, product.terms.is_empty(), other.terms.is_empty()) {
                ("/", _, true) => Linear::default().plus(product, 1.0 / other.constant),
                (_, _, true) => Linear::default().plus(product, other.constant),
                ("*" | "×", true, _) => Linear::default().plus(other, product.constant),
                _ => {
                    return Err(marked(
                        self.text,
                        start..self.at,
                        "this is not linear. Have the model record it in a tally, and name that",
                    ));
                }
            };
        }
        Ok(product)
    }

    fn factor(&mut self) -> Result<Linear> {
        let (rest, start) = (self.rest(), self.at);
        self.depth += 1;
        let factor = match rest.chars().next() {
            _ if self.depth > DEEPEST => {
                return Err(self.refuse(start, "this is nested too deeply. Multiply it out"));
            }
            Some('-') if self.takes("-") => Linear::default().plus(self.factor()?, -1.0),
            Some('(') if self.takes("(") => {
                let inner = self.sum()?;
                self.takes(")")
                    .then_some(inner)
                    .ok_or_else(|| self.refuse(start, "this bracket is not closed"))?
            }
            Some('0'..='9' | '.') => self.number(rest)?,
            Some('"') => {
                let (name, _) = rest[1..]
                    .split_once('"')
                    .ok_or_else(|| self.refuse(start, "this quote is not closed"))?;
                self.named(name, name.len() + 2)
            }
            Some(letter) if letter.is_alphabetic() || letter == '_' => {
                let name = self.name_at(rest);
                self.named(name, name.len())
            }
            _ => return Err(self.refuse(start, "expected a number, a parameter or a metric")),
        };
        self.depth -= 1;
        Ok(factor)
    }

    /// It may have `%`, or a unit of time.
    fn number(&mut self, rest: &str) -> Result<Linear> {
        let is_exponent =
            |at: usize| rest[..at].ends_with(['e', 'E']) && rest[at..].starts_with(['-', '+']);
        let end = rest
            .char_indices()
            .find(|(at, it)| !(it.is_alphanumeric() || ".%".contains(*it) || is_exponent(*at)));
        let (word, start) = (&rest[..end.map_or(rest.len(), |it| it.0)], self.at);
        self.at += word.len();
        let constant = match word.strip_suffix('%') {
            Some(percent) => format!("{percent}e-2").parse().ok(),
            None => parse_amount(word, self.base.model.unit).ok(),
        };
        let why = "this is no number. Write one like 2.5, 85% or 4h, with * before a name";
        Ok(Linear {
            constant: constant.ok_or_else(|| marked(self.text, start..self.at, why))?,
            terms: Vec::new(),
        })
    }

    /// A name may have `-` and `/` in it, so those join unless they follow a whole parameter or metric.
    fn name_at(&self, rest: &'a str) -> &'a str {
        let (mut ends, mut is_in_class) = (Vec::new(), false);
        for (at, letter) in rest.char_indices().chain([(rest.len(), ' ')]) {
            let joins = "-/".contains(letter) && rest[at + 1..].starts_with(char::is_alphanumeric);
            is_in_class = (is_in_class || letter == '[') && letter != ']' && at < rest.len();
            if !is_in_class && !letter.is_alphanumeric() && !"_.]#".contains(letter) {
                ends.push(at);
                if !joins {
                    break;
                }
            }
        }
        let has_statistic =
            |name: &&str| name.split('.').skip(1).any(|it| it.starts_with(char::is_alphabetic));
        let names = || ends.iter().map(|end| &rest[..*end]);
        let parameter = || names().rfind(|name| self.base.params.position(name).is_ok());
        let is_counter = |name: &&str| {
            !rest[name.len()..].chars().skip(1).take(1).any(char::is_alphabetic)
                || name.len() == ends[ends.len() - 1]
        };
        names()
            .find(has_statistic)
            .or_else(parameter)
            .or_else(|| names().find(is_counter))
            .unwrap_or(rest)
    }

    fn named(&mut self, name: &str, length: usize) -> Linear {
        // A parameter may be written with dots, but here those are a metric's.
        let parameter = self.base.params.position(name).ok().filter(|_| !name.contains('.'));
        let name = parameter.map_or_else(|| Name::Metric(name.to_owned()), Name::Parameter);
        self.at += length;
        Linear { constant: 0.0, terms: vec![(name, 1.0, self.at - length..self.at)] }
    }
}
