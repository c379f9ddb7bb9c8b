//! The one language of derived metrics, objectives and constraints.

use super::formula::{Formula, Name, Operator};
use crate::base::{Error, Result, printable};
use crate::data::parse_amount;
use crate::model::{plain_name, truth};
use meanwhile::TimeUnit;
use std::ops::Range;

const DEEPEST: usize = 30;
/// Definitions that use each other could otherwise double at each step.
const MOST_TERMS: usize = 1_000;

/// What the names in an expression can mean.
#[derive(Clone, Default)]
pub(crate) struct Vocabulary {
    parameters: Vec<String>,
    /// Those that runs are known to have. Only these show whether `a/b` is one name or two.
    metrics: Vec<String>,
    unit: TimeUnit,
    pub(super) definitions: Vec<Definition>,
}

#[derive(Clone)]
pub(super) struct Definition {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) formula: Formula,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,
}

/// All its names are on the left.
pub(crate) struct Comparison {
    pub(crate) left: Formula,
    /// What that is called.
    pub(crate) title: String,
    pub(crate) relation: Relation,
    pub(crate) bound: f64,
    pub(crate) tolerance: Option<f64>,
}

impl Vocabulary {
    /// Each of the `definitions` is a name and an expression, which may use the names before it.
    pub(crate) fn new(
        (parameters, metrics): (Vec<String>, Vec<String>),
        unit: TimeUnit,
        definitions: &[(String, String)],
    ) -> Result<Self> {
        let mut words = Self { parameters, metrics, unit, definitions: Vec::new() };
        for (name, text) in definitions {
            let fault = match () {
                _ if !name.starts_with(char::is_alphabetic) => "does not start with a letter",
                _ if words.parameter(name).is_some() => "is that of a parameter",
                _ if words.definition(name).is_some() => "is defined twice",
                _ => {
                    let formula = words.expression(text)?;
                    let (name, text) = (name.clone(), text.clone());
                    words.definitions.push(Definition { name, text, formula });
                    continue;
                }
            };
            return Err(Error::input(format!("the name {name:?} {fault}. Choose another")));
        }
        Ok(words)
    }

    pub(crate) fn expression(&self, text: &str) -> Result<Formula> {
        let mut parser = Parser { text, at: 0, depth: 0, words: self };
        let sum = parser.sum()?;
        let why = "expected +, -, * or /, or the end. There are no powers or functions. A bound goes in a constraint";
        parser.finish(&sum, why)?;
        Ok(sum)
    }

    pub(crate) fn comparison(&self, text: &str) -> Result<Comparison> {
        Parser { text, at: 0, depth: 0, words: self }.comparison()
    }

    /// A parameter may be written with dots, but here those are a metric's.
    fn parameter(&self, name: &str) -> Option<&String> {
        let is_it = |it: &&String| !name.contains('.') && plain_name(it) == plain_name(name);
        self.parameters.iter().find(is_it)
    }

    fn definition(&self, name: &str) -> Option<&Definition> {
        self.definitions.iter().find(|it| it.name == name)
    }
}

/// A plain number, a percentage, or a length of time with its unit.
pub fn parse_number(word: &str, unit: TimeUnit) -> Option<f64> {
    match word.trim().strip_suffix('%') {
        Some(percent) => format!("{}e-2", percent.trim()).parse().ok(),
        None => parse_amount(word, unit).ok(),
    }
}

/// The number that a parameter's `value` stands for, where `text` uses it at `place`.
pub(crate) fn parameter_value(
    (name, value): (&str, &str),
    text: &str,
    place: &Range<usize>,
) -> Result<f64> {
    let number = value.parse().ok().filter(|it: &f64| it.is_finite());
    let why = || printable(&format!("{name} is \"{value}\", which is no number"));
    number.or(truth(value).map(f64::from)).ok_or_else(|| marked(text, place.clone(), why()))
}

/// `text` with a mark under `place`.
pub(crate) fn marked(text: &str, place: Range<usize>, why: impl std::fmt::Display) -> Error {
    let [before, within] =
        [0..place.start, place].map(|part| printable(&text[part]).chars().count());
    Error::input(format!(
        "{why}\n  {}\n  {}{}",
        printable(text),
        " ".repeat(before),
        "^".repeat(within.max(1))
    ))
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    words: &'a Vocabulary,
}

impl<'a> Parser<'a> {
    fn comparison(mut self) -> Result<Comparison> {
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
        let Some(relation) = self.one_of(&signs) else {
            return Err(self.refuse(start, "expected <=, >= or =, as in stay.within >= 0.85"));
        };
        let (middle, right, end) = (self.at, self.sum()?, self.at);
        let sides = [&self.text[..start], &self.text[middle..end]].map(str::trim);
        let gap = left.clone().join(Operator::Subtract, right.clone());
        let (left, title, relation, bound) = match (left.constant(), right.constant()) {
            (Some(bound), _) => {
                let turned = [Above, AtLeast, Equal, AtMost, Below][relation as usize];
                (right, sides[1].to_owned(), turned, bound)
            }
            (_, Some(bound)) => (left, sides[0].to_owned(), relation, bound),
            _ => (gap.clone(), format!("{} - ({})", sides[0], sides[1]), relation, 0.0),
        };
        if relation == Equal && left.has_metrics() {
            return Err(marked(
                self.text,
                start..middle,
                "chance keeps a metric from equalling anything. Use <= or >=",
            ));
        }
        let mut tolerance = None;
        if ["+-", "+/-", "±"].iter().any(|sign| self.takes(sign)) {
            let start = self.at;
            tolerance = self.factor()?.constant().filter(|it| *it > 0.0 && left.has_metrics());
            if tolerance.is_none() {
                return Err(marked(
                    self.text,
                    start..self.at,
                    "a tolerance is a number above zero, for a constraint that has a metric",
                ));
            }
        }
        self.finish(
            &gap,
            "expected + or -, or the end. Give each bound as a constraint of its own",
        )?;
        Ok(Comparison { left, title, relation, bound, tolerance })
    }

    fn finish(&mut self, whole: &Formula, why: &str) -> Result<()> {
        let why = match () {
            _ if !self.rest().is_empty() => return Err(self.refuse(self.at, why)),
            _ if whole.terms.is_empty() => "this has no parameter or metric. Name one",
            _ if !whole.is_finite() => "this divides by zero, or is too large. Correct it",
            _ => return Ok(()),
        };
        Err(marked(self.text, 0..self.at, why))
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

    /// The meaning of the first of these signs that comes next.
    fn one_of<T: Copy>(&mut self, signs: &[(&str, T)]) -> Option<T> {
        signs.iter().find(|(sign, _)| self.takes(sign)).map(|(_, meaning)| *meaning)
    }

    fn join(&self, left: Formula, operator: Operator, right: Formula) -> Result<Formula> {
        if left.terms.len() + right.terms.len() > MOST_TERMS {
            let why =
                format!("this has over {MOST_TERMS} names. Have the model record a part of it");
            return Err(self.refuse(self.at, &why));
        }
        Ok(left.join(operator, right))
    }

    fn sum(&mut self) -> Result<Formula> {
        let signs = [("+", Operator::Add), ("-", Operator::Subtract), ("−", Operator::Subtract)];
        let mut sum = self.product()?;
        while !self.rest().starts_with("+-")
            && !self.rest().starts_with("+/-")
            && let Some(operator) = self.one_of(&signs)
        {
            let next = self.product()?;
            sum = self.join(sum, operator, next)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Formula> {
        let signs = [("*", Operator::Multiply), ("×", Operator::Multiply), ("/", Operator::Divide)];
        let mut product = self.factor()?;
        while let Some(operator) = self.one_of(&signs) {
            let next = self.factor()?;
            product = self.join(product, operator, next)?;
        }
        Ok(product)
    }

    fn factor(&mut self) -> Result<Formula> {
        let (rest, start) = (self.rest(), self.at);
        self.depth += 1;
        let factor = match rest.chars().next() {
            _ if self.depth > DEEPEST => {
                return Err(self.refuse(start, "this is nested too deeply. Multiply it out"));
            }
            Some('-') if self.takes("-") => {
                Formula::number(0.0).join(Operator::Subtract, self.factor()?)
            }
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

    fn number(&mut self, rest: &str) -> Result<Formula> {
        let is_exponent =
            |at: usize| rest[..at].ends_with(['e', 'E']) && rest[at..].starts_with(['-', '+']);
        let end = rest
            .char_indices()
            .find(|(at, it)| !(it.is_alphanumeric() || ".%".contains(*it) || is_exponent(*at)));
        let (word, start) = (&rest[..end.map_or(rest.len(), |it| it.0)], self.at);
        self.at += word.len();
        let why = "this is no number. Write one like 2.5, 85% or 4h, with * before a name";
        let number = parse_number(word, self.words.unit).map(Formula::number);
        number.ok_or_else(|| marked(self.text, start..self.at, why))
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
        let (words, names) = (self.words, || ends.iter().map(|end| &rest[..*end]));
        let is_given =
            |name: &&str| words.parameter(name).is_some() || words.definition(name).is_some();
        let is_known = |name: &&str| {
            !words.metrics.is_empty()
                && (is_given(name) || words.metrics.iter().any(|it| it == name))
        };
        let has_statistic =
            |name: &&str| name.split('.').skip(1).any(|it| it.starts_with(char::is_alphabetic));
        let is_counter = |name: &&str| {
            !rest[name.len()..].chars().skip(1).take(1).any(char::is_alphabetic)
                || name.len() == ends[ends.len() - 1]
        };
        names()
            .rfind(is_known)
            .or_else(|| names().find(has_statistic))
            .or_else(|| names().rfind(is_given))
            .or_else(|| names().find(is_counter))
            .unwrap_or(rest)
    }

    fn named(&mut self, name: &str, length: usize) -> Formula {
        let place = self.at..self.at + length;
        self.at = place.end;
        if let Some(definition) = self.words.definition(name) {
            let mut formula = definition.formula.clone();
            formula.terms.iter_mut().for_each(|term| term.place = place.clone());
            return formula;
        }
        let parameter = self.words.parameter(name).cloned();
        Formula::term(
            parameter.map_or_else(|| Name::Metric(name.to_owned()), Name::Parameter),
            place,
        )
    }
}
