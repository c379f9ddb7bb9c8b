#!/usr/bin/env bash
# Random tables, as LibreOffice saves them, against the same tables as CSV.
set -euo pipefail
source .ci/install.sh
install libreoffice-calc

cargo test --quiet --workspace --test workbooks -- --ignored
