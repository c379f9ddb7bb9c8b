//! Prints what must be the same on every system: draws, and a model's events and report. It uses the
//! core alone, so that it builds as WebAssembly too.

mod draws;
mod host;
mod model;

use meanwhile::prelude::*;
use meanwhile::{Clock, Pacer};
use std::time::Duration;

fn main() {
    std::panic::set_hook(Box::new(|panic| host::print(&format!("{panic}\n"))));
    host::print(&draws::table());
    host::print(&model::transcript());
    pace();
}

/// FNV-1a, which does not depend on the system as `std`'s hashers may.
fn digest(hash: u64, bytes: &[u8]) -> u64 {
    bytes.iter().fold(hash, |hash, byte| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3))
}

const EMPTY_DIGEST: u64 = 0xcbf2_9ce4_8422_2325;

struct HostClock;

impl Clock for HostClock {
    fn now(&self) -> Duration {
        host::time()
    }

    fn sleep(&mut self, _: Duration) {}
}

fn pace() {
    let refusal = Pacer::new(1.0).err().map(|error| error.to_string().contains("with_clock"));
    assert_eq!(refusal, cfg!(target_family = "wasm").then_some(true));
    let mut sim = Sim::new();
    let kettle = sim.spawn("kettle", pause(30));
    let (mut pacer, began) = (Pacer::with_clock(1_000.0, HostClock).unwrap(), host::time());
    pacer.catch_up(&mut sim, 10).unwrap();
    pacer.run(&mut sim).unwrap();
    assert!(kettle.is_finished() && host::time() - began >= Duration::from_millis(29));
    host::print(&format!("paced until {}\n", sim.now()));
}
