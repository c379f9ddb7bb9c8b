//! A file that takes its name only once it is whole.

use meanwhile_study::internal::{Result, is_same_name, is_windows_device};
use meanwhile_study::{Error, Scenario};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Writing never fails: the first error is kept for [`finish`](Self::finish), since an observer has
/// nobody to tell.
pub(crate) struct OutputFile {
    /// As the user gave it.
    path: PathBuf,
    writer: BufWriter<File>,
    /// What is being written and what it will replace. A pipe or a device is written directly.
    draft: Option<(TempPath, PathBuf)>,
    error: Option<io::Error>,
}

impl OutputFile {
    /// Refuses to replace a file that a parameter of `scenario` names, or one of `others`.
    pub(crate) fn create<'a>(
        path: &Path,
        scenario: &Scenario,
        others: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Self> {
        let file = Self::open(path).map_err(|error| Error::file("write", path, &error))?;
        let inputs = scenario.params.list.iter().flat_map(|param| &param.files).map(PathBuf::from);
        let is_target = |other: PathBuf| {
            file.draft.as_ref().is_some_and(|(_, target)| {
                full_path(&other).is_ok_and(|other| is_same_name(&other, target))
            })
        };
        if inputs.chain(others.into_iter().cloned()).any(is_target) {
            let message = format!(
                "{} is named twice, and one use would overwrite the other. Choose another name",
                path.display()
            );
            return Err(Error::input(message));
        }
        Ok(file)
    }

    fn open(path: &Path) -> io::Result<Self> {
        let new = |file, draft| Self {
            path: path.into(),
            writer: BufWriter::new(file),
            draft,
            error: None,
        };
        if is_windows_device(path) {
            return Ok(new(File::options().write(true).open(path)?, None));
        }
        let mut builder = tempfile::Builder::new();
        match File::options().append(true).open(path) {
            // `/dev/stdout` may lead to a plain file, which is not ours to replace.
            Ok(file) if !file.metadata()?.is_file() || is_stream(path) => {
                return Ok(new(file, None));
            }
            Ok(file) => _ = builder.permissions(file.metadata()?.permissions()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                #[cfg(unix)]
                builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
            }
            Err(error) => return Err(error),
        }
        let target = full_path(path)?;
        let draft = builder.prefix(".").suffix(".part").tempfile_in(target.with_file_name(""));
        // The error's own text would name the draft, of which the user knows nothing.
        let (file, draft) = draft.map_err(|error| error.kind())?.into_parts();
        Ok(new(file, Some((draft, target))))
    }

    pub(crate) fn write_whole(mut self, text: &str) -> Result<()> {
        self.put(text.as_bytes());
        self.finish()
    }

    pub(super) fn put(&mut self, bytes: &[u8]) {
        if self.error.is_none() {
            self.error = self.writer.write_all(bytes).err();
        }
    }

    /// A nameless file for work in hand, on the same disk if this is on one.
    pub(super) fn scratch(&self) -> io::Result<File> {
        match &self.draft {
            Some((_, target)) => tempfile::tempfile_in(target.with_file_name("")),
            None => tempfile::tempfile(),
        }
    }

    pub(super) fn fail(&mut self, error: io::Error) {
        self.error.get_or_insert(error);
    }

    pub(super) fn finish(self) -> Result<()> {
        let Self { path, mut writer, draft, error } = self;
        let flushed = error.map_or_else(|| writer.flush(), Err);
        drop(writer);
        let rename = |(draft, target): (TempPath, _)| draft.persist(target).map_err(|e| e.error);
        let renamed = flushed.and_then(|()| draft.map_or(Ok(()), rename));
        renamed.map_err(|error| Error::file("write", &path, &error))
    }
}

/// With links followed, whether or not the file is there yet.
fn full_path(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| {
        let missing = || io::Error::other("its folder does not exist. Make that first");
        let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let name = path.file_name().filter(|_| !is_folder).ok_or_else(missing)?;
        let folder = fs::canonicalize(Path::new(".").join(path).with_file_name(""));
        Ok(folder.map_err(|_| missing())?.join(name))
    })
}

fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|name| path.starts_with(name))
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.put(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
