#!/usr/bin/env bash
# The manual's recipes for other tools.
set -euo pipefail
source .ci/install.sh
install jq python3-venv

python=${CARGO_TARGET_DIR:-target}/recipes
[ -e "$python/bin/pip" ] || /usr/bin/python3 -m venv "$python"
"$python/bin/pip" install --quiet 'pandas>=2,<4' vidigi==2.0.0

cargo build --quiet --workspace --bin specimens --example centre
"$python/bin/python" -B tests/recipes.py
