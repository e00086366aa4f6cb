#!/usr/bin/env bash
# Shows that false claims and altered certificates fail. Each case alters a copy of this folder.
#   formal/alter.sh             the kernel's two checks, after `make formal`
#   formal/alter.sh published   the extracted checker's two, after `make formal-published`
set -euo pipefail
cd "$(dirname "$0")"
formal=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PYTHON=${PYTHON:-$formal/../.venv/bin/python}

fresh_copy() {
    cd "$formal"
    rm -rf "$scratch/formal"
    mkdir "$scratch/formal"
    tar -c --format=posix --exclude='Published*.bin' . | tar -x -C "$scratch/formal"
    cd "$scratch/formal"
    cp -pr "$formal/../results/published/certificates/stationary" published
}
export PUBLISHED=published

# edit FILE SCRIPT applies a sed script, which must change the file.
edit() {
    sed -E "$2" "$1" >"$scratch/edited"
    ! cmp -s "$1" "$scratch/edited" || { echo "FAILED: '$2' does not change $1" >&2; exit 1; }
    cp "$scratch/edited" "$1"
}

# fails CASE REASON COMMAND... requires the command to fail, and for that reason.
fails() {
    if "${@:3}" >"$scratch/log" 2>&1 || ! grep -qF "$2" "$scratch/log"; then
        cat "$scratch/log" >&2
        echo "FAILED: $1 was not refused with '$2'" >&2
        exit 1
    fi
    echo "refused: $1"
}

# A code that expects no long runs costs a constant input more than any of the claims allow.
SPOIL='s/("repeat": \[)[0-9.]+/\10.5/'
FALSE='has type "true = true" while it is expected to have type'

# kernel NUMBER D CLAIM LOWER GOAL. The search for f runs again on each altered case.
kernel() {
    fresh_copy
    edit "claims/Kernel$1.v" "s/ $3\\./ $4./"
    touch "certificates/upper_$2.json"
    fails "the kernel, with $4 for $3 at d = $2" "$FALSE" make "claims/Kernel$1.vo" GOAL="$5"
    fresh_copy
    edit "certificates/upper_$2.json" "$SPOIL"
    fails "the kernel, with an altered code at d = $2" "$FALSE" make "claims/Kernel$1.vo"
}

# assumption CASE PROOF NAME
assumption() {
    fresh_copy
    edit claims/Kernel50.v "s/^Proof.*checker_sound.*/$2/"
    fails "$1" "$3" make kernel
}

run_driver() {
    make generated/driver && generated/driver "published$1" "$formal/generated/Published$1.bin" 2
}

# extracted NUMBER D CLAIM LOWER. Each case keeps the potential that proved the true claim.
extracted() {
    [ -f "$formal/generated/Published$1.bin" ] || { echo "run make formal-published" >&2; exit 1; }
    fresh_copy
    edit claims/Extracted.v "s/(claim_of $2) $3/\\1 $4/"
    fails "the extracted checker, with $4 for $3 at d = $2" "NOT PROVED" run_driver "$1"
    fresh_copy
    edit "published/upper_$2.json" "$SPOIL"
    fails "the extracted checker, with an altered code at d = $2" "NOT PROVED" run_driver "$1"
}

case ${1:-kernel} in
kernel)
    make --no-print-directory kernel
    # The certificates' own U / (1-d) are 0.23334 and 0.25771.
    kernel 65 0.65 0.235 0.2332 0.0816
    kernel 50 0.5 0.258 0.2576 0.12878
    assumption "an admitted theorem" "Admitted." "Kernel50.bound"
    assumption "an added axiom" "Axiom magic : False. Proof. case magic. Qed." "Kernel50.magic"
    ;;
published)
    # The certificates' own U / (1-d) are 0.21260 and 0.24845.
    extracted 72 0.72 0.2130 0.2125
    extracted 50 0.5 0.2488 0.2484
    ;;
*)
    echo "usage: $0 [published]" >&2
    exit 2
    ;;
esac
echo "every altered case was refused"
