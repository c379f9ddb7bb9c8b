#!/usr/bin/env bash
# Builds the release's examples, tests, manual and API examples, unchanged, against today's crates,
# and runs them. Just the tests in tests/corrected.txt must fail, each with the text that it gives.
#
# Usage: released.sh [SUITE], where SUITE is a test binary such as `kernel`, or `doc`.
set -euo pipefail
source .ci/release.sh
TESTS=621
only=${1:-}

entries=$(sed -E '/^(#|$)/d' tests/corrected.txt)
if ! awk -F ' [|] ' 'NF && (NF < 3 || $1 !~ /^[a-z_]+ [^ ]/ || $2 !~ /[^ ]/ || $3 !~ /[^ ]/) { print; bad = 1 }
  END { exit bad }' <<<"$entries"; then
  echo "write each line of tests/corrected.txt as: SUITE TEST | EXPECTED TEXT | REASON"
  exit 1
fi >&2

enter_workspace released $RELEASE/examples $RELEASE/tests
# The lab's other test, layers.rs, inspects the source and not what it does.
cat >>$RELEASE/tests/Cargo.toml <<'END'

[[test]]
name = "data"
path = "../crates/meanwhile-lab/tests/data/main.rs"

[features]
default = ["workbooks"]
workbooks = []

[dev-dependencies]
rand.workspace = true
zip = { version = "9.1", default-features = false, features = ["deflate-flate2-zlib-rs"] }
END
for source in $(cd $RELEASE/crates && grep -rlE '^\s*//[/!] ```' --include='*.rs' -- */src | sort); do
  # Other lines become blank, so that an example keeps its line number.
  sed -E 's|^\s*//[/!] ?||; t; s/.*//' "$RELEASE/crates/$source" >"$RELEASE/crates/$source.md"
  echo "#[doc = include_str!(\"../../crates/$source.md\")] mod ${source//[^a-z]/_} {}"
done >>$RELEASE/tests/support/manual.rs

tests=(cargo test -p meanwhile-examples -p meanwhile-tests)
case $only in
  '') ;;
  doc) tests+=(--doc) ;;
  *) tests+=(--test "$only") ;;
esac
[ "$only" = doc ] || "${tests[@]}" --quiet --no-run
# A backtrace would add the names of functions to the text that is searched.
RUST_BACKTRACE=0 RUST_TEST_NOCAPTURE=0 "${tests[@]}" --no-fail-fast --color never >log 2>&1 || true

# Each line of `said` is a test and, after a tab, a line of its output. A suite that ends badly
# without naming a failure has crashed, and that cannot be listed.
: >said
awk '
  function full(name) { if (suite == "doc") sub(/^.* - manual::/, "", name); return suite " " name }
  /^ +Running / { suite = $NF; sub(/.*\//, "", suite); sub(/-[0-9a-f]+\)$/, "", suite); named = 0; test = "" }
  /^ +Doc-tests / { suite = "doc"; named = 0; test = "" }
  /^---- .* stdout ----$/ { test = full(substr($0, 6, length($0) - 17)); next }
  /^failures:$/ { count = 0; test = ""; next }
  test { line = $0; sub(/^thread .* panicked at /, "panicked at ", line); print test "\t" line >"said" }
  /^    [^ ]/ { names[++count] = substr($0, 5) }
  /^test result: FAILED/ { for (i = 1; i <= count; i++) print full(names[i]); named = count }
  /^error: (doc)?test failed/ && !named || /^error: could not compile/ { print suite ": crashed" }
' log | sort >failed
awk -v only="$only" 'NF && (only == "" || $1 == only)' <<<"$entries" >entries
sed 's/ | .*//' entries | sort -u >listed
ran=$(awk '/^test result:/ { sum += $4 + $6 } END { print sum + 0 }' log)

{
  comm -23 failed listed | sed 's/^/fails, and is not in tests\/corrected.txt: /'
  comm -13 failed listed | sed 's/^/is in tests\/corrected.txt, but passes or does not exist: /'
  awk -F ' [|] ' '
    FILENAME == "failed" { said[$0] = "" }
    FILENAME == "said" { tab = index($0, "\t"); test = substr($0, 1, tab - 1) }
    FILENAME == "said" && test in said { said[test] = said[test] "\n" substr($0, tab + 1) }
    FILENAME == "entries" && $1 in said && !index(said[$1], $2) {
      print "fails for another reason than tests/corrected.txt gives: " $1 " does not say: " $2
    }
  ' failed said entries
  if [ -z "$only" ] && [ "$ran" -ne $TESTS ] || [ "$ran" -eq 0 ]; then
    echo "$ran of the release's $TESTS tests ran"
  fi
} >complaints
if [ -s complaints ]; then
  grep -vE '^test .* \.\.\. ok$|^$' log || true
  cat complaints
  exit 1
fi >&2
echo "$ran of the release's tests ran, and just the $(wc -l <listed) corrected ones fail"
