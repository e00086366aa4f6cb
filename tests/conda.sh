#!/usr/bin/env bash
# Installs the committed state by environment.yml, and runs a tiny workflow. It fails if the install
# calls a compiler. Needs micromamba, mamba or conda; CONDA=conda tests/conda.sh chooses one.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
fail() { echo "conda.sh: $*" >&2; exit 1; }

conda=${CONDA:-$(command -v micromamba || command -v mamba || command -v conda)} ||
    fail "micromamba, mamba or conda is needed, and none was found"
mkdir "$work/checkout" "$work/empty"
git -C "$root" archive HEAD | tar -x -f - -C "$work/checkout"
cd "$work/checkout"

# Every compiler is replaced by a script that notes the call and fails, since some packages would go
# on without a word. pip's cache is off, since it could hold a wheel that was compiled earlier.
printf '#!/bin/sh\necho "$PWD" >>"%s"\nexit 1\n' "$work/compiled" >"$work/compiler"
chmod +x "$work/compiler"
status=0
env {CC,CXX,FC,RUSTC}="$work/compiler" PIP_NO_CACHE_DIR=1 CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
    "$conda" env create --file environment.yml --prefix "$work/env" >"$work/log" 2>&1 || status=$?
[ $status = 0 ] || tail -n 40 "$work/log" >&2
[ ! -e "$work/compiled" ] || fail "the install called a compiler, in $(sort -u "$work/compiled")"
[ $status = 0 ] || fail "the install failed"

cd "$work/empty"
export PATH=$work/env/bin:$PATH
python --version
bdc reproduce upper --config n_max=4
bdc verify results --strict
