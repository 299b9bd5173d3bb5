#!/bin/sh
# Installs lampwear from its `cargo package` archive, then runs `init` and `run` in an empty folder.
# It builds in the repository's target folder, so only lampwear itself is compiled again.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo package --quiet --manifest-path "$root/Cargo.toml" --target-dir "$scratch" \
    --allow-dirty --no-verify --offline
tar -xzf "$scratch"/package/lampwear-*.crate -C "$scratch"
cargo install --quiet --path "$scratch"/lampwear-*/ --root "$scratch/prefix" \
    --target-dir "$target" --locked --offline
# The program must need nothing but itself.
rm -rf "$scratch"/lampwear-*/

mkdir "$scratch/empty"
cd "$scratch/empty"
"$scratch/prefix/bin/lampwear" init buck_boost_lamp
"$scratch/prefix/bin/lampwear" run studies/buck_boost_lamp.toml --out results
grep -q '"l70_h": [0-9]' results/result.json
grep -q '<svg' results/report.html
echo "The installed program runs."
