//! Any file is read or refused, and a line that a crash cut off changes nothing.
#![no_main]

use meanwhile_lab::fuzzing::results;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(Some(whole)) = results(bytes) {
        assert_eq!(results(&[bytes, br#"{"scenario":0,"repl"#].concat()), Ok(Some(whole)));
    }
});
