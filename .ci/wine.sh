#!/usr/bin/env bash
# Builds the tests for Windows and runs them under Wine. Arguments, such as `--test console`, go to
# `cargo test`. It is too slow to be a part of .ci/run.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/cross.sh
install wine wine64 gcc-mingw-w64-x86-64-win32
WINDOWS=x86_64-pc-windows-gnu

# Building the standard library leaves out the two objects that every program starts and ends with.
objects=$toolchain/usr/lib/rustlib/$WINDOWS/lib
mkdir -p "$objects"
for object in rsbegin rsend; do
  [ -e "$objects/$object.o" ] || with_toolchain "$toolchain/usr/bin/rustc" --target $WINDOWS --emit obj \
    -o "$objects/$object.o" "$toolchain/usr/lib/rustlib/src/rust/library/rtstartup/$object.rs"
done

export WINEPREFIX=$cross/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' LC_ALL=C.UTF-8
mkdir -p "$WINEPREFIX"
# Without a server that stays, each test program would start Windows afresh.
wineserver --persistent
trap 'wineserver --kill' EXIT
wineboot --init >/dev/null 2>&1

# Rust's standard library takes its random numbers from a function that Wine 8 lacks.
x86_64-w64-mingw32-gcc -shared -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" -x c - -ladvapi32 <<'END'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T length) { return RtlGenRandom(data, length); }
END

options=(--workspace --exclude meanwhile-benches)
# Optimising these would take longer than it saves.
for package in lab examples tests; do options+=(--config "profile.dev.package.meanwhile-$package.opt-level=0"); done
[ $# -gt 0 ] || set -- --tests
cross $WINDOWS build --quiet "${options[@]}" --examples
# Wine now and then fails to start a program while other threads are starting theirs.
export RUST_TEST_THREADS=1
MEANWHILE_EXAMPLES_BUILT=1 CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine cross $WINDOWS test --no-fail-fast "${options[@]}" "$@"
