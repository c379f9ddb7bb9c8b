#!/usr/bin/env bash
# The pages that --html writes, in a real browser.
set -euo pipefail
source .ci/install.sh
install chromium chromium-driver python3-selenium

cargo build --quiet --workspace --bin specimens --bin wards \
  --example centre --example dining --example hospital --example job_shop --example machine_shop
# Debian's own Python is the one that has Debian's packages.
/usr/bin/python3 -B -m unittest discover --start-directory tests/browser
