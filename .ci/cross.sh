# Sourced by the scripts that build for other systems. `cross TARGET COMMAND ARGUMENT...` runs cargo
# for that target, with a standard library that it builds from source. The compiler and the source are
# Debian's `rustc-web`, unpacked in the target folder, since installing it would displace rustup's.
source .ci/install.sh
install jq

cross=$(cargo metadata --no-deps --format-version 1 | jq -r .target_directory)/cross
toolchain=$cross/toolchain

dependency() { apt-cache depends "$1" | awk -v name="^$2" '$1 == "Depends:" && $2 ~ name { print $2 }'; }

if [ ! -d "$toolchain" ]; then
  refresh_packages
  standard=$(dependency libstd-rust-web-dev libstd-rust-web-)
  llvm=$(dependency "$standard" libllvm)
  install $(dependency "$llvm" lib)
  rm -rf "$toolchain.new"
  mkdir -p "$toolchain.new"
  (
    cd "$toolchain.new"
    apt-get download -qq rustc-web rust-web-src libstd-rust-web-dev "$standard" "$llvm"
    for package in *.deb; do dpkg -x "$package" . && rm "$package"; done
  )
  mv "$toolchain.new" "$toolchain"
fi

with_toolchain() {
  RUSTC=$toolchain/usr/bin/rustc RUSTC_BOOTSTRAP=1 LD_LIBRARY_PATH=$toolchain/usr/lib/$(uname -m)-linux-gnu:$toolchain/usr/lib "$@"
}

cross() {
  CARGO_TARGET_DIR=$cross CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0 \
    with_toolchain cargo "$2" --locked --target "$1" -Zbuild-std=std,panic_abort "${@:3}"
}
