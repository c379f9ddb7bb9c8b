//! The functions that `host.js` calls. Requests and replies are JSON, passed in one buffer.
#![expect(unsafe_code, reason = "an export needs `no_mangle`, and no other symbol has these names")]

mod host;
mod model;

use host::Host;
use std::cell::RefCell;
use std::time::Duration;

thread_local! {
    static HOST: RefCell<Host> = RefCell::new(Host::new());
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
}

/// Has a panic leave its message in the buffer. On WebAssembly, the message is otherwise lost.
#[unsafe(no_mangle)]
pub extern "C" fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        BUFFER.set(panic.payload_as_str().unwrap_or("the model panicked").into());
    }));
}

/// Sets the buffer's length, and gives its address.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// The buffer's length in bytes.
#[unsafe(no_mangle)]
pub extern "C" fn buffer_length() -> usize {
    BUFFER.with_borrow(Vec::len)
}

/// Replaces the request in the buffer with its reply, or with an error's text if it returns false.
#[unsafe(no_mangle)]
pub extern "C" fn answer(milliseconds: f64) -> bool {
    let now = Duration::from_secs_f64(milliseconds / 1000.0);
    let reply = serde_json::from_slice(&BUFFER.take())
        .map_err(Into::into)
        .and_then(|request| HOST.with_borrow_mut(|host| host.answer(request, now)));
    BUFFER.set(reply.as_ref().map_or_else(ToString::to_string, ToString::to_string).into());
    reply.is_ok()
}
