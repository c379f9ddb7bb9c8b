//! Digests of the files that a study's answers depend on.

use crate::base::{Error, Result, distinct};
use crate::model::Scenario;
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

/// Of each path that a parameter names; null for what is not a plain file.
pub(crate) fn file_fingerprints(scenarios: &[Scenario]) -> Result<Map<String, Value>> {
    let params = scenarios.iter().flat_map(|scenario| scenario.params.list.iter());
    let paths: Vec<&String> = params.flat_map(|param| &param.files).collect();
    let entry = |name: &String| {
        let path = Path::new(name);
        let sum = path.is_file().then(|| digest(path)).transpose();
        Ok((name.clone(), sum.map_err(|error| Error::file("read", path, &error))?.into()))
    };
    distinct(paths).into_iter().map(entry).collect()
}

/// Of the running program, if that can be read.
pub(crate) fn build_fingerprint() -> Option<String> {
    digest(&std::env::current_exe().ok()?).ok()
}

fn digest(path: &Path) -> io::Result<String> {
    let (mut file, mut sum) = (BufReader::with_capacity(1 << 16, File::open(path)?), Sha256::new());
    while let chunk @ [_, ..] = file.fill_buf()? {
        sum.update(chunk);
        let length = chunk.len();
        file.consume(length);
    }
    Ok(hex(&sum.finalize()))
}

/// A short name that stands for `text`.
pub fn text_fingerprint(text: &str) -> String {
    hex(&Sha256::digest(text)[..6])
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
