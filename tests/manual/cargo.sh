# Stands in for `cargo run` in the manual's commands, with programs that are already built.
# With no --example, it runs the block that SNIPPET names.
cargo() (
  name=model program=$MEANWHILE_SNIPPETS
  while [ $# -gt 0 ] && [ "$1" != -- ]; do
    if [ "$1" = --example ]; then name=$2 program=$MEANWHILE_EXAMPLES/$2; fi
    shift
  done
  exec -a "$name" "$program" "${@:2}"
)
