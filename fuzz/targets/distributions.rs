//! Any text is refused, or prints as it parses and can be drawn from.
#![no_main]

use meanwhile::prelude::*;
use meanwhile_lab::data::Distribution;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // That would open whatever file it named.
    if text.to_lowercase().replace(['-', '_', ' '], "").contains("samples") {
        return;
    }
    if let Ok(distribution) = text.parse::<Distribution>() {
        assert_eq!(distribution.to_string().parse().as_ref(), Ok(&distribution));
        assert!(!Sim::new().enter(|| distribution.draw(&stream("x"))).is_nan());
    }
});
