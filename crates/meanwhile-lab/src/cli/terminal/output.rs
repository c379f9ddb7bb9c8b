//! Results go to standard output and all else to standard error. Neither panics on a closed pipe.

use anstyle::{AnsiColor, Style};
use meanwhile::{trace, tracing_subscriber};
use meanwhile_study::internal::{Result, Stream, failed_print};
use meanwhile_study::{Error, ErrorKind};
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::OnceLock;

/// Writes a result, and a newline, to standard output.
pub(crate) fn print(text: impl Display) -> Result<()> {
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    writeln!(stdout, "{text}").and_then(|()| stdout.flush()).map_err(|error| {
        let is_closed = error.kind() == io::ErrorKind::BrokenPipe;
        let kind = if is_closed { ErrorKind::OutputClosed } else { ErrorKind::System };
        Error::new(kind, format_args!("cannot write to standard output: {error}"))
    })
}

/// Whether the program started with standard output and standard error joined, as by `2>&1`.
static STREAMS_ARE_JOINED: OnceLock<bool> = OnceLock::new();

/// Writes a line to standard error. If that shows that nobody is left to read the results either, it
/// ends the process, so that `--trace 2>&1 | head` does not run on.
pub(crate) fn remark(text: impl Display) {
    let written = io::stderr().write_all(format!("{text}\n").as_bytes());
    if written.is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        && STREAMS_ARE_JOINED.get() == Some(&true)
    {
        super::raw_mode::restore_terminal();
        std::process::exit(0);
    }
}

#[cfg(unix)]
fn streams_are_joined() -> bool {
    let identity = |stat: rustix::fs::Stat| (stat.st_dev, stat.st_ino);
    let stdout = rustix::fs::fstat(io::stdout()).map(identity);
    stdout.is_ok() && stdout == rustix::fs::fstat(io::stderr()).map(identity)
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "a pipe has no identity that the standard library can read")]
fn streams_are_joined() -> bool {
    use std::os::windows::io::AsRawHandle;
    use windows_sys::Win32::Foundation::CompareObjectHandles;
    // SAFETY: it reads no memory of ours, and answers no for a handle that is not valid.
    unsafe { CompareObjectHandles(io::stdout().as_raw_handle(), io::stderr().as_raw_handle()) != 0 }
}

#[cfg(not(any(unix, windows)))]
fn streams_are_joined() -> bool {
    false
}

pub(crate) fn warn(text: impl Display) {
    labelled("warning", AnsiColor::Yellow, text);
}

pub(crate) fn report_error(text: impl Display) {
    labelled("error", AnsiColor::Red, text);
}

/// The stream drops the colour unless it is a terminal and `NO_COLOR` is unset.
fn labelled(label: &str, colour: AnsiColor, text: impl Display) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {text}");
}

/// What a model's failure to print means for this process, where its standard output `leads`.
pub(crate) fn as_routed(error: Error, leads: Stream) -> Error {
    error.rerouted(leads, STREAMS_ARE_JOINED.get() == Some(&true))
}

/// Keeps quiet about the panics of a model that cannot print, which are reported as errors.
pub(crate) fn hush_printing_panics() {
    STREAMS_ARE_JOINED.get_or_init(streams_are_joined);
    let earlier = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if cfg!(panic = "abort") {
            super::raw_mode::restore_terminal();
        }
        if panic.payload_as_str().and_then(failed_print).is_none() {
            earlier(panic);
        }
    }));
}

/// Shows a model's `tracing` lines on standard error, unless it has a subscriber of its own.
pub(crate) fn show_log_lines() {
    let subscriber = tracing_subscriber::fmt().with_writer(std::io::stderr);
    let _ = subscriber.event_format(trace::Format::new()).try_init();
}

/// Keeps quiet about a panic on any thread where it `is_reported` in another way.
pub(crate) fn hush_panics(is_reported: impl Fn() -> bool + Send + Sync + 'static) {
    let earlier = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if cfg!(panic = "abort") || !is_reported() {
            earlier(panic);
        }
    }));
}
