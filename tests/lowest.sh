#!/usr/bin/env bash
# Runs the tests with each dependency at the lowest version that pyproject.toml allows.
# It needs Python 3.11, for which those versions have wheels. Arguments go to pytest.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$root"

"${PYTHON:-python3}" -m venv "$work/venv"
sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml >"$work/lowest.txt"
"$work/venv/bin/pip" --quiet --disable-pip-version-check install \
    --constraint "$work/lowest.txt" --editable . pytest pytest-xdist python-flint nbclient ipykernel
"$work/venv/bin/pip" freeze | grep -iFxf "$work/lowest.txt"
"$work/venv/bin/python" -m pytest "$@"
