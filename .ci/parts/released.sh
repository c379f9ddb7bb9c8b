#!/usr/bin/env bash
# Builds the release's examples, tests, manual and API examples, unchanged, against today's crates,
# and runs them. Just the tests in tests/corrected.txt must fail.
set -euo pipefail
source .ci/release.sh
TESTS=385
enter_workspace released release/examples release/tests

cat >>release/tests/Cargo.toml <<'END'

[[test]]
name = "data"
path = "../crates/meanwhile-lab/tests/data/main.rs"

[dev-dependencies]
rand.workspace = true
END
for source in $(cd release/crates && grep -rlE '^\s*//[/!] ```' --include='*.rs' -- */src | sort); do
  # Other lines become blank, so that an example keeps its line number.
  sed -E 's|^\s*//[/!] ?||; t; s/.*//' "release/crates/$source" >"release/crates/$source.md"
  echo "#[doc = include_str!(\"../../crates/$source.md\")] mod ${source//[^a-z]/_} {}"
done >>release/tests/support/manual.rs

cargo test --quiet --workspace --exclude meanwhile --exclude meanwhile-lab --no-run
cargo test --workspace --exclude meanwhile --exclude meanwhile-lab --no-fail-fast --color never >log 2>&1 || true

# A suite that ends badly without naming a failure has crashed, and that cannot be listed.
awk '
  /^ +Running / { suite = $NF; sub(/.*\//, "", suite); sub(/-[0-9a-f]+\)$/, "", suite); named = 0 }
  /^ +Doc-tests / { suite = "doc"; named = 0 }
  /^failures:$/ { count = 0; next }
  /^    [^ ]/ { names[++count] = substr($0, 5) }
  /^test result: FAILED/ { for (i = 1; i <= count; i++) print suite " " names[i]; named = count }
  /^error: (doc)?test failed/ && !named || /^error: could not compile/ { print suite ": crashed" }
' log | sed -E 's|^doc .* - manual::|doc |' | sort >failed
sed -E '/^(#|$)/d' "$root/tests/corrected.txt" >entries
if grep -vE '^[a-z_]+ [^|]+ \| \S' entries; then
  echo "write each line of tests/corrected.txt as: SUITE TEST | REASON" >&2
  exit 1
fi
sed 's/ | .*//' entries | sort >listed

ran=$(awk '/^test result:/ { sum += $4 + $6 } END { print sum + 0 }' log)
if ! cmp -s failed listed || [ "$ran" -ne $TESTS ]; then
  grep -vE '^test .* \.\.\. ok$|^$' log
  comm -23 failed listed | sed 's/^/fails, and is not in tests\/corrected.txt: /'
  comm -13 failed listed | sed 's/^/is in tests\/corrected.txt, but passes or does not exist: /'
  echo "$ran of the release's $TESTS tests ran"
  exit 1
fi >&2
echo "of the release's $ran tests, just the $(wc -l <listed) corrected ones fail"
