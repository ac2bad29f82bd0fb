#!/usr/bin/env bash
# Builds the Python wheel, installs it in a fresh environment outside the checkout, and tests it there.
# Needs maturin and mypy. The build is unoptimised, and shares the workspace's compiled crates.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
crate=$root/crates/subsolve-python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}

cd "$root"
cargo fmt --check --manifest-path "$crate/Cargo.toml"
cargo clippy --quiet --manifest-path "$crate/Cargo.toml" -- -D warnings
maturin build --quiet --profile dev --out "$scratch"

cd "$scratch"
python3 -m venv --without-pip env
python3 -m pip --quiet --python env/bin/python install --no-index subsolve-*.whl
env/bin/python -B -m unittest discover --start-directory "$crate/tests"
PYTHONPATH=$(env/bin/python -c 'import sysconfig; print(sysconfig.get_path("platlib"))') python3 -m mypy.stubtest subsolve
