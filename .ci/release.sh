# Sourced by the parts that hold today's crates to the release. It makes a workspace in the target
# folder, with today's crates in `crates` and the released commit in `$RELEASE`, and goes there.
RELEASE=86e2232
source .ci/install.sh
install git jq

root=$PWD
CARGO_TARGET_DIR=$(cargo metadata --no-deps --format-version 1 | jq -r .target_directory)
export CARGO_TARGET_DIR

# enter_workspace NAME MEMBER...
enter_workspace() {
  local folder=$CARGO_TARGET_DIR/$1 members
  git cat-file -e "$RELEASE^{commit}" || { echo "this needs the history: git fetch --unshallow" >&2; exit 1; }
  rm -rf "$folder"
  # The files get the commit's date, so a rerun builds nothing again. Cargo would take an earlier
  # release's build for newer than that date, so each release has a folder of its own.
  mkdir -p "$folder/$RELEASE"
  git archive $RELEASE | tar -x -C "$folder/$RELEASE" --anchored --exclude=Cargo.toml
  # Cargo knows a package by its path within the workspace. So today's crates, at their usual path,
  # are not built again, and the released ones, at another, are never mistaken for today's.
  ln -s "$root/crates" "$folder/crates"
  members=$(printf '"%s", ' "${@:2}")
  sed "s|^members = .*|members = [$members]|" Cargo.toml >"$folder/Cargo.toml"
  cp Cargo.lock rustfmt.toml "$folder"
  cd "$folder"
}
