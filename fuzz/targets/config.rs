//! Any file of parameters or of scenarios is read or refused.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["p.toml", "p.csv"] {
        let errors = meanwhile_lab::fuzzing::parameter_errors(name, bytes);
        assert!(errors.iter().all(|error| error.starts_with(name)));
    }
});
