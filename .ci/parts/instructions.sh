#!/usr/bin/env bash
# Fails if an instruction count is more than 5% above its figure in docs/performance.md.
set -euo pipefail
source .ci/install.sh
install valgrind

if [ "$(uname -m)" != x86_64 ]; then
  echo "-- skipped: the figures are for x86-64"
  exit
fi
cargo run --release --locked -p meanwhile-benches --bin instructions
