#!/usr/bin/env bash
# Installs the committed state from a wheel and from git, and uses each in an empty folder.
# PYTHON=python3.13 tests/install.sh tries another Python.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
bdc=$work/venv/bin/bdc
pip=("$work/venv/bin/pip" --quiet --disable-pip-version-check)
source="git+file://$root@$(git -C "$root" rev-parse HEAD)"
fail() { echo "install.sh: $*" >&2; exit 1; }

"${PYTHON:-python3}" -m venv "$work/venv"
"${pip[@]}" wheel --no-deps --wheel-dir "$work" "$source"
"${pip[@]}" install --constraint "$root/constraints.txt" "$work"/*.whl

# The wheel has every published file but the cells' certificates.
diff <(git -C "$root" ls-tree -r --name-only HEAD results/published |
    grep -v -e /cells/ -e /long/certificates/ | sort) \
    <(cd "$work"/venv/lib/*/site-packages/bdc_capacity/_bundle && find results -type f | sort) ||
    fail "the wheel does not carry the published frontier"

cd "$(mktemp -d "$work/an empty folder.XXXX")"
"$bdc" reproduce --preset quick --cores 2 2>&1 | tee printed.txt
[ "$(wc -l <printed.txt)" -le 40 ] || fail "the quick run printed over 40 lines"
"$bdc" reproduce --preset quick --report report.html 2>/dev/null
test -s report.html
"$bdc" verify --published 0.01
for format in csv markdown latex; do
    "$bdc" bounds 0.001 0.002 --format $format --digits 5 >"table.$format"
done
"$bdc" verify table.* --published --strict

"${pip[@]}" uninstall --yes bdc-capacity
"${pip[@]}" install --constraint "$root/constraints.txt" "$source"
cd "$(mktemp -d "$work/another folder.XXXX")"
"$bdc" reproduce upper --config n_max=4
"$bdc" bounds 1/2
