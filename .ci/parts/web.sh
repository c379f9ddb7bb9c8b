#!/usr/bin/env bash
# Lints and builds hosts/browser, and tests it in a real browser.
set -euo pipefail
source .ci/cross.sh
install chromium chromium-driver python3-selenium python3-pip
command -v npm >/dev/null || install npm

biome=2.6.11 typescript=7.1.2 ruff=0.17.8
folder=$(dirname "$cross")/web
linters=$folder/biome-$biome-typescript-$typescript-ruff-$ruff
if [ ! -x "$linters/python/bin/ruff" ]; then
  npm install --silent --no-audit --ignore-scripts --prefix "$linters" @biomejs/biome@$biome typescript@$typescript
  python3 -m pip install --quiet --upgrade --only-binary=:all: --target "$linters/python" ruff==$ruff
fi
PATH=$linters/node_modules/.bin:$linters/python/bin:$PATH

cd hosts/browser
cargo fmt --check
cargo clippy --quiet --locked --target-dir "$folder" -- -D warnings
biome ci --error-on-warnings
tsc --checkJs
ruff check --no-cache
ruff format --no-cache --check

# Debian's compiler comes without this linker.
export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(rustc --print target-libdir)/../bin/rust-lld
cross wasm32-unknown-unknown build --quiet --release
# Debian's own Python is the one that has Debian's packages.
CARGO_TARGET_DIR=$cross /usr/bin/python3 -B -m unittest discover --start-directory tests
