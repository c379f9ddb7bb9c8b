#!/usr/bin/env bash
# Checks the crates for Windows and macOS, and runs a model as WebAssembly.
set -euo pipefail
source .ci/cross.sh
command -v node >/dev/null || install nodejs
command -v x86_64-w64-mingw32-dlltool >/dev/null || install binutils-mingw-w64-x86-64

for system in x86_64-pc-windows-gnu aarch64-apple-darwin; do
  echo "-- $system"
  cross $system check --quiet -p meanwhile -p meanwhile-study -p meanwhile-lab --all-features --config 'build.warnings="deny"' -Zwarnings
done

echo "-- WebAssembly"
# Debian's compiler comes without this linker.
export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(rustc --print target-libdir)/../bin/rust-lld
cross wasm32-unknown-unknown build --quiet -p meanwhile-portable
cargo run --quiet -p meanwhile-portable >"$cross/linux.txt"
node tests/portable/run.mjs "$cross/wasm32-unknown-unknown/debug/portable.wasm" | diff "$cross/linux.txt" -
# Without the lab in the build, too, the draws are the pinned ones.
head -n "$(wc -l <tests/fixtures/draws.txt)" "$cross/linux.txt" | diff tests/fixtures/draws.txt -
echo "it prints the same draws, events and report as on Linux"
