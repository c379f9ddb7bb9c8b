#!/usr/bin/env bash
# Builds the manual as a book and checks its links. Also lints the script for its pictures, and the GitHub workflow.
set -euo pipefail

tools=$(realpath -m "${CARGO_TARGET_DIR:-target}/book-tools")
PATH=$tools/bin:$PATH
if ! hash mdbook lychee actionlint ruff 2>/dev/null; then
  hash micromamba || { echo "Install micromamba, or else mdbook, lychee, actionlint and ruff" >&2; exit 1; }
  micromamba create --quiet --yes --prefix "$tools" --channel conda-forge mdbook=0.5 lychee actionlint ruff
fi

mdbook build
# The page for a wrong address has links from the root of a server.
lychee --offline --include-fragments --no-progress --exclude-path 404.html 'book/**/*.html'
actionlint
ruff check --no-cache --select ANN,E4,E7,E9,F docs/pictures.py
