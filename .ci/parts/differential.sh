#!/usr/bin/env bash
# Runs random models on the released core and on today's, and compares them: see tests/differential.
set -euo pipefail
source .ci/release.sh
enter_workspace differential $RELEASE/crates/meanwhile differential

sed -i 's/^name = "meanwhile"$/name = "meanwhile-released"/' $RELEASE/crates/meanwhile/Cargo.toml
mkdir differential
ln -s "$root/tests/differential" differential/src
cat >differential/Cargo.toml <<END
[package]
name = "meanwhile-differential"
edition.workspace = true

[dependencies]
futures.workspace = true
meanwhile.workspace = true
meanwhile-released.path = "../$RELEASE/crates/meanwhile"

[lints]
workspace = true
END
# This package is in no other workspace, so nothing else checks it.
cargo fmt -p meanwhile-differential --check
cargo clippy --quiet -p meanwhile-differential --no-deps -- -D warnings
cargo run --quiet -p meanwhile-differential
