#!/usr/bin/env bash
# Runs the tests that reach the kernel's `unsafe` code under valgrind. Any error or leak fails.
set -euo pipefail
source .ci/install.sh
install valgrind jq

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
FAULT=99

check() {
  RUST_BACKTRACE=0 valgrind --quiet --error-exitcode=$FAULT --fair-sched=yes --num-callers=60 \
    --leak-check=full --show-leak-kinds=all --errors-for-leak-kinds=all \
    --suppressions=.ci/valgrind.supp "$@"
}

echo "-- the check finds planted faults"
rustc -o "$scratch/faulty" - <<'END'
fn main() {
    let value = Box::new(7_u64);
    let address = &raw const *value;
    match std::env::args().nth(1).as_deref() {
        Some("leak") => std::mem::forget(value),
        Some("use-after-free") => {
            drop(value);
            std::hint::black_box(unsafe { address.read_volatile() });
        }
        _ => {}
    }
}
END
check "$scratch/faulty"
for fault in leak use-after-free; do
  status=0
  check "$scratch/faulty" $fault 2>/dev/null || status=$?
  [ $status -eq $FAULT ] || { echo "valgrind missed a $fault" >&2; exit 1; }
done

tests=$(cargo test -p meanwhile-tests --test kernel --no-run --message-format=json |
  jq -r 'select(.target.name == "kernel") | .executable // empty')
for topic in agents drops foreign; do
  echo "-- $topic"
  check "$tests" "$topic::" | tee "$scratch/log"
  grep -q 'ok\. [1-9][0-9]* passed' "$scratch/log"
done
