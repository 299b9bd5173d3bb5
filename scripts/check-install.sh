#!/bin/sh
# Installs lampwear in a scratch folder, then runs `init` and `run` in an empty one.
#   scripts/check-install.sh [archive|path|git] [OPTIONS OF cargo install]
#   scripts/check-install.sh wheel [ENVIRONMENT]
# `archive` is the one that `cargo package` makes, and `git` installs the last commit. `wheel` builds
# one with pip, and installs it in a new virtual environment, which is kept if it is named.
# All build in the repository's target folder, so only lampwear itself is compiled again.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
way=${1:-archive}
[ $# -eq 0 ] || shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
prefix=$scratch/prefix
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"

install() {
    cargo install --quiet --locked --root "$prefix" "$@"
}

case $way in
archive)
    cargo package --quiet --manifest-path "$root/Cargo.toml" --target-dir "$scratch" \
        --allow-dirty --no-verify --locked
    mkdir "$scratch/source"
    # With the archive's own old dates, cargo could take an earlier build for up to date.
    tar -xzmf "$scratch"/package/lampwear-*.crate -C "$scratch/source" --strip-components 1
    install --path "$scratch/source" "$@"
    ;;
path) install --path "$root" "$@" ;;
git)
    # Cargo does not look for changes in a git source, and would install any earlier build.
    for profile in dev release; do
        cargo clean --quiet --manifest-path "$root/Cargo.toml" -p lampwear --profile $profile
    done
    install --git "file://$root" "$@"
    ;;
wheel)
    prefix=${1:-$prefix}
    python3 -m venv "$prefix"
    "$prefix/bin/pip" wheel --quiet --no-deps --wheel-dir "$scratch/source" "$root"
    "$prefix/bin/pip" install --quiet "$scratch"/source/lampwear-*-abi3-*.whl
    ;;
*)
    echo "usage: $0 [archive|path|git|wheel] [OPTIONS]" >&2
    exit 2
    ;;
esac
# The program must need nothing but itself.
rm -rf "$scratch/source"

mkdir "$scratch/empty"
cd "$scratch/empty"
"$prefix/bin/lampwear" init buck_boost_lamp
"$prefix/bin/lampwear" run studies/buck_boost_lamp.toml --out results
grep -q '"l70_h": [0-9]' results/result.json
grep -q '<svg' results/report.html
echo "The program installed from the $way runs."
