//! Any line gives a command, or a reason that is safe to show on a terminal.
#![no_main]

use meanwhile::TimeUnit;
use meanwhile_lab::fuzzing::console_line;

libfuzzer_sys::fuzz_target!(|line: &str| {
    if let Err(why) = console_line(line, TimeUnit::Minute) {
        assert!(!why.is_empty() && !why.contains(|c: char| c.is_control() && c != '\t'), "{why:?}");
    }
});
