#!/usr/bin/env bash
# The Gymnasium environment in hosts/python: its lints, its tests and a short run of its benchmark.
set -euo pipefail
source .ci/install.sh
install python3-venv

python=$(realpath -m "${CARGO_TARGET_DIR:-target}/python")
[ -e "$python/bin/pip" ] || /usr/bin/python3 -m venv "$python"
source "$python/bin/activate"
export CARGO_TARGET_DIR=$python/build RUFF_CACHE_DIR=$python/ruff MYPY_CACHE_DIR=$python/mypy
export PYTHONDONTWRITEBYTECODE=1
cd hosts/python
pip install --quiet --requirement requirements.txt

# This package is in no other workspace, so nothing else checks it.
cargo fmt --check
cargo clippy --quiet --locked -- -D warnings
ruff format --check
ruff check
mypy

# Without isolation, pip builds with the pinned maturin.
pip install --quiet --no-build-isolation --no-deps --force-reinstall .
pytest --quiet -p no:cacheprovider
python benchmark.py --steps 1000
