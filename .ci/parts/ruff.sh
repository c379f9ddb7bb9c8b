#!/usr/bin/env bash
# The script that asks SciPy for its censored fits.
set -euo pipefail
source .ci/install.sh
install python3-venv

python=${CARGO_TARGET_DIR:-target}/python
[ -e "$python/bin/pip" ] || /usr/bin/python3 -m venv "$python"
"$python/bin/pip" install --quiet --constraint hosts/python/requirements.txt ruff
"$python/bin/ruff" check --no-cache --extend-select ANN tests/fit/scipy_censored.py
