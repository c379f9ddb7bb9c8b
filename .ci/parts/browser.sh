#!/usr/bin/env bash
# The pages that --html writes, in a real browser.
set -euo pipefail
source .ci/install.sh
install chromium chromium-driver python3-selenium

cargo build --quiet --workspace --bin specimens --example dining
# Debian's own Python is the one that has Debian's packages.
/usr/bin/python3 -B tests/browser/test_pages.py
