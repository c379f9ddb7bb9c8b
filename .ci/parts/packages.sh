#!/usr/bin/env bash
# Builds and runs the READMEs' models outside the checkout: from the packaged crates, and from a git URL.
set -euo pipefail
source .ci/install.sh
install git jq

root=$PWD
scratch=$(mktemp -d --tmpdir meanwhile-XXXXXXXX)
repository=$scratch/${scratch##*/}
trap 'rm -rf "$scratch" "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/"${scratch##*/}"-*' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}/outside CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0
version=$(cargo metadata --no-deps --format-version 1 | jq -r '.packages[] | select(.name == "meanwhile").version')

# Makes a crate of that name with the README's model in it, and goes there.
new_crate() {
  cargo new --quiet --vcs none "$scratch/$1"
  cd "$scratch/$1"
  cp "$root/Cargo.lock" .
  first_rust_block "$root/README.md" >src/main.rs
}
first_rust_block() { awk '/^```/ && inside { exit } inside; /^```rust/ { inside = 1 }' "$1"; }

echo "-- from the packaged crates"
# They are built below, as a user's dependencies.
cargo package --quiet -p meanwhile -p meanwhile-study -p meanwhile-lab --locked --allow-dirty --no-verify
for crate in meanwhile meanwhile-study meanwhile-lab; do
  tar -xmf "$CARGO_TARGET_DIR/package/$crate-$version.crate" -C "$scratch"
  for licence in LICENSE-APACHE LICENSE-MIT; do cmp $licence "$scratch/$crate-$version/$licence"; done
done
new_crate packaged
cat >>Cargo.toml <<END
meanwhile = "$version"
meanwhile-lab = "$version"
meanwhile-study = "$version"

[patch.crates-io]
meanwhile.path = "../meanwhile-$version"
meanwhile-lab.path = "../meanwhile-lab-$version"
meanwhile-study.path = "../meanwhile-study-$version"
END
mkdir src/bin
first_rust_block "../meanwhile-$version/README.md" >src/bin/library.rs
first_rust_block "../meanwhile-lab-$version/README.md" >src/bin/lab.rs
first_rust_block "../meanwhile-study-$version/README.md" >src/bin/study.rs
cargo run --quiet --bin packaged | tee ../packaged.txt
grep -q '^Statistics from' ../packaged.txt
cargo run --quiet --bin library
cargo run --quiet --bin study >../study.txt
grep -q pumps.wait.mean ../study.txt
cargo run --quiet --bin lab -- experiment --vary pumps=2,3 --json --html study.html |
  jq -e '.complete and .scenarios[1].differences["pumps.wait.mean"].mean < 0'
grep -q '<svg' study.html

echo "-- from a git URL"
mkdir "$repository"
tar -C "$root" --exclude=.git --exclude=target -c . | tar -C "$repository" -x
git -C "$repository" init --quiet
git -C "$repository" add .
git -C "$repository" -c user.name=ci -c user.email= -c commit.gpgsign=false commit --quiet --message=Snapshot
new_crate cloned
cargo add --quiet meanwhile --git "file://$repository"
cargo run --quiet | cmp - ../packaged.txt

echo "-- a host of studies, which must do without the lab's dependencies"
cargo add --quiet meanwhile-study --git "file://$repository"
mkdir src/bin
cp "$root"/examples/{planner.rs,plant.json} src/bin
cargo add --quiet serde --features derive
cargo add --quiet serde_json
cargo run --quiet --bin planner 2>/dev/null | grep '^The cheapest plant'
if cargo tree --prefix none | grep -E '^(clap|crossterm|maud|plotters|meanwhile-lab) '; then exit 1; fi

echo "-- the lab with no features"
cargo add --quiet meanwhile-lab --no-default-features --git "file://$repository"
first_rust_block "$root/crates/meanwhile-lab/README.md" >src/bin/lab.rs
cargo run --quiet --bin lab -- experiment --vary pumps=2,3 --json | jq -e .complete
