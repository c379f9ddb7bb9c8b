//! Text such as `gamma(2, scale=1.5)`.

use std::fmt;

#[derive(Clone)]
pub(crate) struct Call {
    /// In lower case, with no hyphens or underscores.
    pub name: String,
    /// Each name, or none, and its value without any quotes.
    pub args: Vec<(String, String)>,
}

/// Cut at each comma that is outside brackets and double quotes. `None` if those do not pair up.
pub(crate) fn split_list(text: &str) -> Option<Vec<&str>> {
    let (mut parts, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0_u32, false);
    for (at, letter) in text.char_indices() {
        match letter {
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' => depth += 1,
            ')' => depth = depth.checked_sub(1)?,
            ',' if depth == 0 => parts.push(text[std::mem::replace(&mut start, at + 1)..at].trim()),
            _ => {}
        }
    }
    parts.push(text[start..].trim());
    (depth == 0 && !is_quoted).then_some(parts)
}

/// Without the quotes round it, if it has them.
pub(crate) fn unquoted(text: &str) -> String {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"')
        .map(|it| it.replace("\"\"", "\""))
        .unwrap_or_else(|| inside('\'').unwrap_or(text).to_owned())
}

/// Its name, if it has one, and the rest.
fn named(argument: &str) -> (String, &str) {
    let is_name =
        |name: &str| name.trim_end().chars().all(|it| it.is_ascii_alphabetic() || it == '_');
    match argument.split_once('=').filter(|(name, _)| is_name(name)) {
        Some((name, value)) => (name.trim_end().to_lowercase(), value.trim_start()),
        None => (String::new(), argument),
    }
}

impl Call {
    /// With arguments that have no names.
    pub fn of(name: &str, args: [&str; 2]) -> Self {
        Self { name: name.to_owned(), args: args.map(|it| (String::new(), it.to_owned())).to_vec() }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let (name, rest) = text.trim().strip_suffix(')')?.split_once('(')?;
        let argument = |text| {
            let (name, value) = named(text);
            let name = match &*name {
                "std" | "std_dev" | "stdev" => "sd".to_owned(),
                "meanlog" => "mu".to_owned(),
                "sdlog" => "sigma".to_owned(),
                "var" => "variance".to_owned(),
                _ => name,
            };
            (name, unquoted(value))
        };
        let args = split_list(rest)?
            .into_iter()
            .filter(|_| !rest.trim().is_empty())
            .map(argument)
            .collect::<Vec<_>>();
        Some(Self { name: name.to_lowercase().replace(['-', '_', ' '], ""), args })
    }

    /// Gives those that have no name the names in `order`.
    pub fn name_arguments(&mut self, proper: &str, order: &[&str]) -> Result<(), String> {
        proper.clone_into(&mut self.name);
        for place in 0..self.args.len() {
            if self.args[place].0.is_empty() {
                let many = || {
                    format!(
                        "{self} has too many values. Write {proper}({}), and any bounds as min= and max=",
                        order.join(", ")
                    )
                };
                self.args[place].0 = (*order.get(place).ok_or_else(many)?).to_owned();
            }
            let name = &self.args[place].0;
            if name != "where" && self.args[..place].iter().any(|(earlier, _)| earlier == name) {
                return Err(format!("{proper} is given its {name} twice. Keep one"));
            }
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.args.iter().find(|(own, _)| own == name).map(|(_, value)| &**value)
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let argument = |(name, value): &(String, String)| {
            let is_bare = split_list(value).is_some_and(|it| it == [value])
                && named(value).1 == value
                && unquoted(value) == *value
                && !value.is_empty();
            let value =
                if is_bare { value.clone() } else { format!("\"{}\"", value.replace('"', "\"\"")) };
            if name.is_empty() { value } else { format!("{name}={value}") }
        };
        write!(
            f,
            "{}({})",
            self.name,
            self.args.iter().map(argument).collect::<Vec<_>>().join(", ")
        )
    }
}
