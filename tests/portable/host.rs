//! Output and a clock: the system's, or those that `run.mjs` gives to WebAssembly.

pub use system::*;

#[cfg(not(target_family = "wasm"))]
mod system {
    use std::sync::LazyLock;
    use std::time::{Duration, Instant};

    pub fn print(text: &str) {
        print!("{text}");
    }

    pub fn time() -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }
}

#[cfg(target_family = "wasm")]
#[expect(unsafe_code, reason = "the imports take and give plain numbers")]
mod system {
    use std::time::Duration;

    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        safe fn put(byte: u8);
        safe fn milliseconds() -> f64;
    }

    pub fn print(text: &str) {
        text.bytes().for_each(|byte| put(byte));
    }

    pub fn time() -> Duration {
        Duration::from_secs_f64(milliseconds() / 1e3)
    }
}
