#!/usr/bin/env bash
# Installs the committed state from a wheel and from git, and runs the quick preset in empty folders.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

quick() {
    "$work/venv/bin/bdc" reproduce --preset quick "$@" >"$work/run.log" 2>&1 ||
        { tail -n 30 "$work/run.log"; exit 1; }
}

"${PYTHON:-python3}" -m venv "$work/venv"
pip=("$work/venv/bin/pip" --quiet)
"${pip[@]}" wheel --no-deps --wheel-dir "$work" "git+file://$root"
for source in "$work"/*.whl "git+file://$root"; do
    "${pip[@]}" install --constraint "$root/constraints.txt" "$source"
    cd "$(mktemp -d "$work/an empty folder.XXXX")"
    quick --cores 2
    quick --report report.html
    test -s report.html
    cat results/quick/verified/*
    "$work/venv/bin/bdc" bounds 0.5
    "${pip[@]}" uninstall --yes bdc-capacity
done
