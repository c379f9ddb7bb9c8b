//! Sessions as JSON, and on disk. `docs/embedding.md` describes the format.

use super::saved::{Contents, Saved};
use super::state::digest;
use super::{Replayable, Session};
use crate::{Error, ErrorKind};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

const FORMAT: &str = "meanwhile-session";
const VERSION: u64 = 1;

#[derive(Serialize)]
struct Document<'a, C> {
    format: &'a str,
    version: u64,
    #[serde(flatten)]
    contents: &'a Contents<C>,
}

/// What every version has.
#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u64,
    #[serde(default)]
    model: String,
}

fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidSession, message)
}

/// The last field of a document that is `body` up to there. A replay cannot find every kind of damage, and it
/// could run for ever on some.
fn ending(body: &[u8]) -> String {
    format!(",\"checksum\":\"{}\"}}", digest([body]))
}

/// Without what an editor may add.
fn trimmed(json: &[u8]) -> &[u8] {
    json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json).trim_ascii_end()
}

fn heading(json: &[u8]) -> Result<Heading, Error> {
    let start = format!("{{\"format\":\"{FORMAT}\"");
    let starts_well = start.bytes().zip(json).all(|(a, b)| a == *b);
    // A number that is cut off is only invalid.
    let is_last = |error: &serde_json::Error| error.line() == 1 && error.column() >= json.len();
    Err(refusal(match serde_json::from_slice::<Heading>(json) {
        Ok(heading) if heading.format != FORMAT => {
            format!("this is no saved session, but {:?}", heading.format)
        }
        Ok(heading) if heading.version > VERSION => format!(
            "the session is in version {} of the format, and this program reads up to version {VERSION}. \
             Open it with a program that is built on a newer meanwhile",
            heading.version
        ),
        Ok(heading) => return Ok(heading),
        Err(error) if starts_well && (error.is_eof() || is_last(&error)) => {
            "the session is cut off. Use a whole copy of it".to_owned()
        }
        Err(error) if starts_well => {
            format!("the session is damaged: {error}. Use another copy of it")
        }
        Err(_) => "this is no saved session. Give one that `save` or `to_json` made".to_owned(),
    }))
}

impl<C: Serialize + DeserializeOwned> Saved<C> {
    /// As one line of JSON, in a versioned format.
    ///
    /// # Errors
    /// If a command would not read back, as one with a NaN would not.
    pub fn to_json(&self) -> Result<String, Error> {
        let json = serde_json::to_string(&Document {
            format: FORMAT,
            version: VERSION,
            contents: &self.0,
        });
        let json = json.and_then(|json| serde_json::from_str::<Contents<C>>(&json).map(|_| json));
        let json = json.map_err(|error| {
            refusal(format!(
                "the session would not read back: {error}. JSON has no NaN or infinity, and its keys are text"
            ))
        })?;
        let body = &json[..json.len() - "}".len()];
        Ok(body.to_owned() + &ending(body.as_bytes()))
    }

    /// Reads what [`to_json`](Self::to_json) gave.
    ///
    /// # Errors
    /// If it is cut off, damaged, no session or from a later release, or if its commands are not of this type.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, Error> {
        let json = trimmed(json.as_ref());
        let Heading { model, .. } = heading(json)?;
        let (body, rest) = json.split_at(json.len().saturating_sub(ending(b"").len()));
        if rest != ending(body).as_bytes() {
            return Err(refusal(
                "the session is damaged, or has been edited. Use another copy of it",
            ));
        }
        serde_json::from_slice(json).map(Self).map_err(|error| {
            refusal(format!("the session of {model:?} has commands that this model lacks: {error}"))
        })
    }
}

impl<M: Replayable<Command: Serialize + DeserializeOwned>> Session<M> {
    /// Writes it to a file. That has either all of it or, after an error or a crash, what it had before.
    ///
    /// # Errors
    /// If the file cannot be written, or as [`Saved::to_json`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, json) = (path.as_ref(), self.saved().to_json()? + "\n");
        replace(path, json.as_bytes()).map_err(|error| {
            Error::new(ErrorKind::File, format!("cannot write {}: {error}", path.display()))
        })
    }

    /// Restores the session in a file.
    ///
    /// # Errors
    /// If the file cannot be read, or as [`Saved::from_json`] and [`restore`](Self::restore).
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display();
        let json = fs::read(&path)
            .map_err(|error| Error::new(ErrorKind::File, format!("cannot read {name}: {error}")))?;
        Self::from_json(json).map_err(|error| Error::new(error.kind(), format!("{name}: {error}")))
    }

    /// Restores the session that [`Saved::to_json`] gave.
    ///
    /// # Errors
    /// As [`Saved::from_json`] and [`restore`](Self::restore).
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::check_name(&heading(trimmed(json.as_ref()))?.model)?;
        Self::restore(&Saved::from_json(json)?)
    }
}

/// By way of a draft beside it, which takes its name once it is whole.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    // A link stays a link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|it| !it.is_file()) {
        return Err(io::Error::other("it is not a plain file"));
    }
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let draft = path.with_file_name(format!(".session-{}-{number}.part", std::process::id()));
    let write = |mut file: File| {
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        file.write_all(bytes).and_then(|()| file.sync_all())
    };
    let written = File::create(&draft).and_then(write).and_then(|()| fs::rename(&draft, &path));
    written.inspect_err(|_| drop(fs::remove_file(&draft)))
}
