//! Sending what a model prints elsewhere. It works on the file descriptor, so models can use plain `println!`.

use meanwhile_study::internal::{Result, Stream};
use meanwhile_study::{Error, ErrorKind};
use std::fs::File;
use std::io::{self, Write};

/// It lasts until it is dropped.
pub(crate) struct Diversion {
    stream: Stream,
    original: File,
}

impl Diversion {
    pub(crate) fn to_stderr() -> Result<Self> {
        Self::of(Stream::Output, copy_of_stderr())
    }

    pub(crate) fn to_nowhere() -> Result<Self> {
        Self::of(Stream::Output, nowhere())
    }

    /// The others divert standard output.
    pub(crate) fn of_stderr_to_nowhere() -> Result<Self> {
        Self::of(Stream::Error, nowhere())
    }

    fn of(stream: Stream, target: io::Result<File>) -> Result<Self> {
        let _ = io::stdout().flush();
        let original = target.and_then(|target| redirect(stream, &target));
        original.map(|original| Self { stream, original }).map_err(|error| {
            Error::new(
                ErrorKind::System,
                format_args!("cannot redirect the model's output: {error}"),
            )
        })
    }
}

impl Drop for Diversion {
    fn drop(&mut self) {
        let _ = io::stdout().flush();
        let _ = redirect(self.stream, &self.original);
    }
}

fn nowhere() -> io::Result<File> {
    File::options().write(true).open(if cfg!(windows) { "NUL" } else { "/dev/null" })
}

/// It leads where standard error does now, whatever is diverted later.
pub(crate) fn copy_of_stderr() -> io::Result<File> {
    #[cfg(unix)]
    let copy = std::os::fd::AsFd::as_fd(&io::stderr()).try_clone_to_owned();
    #[cfg(windows)]
    let copy = std::os::windows::io::AsHandle::as_handle(&io::stderr()).try_clone_to_owned();
    copy.map(File::from)
}

/// Returns where the stream led before.
#[cfg(unix)]
fn redirect(stream: Stream, target: &File) -> io::Result<File> {
    use rustix::stdio::{dup2_stderr, dup2_stdout, stderr, stdout};
    let is_output = stream == Stream::Output;
    let original = if is_output { stdout() } else { stderr() }.try_clone_to_owned()?;
    if is_output { dup2_stdout(target) } else { dup2_stderr(target) }?;
    Ok(original.into())
}

#[cfg(windows)]
fn redirect(stream: Stream, target: &File) -> io::Result<File> {
    use filedescriptor::{FileDescriptor, StdioDescriptor::*};
    let original = FileDescriptor::redirect_stdio(
        target,
        if stream == Stream::Output { Stdout } else { Stderr },
    );
    original.and_then(|it| it.as_file()).map_err(io::Error::other)
}
