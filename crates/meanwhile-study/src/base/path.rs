//! What a path means, where systems differ.

use std::path::{Component, Path, Prefix};

/// Whether this is one of Windows' devices or named pipes, such as `NUL`, `CON` or `\\.\pipe\log`.
/// Asked for their metadata, they fail or pass for plain files.
pub fn is_windows_device(path: &Path) -> bool {
    // Windows spells out a device's name in making it absolute.
    std::path::absolute(path).is_ok_and(|path| match path.components().next() {
        Some(Component::Prefix(prefix)) => {
            matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
        }
        _ => false,
    })
}

/// Whether two full paths may well be one file, though it is not there yet to ask.
pub fn is_same_name(a: &Path, b: &Path) -> bool {
    let folded = |path: &Path| path.to_string_lossy().to_lowercase();
    a == b || (cfg!(any(windows, target_os = "macos")) && folded(a) == folded(b))
}
