//! Results files on disk. Lines are only ever added, so a kill can harm none but the last.

use super::descriptions::Descriptions;
use super::lines::{self, Contents};
use super::{Header, Record, RunId, Runs, ScenarioHeader};
use crate::base::{Error, ErrorKind, Result, is_windows_device, printable};
use serde_json::{Map, Value};
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Bounds both what a power cut loses and what syncing costs.
const SYNC_EVERY: Duration = Duration::from_secs(1);

/// A results file that this process alone may add to.
pub(crate) struct Journal {
    file: File,
    path: PathBuf,
    /// The bytes in its whole lines.
    length: u64,
    stored: Option<Header>,
    descriptions: Descriptions,
    synced: Instant,
}

impl Journal {
    /// Locks and reads a file of the study `wanted`, or makes an empty one. It changes no byte.
    pub(crate) fn open(path: &Path, wanted: &Header) -> Result<(Self, Runs)> {
        refuse_special_file(path)?;
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
        let mut file = file.map_err(|error| Error::file("write", path, &error))?;
        check_lock(file.try_lock(), path)?;
        let (stored, runs, descriptions, length) = match load(&mut file, path)? {
            Some(contents) => {
                contents.header.check_against(wanted, path)?;
                (
                    Some(contents.header),
                    contents.runs,
                    contents.descriptions,
                    contents.length as u64,
                )
            }
            None => Default::default(),
        };
        Ok((
            Self {
                file,
                path: path.to_owned(),
                length,
                stored,
                descriptions,
                synced: Instant::now(),
            },
            runs,
        ))
    }

    /// The header as the file has it, unless it is new.
    pub(crate) fn stored(&self) -> Option<&Header> {
        self.stored.as_ref()
    }

    /// Drops any torn last line, and records the header or a change of plan.
    pub(crate) fn begin(&mut self, header: &Header) -> Result<()> {
        self.cut_back().map_err(|error| self.write_error(&error))?;
        match &self.stored {
            None => self.append(&lines::header_line(header)),
            Some(old) if old.plan != header.plan => self.append(&lines::plan_line(&header.plan)),
            Some(_) => Ok(()),
        }
    }

    pub(crate) fn record(&mut self, id: RunId, record: &Record) -> Result<()> {
        let line = lines::run_line(id, record, &mut self.descriptions);
        self.append(&line)?;
        if self.synced.elapsed() >= SYNC_EVERY { self.sync() } else { Ok(()) }
    }

    /// For a file from `optimise`. They are numbered from `first`, and come with the digests of their files.
    pub(crate) fn add_scenarios(
        &mut self,
        first: usize,
        scenarios: Vec<ScenarioHeader>,
        files: Map<String, Value>,
    ) -> Result<()> {
        self.append(&lines::scenarios_line(first, scenarios, files))?;
        self.sync()
    }

    /// Adds to the file, and to `own`, whichever of `others` it lacks.
    pub(crate) fn absorb(&mut self, own: &mut Runs, others: Runs) -> Result<()> {
        for (id, record) in others.iter() {
            if own.lacks(id, &record) {
                self.record(id, &record)?;
                own.insert(id, &record);
            }
        }
        self.sync()
    }

    pub(crate) fn sync(&mut self) -> Result<()> {
        sync(&self.file).map_err(|error| self.write_error(&error))?;
        self.synced = Instant::now();
        Ok(())
    }

    fn append(&mut self, line: &[u8]) -> Result<()> {
        if let Err(error) = self.file.write_all(line) {
            let _ = self.cut_back();
            return Err(self.write_error(&error));
        }
        self.length += line.len() as u64;
        Ok(())
    }

    fn cut_back(&mut self) -> io::Result<()> {
        if self.file.metadata()?.len() != self.length {
            self.file.set_len(self.length)?;
        }
        self.file.seek(SeekFrom::Start(self.length)).map(drop)
    }

    fn write_error(&self, error: &io::Error) -> Error {
        let error = Error::file("write", &self.path, error);
        let mend = "What it holds is kept. Mend that, and the same command goes on from there";
        Error::new(ErrorKind::System, format_args!("{error}. {mend}"))
    }
}

/// As much of a sync as the file system has. A network share may have none, which is no reason to
/// stop.
fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_data();
    // On macOS that asks for more than `fsync` does, and SMB has only the lesser.
    #[cfg(unix)]
    let synced = synced.or_else(|error| match is_unsupported(&error) {
        true => Ok(rustix::fs::fsync(file)?),
        false => Err(error),
    });
    synced.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [rustix::io::Errno::NOTSUP, rustix::io::Errno::NOTTY].map(|it| it.raw_os_error());
    // Windows's ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let codes = [1, 50];
    matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

impl Drop for Journal {
    /// Closing is not enough, while a child that another thread is starting has a copy of the file.
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}

impl Header {
    /// Refuses the file at `path`, whose header this is, unless it is of the study `wanted`.
    pub(crate) fn check_against(&self, wanted: &Header, path: &Path) -> Result<()> {
        let Some(difference) = self.difference_from(wanted) else { return Ok(()) };
        Err(Error::input(format!(
            "{} is from another study: {difference}. It is untouched. Name another file, or go \
             back to its own study:\n  {}",
            path.display(),
            printable(&self.plan.command)
        )))
    }
}

/// Reads a file that nobody is writing. `None` if not even its header was written.
pub(crate) fn read(path: &Path) -> Result<Option<Contents>> {
    let mut file = open_to_read(path)?;
    check_lock(file.try_lock_shared(), path)?;
    let contents = load(&mut file, path);
    let _ = file.unlock();
    contents
}

/// Reads as much as a file has so far.
pub(crate) fn read_unlocked(path: &Path) -> Result<Option<Contents>> {
    load(&mut open_to_read(path)?, path)
}

/// The first line of a results file, with its first plan. `None` for anything else.
pub(super) fn read_header(path: &Path) -> Option<Header> {
    let (mut file, mut line) = (BufReader::new(open_to_read(path).ok()?), Vec::new());
    file.fill_buf().ok().filter(|start| start.starts_with(lines::MAGIC))?;
    file.read_until(b'\n', &mut line).ok()?;
    Some(lines::parse(&line).ok()??.header)
}

fn open_to_read(path: &Path) -> Result<File> {
    refuse_special_file(path)?;
    File::open(path).map_err(|error| Error::input(Error::file("read", path, &error)))
}

fn refuse_special_file(path: &Path) -> Result<()> {
    if is_windows_device(path) || path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        let path = path.display();
        return Err(Error::input(format!(
            "{path} is not a plain file. Name one, as results.jsonl"
        )));
    }
    Ok(())
}

/// Some clusters' file systems have no locks, which is no reason to stop.
fn check_lock(attempt: Result<(), TryLockError>, path: &Path) -> Result<()> {
    match attempt {
        Err(TryLockError::WouldBlock) => Err(Error::input(format!(
            "{} is in use by another process. It is untouched. Wait for that to end, or name \
             another file",
            path.display()
        ))),
        Ok(()) | Err(TryLockError::Error(_)) => Ok(()),
    }
}

/// A file of another kind is refused from its first bytes, however long it is.
fn load(file: &mut File, path: &Path) -> Result<Option<Contents>> {
    let mut bytes = Vec::new();
    let failed = |error| Error::file("read", path, &error);
    Read::take(&mut *file, 2 * lines::MAGIC.len() as u64)
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    let (mut file, refused) =
        (BufReader::new(file), |why| Error::input(format!("{} {why}", path.display())));
    if lines::starts_well(&bytes) {
        file.read_until(b'\n', &mut bytes).map_err(failed)?;
        // Whether a header with a hole in it is ours depends on all that follows.
        if bytes.contains(&0) {
            file.read_to_end(&mut bytes).map_err(failed)?;
        }
    }
    let Some(mut contents) = lines::parse(&bytes).map_err(refused)? else { return Ok(None) };
    loop {
        bytes.clear();
        file.read_until(b'\n', &mut bytes).map_err(failed)?;
        if !bytes.ends_with(b"\n") {
            return Ok(Some(contents));
        }
        contents.take_line(&bytes).map_err(refused)?;
    }
}
