#!/usr/bin/env bash
# Shows that false claims, altered certificates and cheating proofs fail, each in a copy of this folder.
#   formal/alter.sh             the checks of the small certificates, after `make formal`
#   formal/alter.sh published   those of the published ones, after `make formal-published`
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
    tar -c -f - --format=posix --exclude='Published*.bin' . | tar -x -f - -C "$scratch/formal"
    cd "$scratch/formal"
    cp -pR "$formal/../results/published/certificates/stationary" published
    export PUBLISHED=published
}

# edit FILE SCRIPT applies a sed script, which must change the file.
edit() {
    sed -E "$2" "$1" >"$scratch/edited"
    ! cmp -s "$1" "$scratch/edited" || { echo "FAILED: '$2' does not change $1" >&2; exit 1; }
    cp "$scratch/edited" "$1"
}

# fails CASE REASON COMMAND... requires the command to fail, and for that reason.
# Coq may break its message at any space.
fails() {
    if "${@:3}" >"$scratch/log" 2>&1 || [[ $(tr -s ' \n' ' ' <"$scratch/log") != *"$2"* ]]; then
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
    edit "kernel/Kernel$1.v" "s/ $3\\./ $4./"
    touch "certificates/upper_$2.json"
    fails "the kernel, with $4 for $3 at d = $2" "$FALSE" make "kernel/Kernel$1.vo" GOAL="$5"
    fresh_copy
    edit "certificates/upper_$2.json" "$SPOIL"
    fails "the kernel, with an altered code at d = $2" "$FALSE" make "kernel/Kernel$1.vo"
}

# A source that never leaves its first state sends one endless run, and so no information.
SILENCE='s/("flip": \[)[0-9.]+/\10.0/'

# lower CHECKER TARGET REASON FILE D CLAIM HIGHER
lower() {
    fresh_copy
    edit "$4" "s/ $6([ .])/ $7\1/"
    fails "$1, with $7 for $6 at d = $5" "$3" make "$2"
    fresh_copy
    edit "published/lower_$5.json" "$SILENCE"
    fails "$1, with an altered source at d = $5" "$3" make "$2"
}

# assumption CASE PROOF NAME
assumption() {
    fresh_copy
    edit kernel/Kernel50.v "s/^Proof.*checker_sound.*/$2/"
    fails "$1" "$3" make kernel
}

# run_driver NAME runs the claim of generated/NAME.v with the potential that proved the true claim.
run_driver() {
    make generated/driver &&
        generated/driver "$(tr '[:upper:]' '[:lower:]' <<<"$1")" "$formal/generated/$1.bin" 2
}

# lower_extracted D CLAIM LOWER
lower_extracted() {
    edit claims/Extracted.v "s/(claim_of $1) $2/\\1 $3/"
}

# extracted NAME FOLDER D CLAIM LOWER
extracted() {
    [ -f "$formal/generated/$1.bin" ] || { echo "run make formal-published" >&2; exit 1; }
    fresh_copy
    lower_extracted "$3" "$4" "$5"
    fails "the extracted checker, with $5 for $4 at d = $3" "NOT PROVED" run_driver "$1"
    fresh_copy
    edit "$2/upper_$3.json" "$SPOIL"
    fails "the extracted checker, with an altered code at d = $3" "NOT PROVED" run_driver "$1"
}

# Three ways in which an untrusted file could make a false claim pass.
hidden_statement() {
    fresh_copy
    edit claims/Kernel.v 's/0.65 0.235/0.65 0.2/'
    edit kernel/Kernel65.v 's/0.65 0.235/0.65 0.2/'
    cat >>generated/Small65.v <<'COQ'
Definition capacity_bound (d c : R) := True.
Lemma checker_sound d c (W : Checker.witness 0.65) (k : nat) : true = true -> capacity_bound d c.
Proof. split. Qed.
COQ
    fails "a second capacity_bound" 'expected to have type "claims"' make kernel
}

# All the proofs are replaced, so that the library's own PArray.set is no longer among the assumptions.
borrowed_name() {
    fresh_copy
    echo 'Axiom set : forall P : Prop, P.' >kernel/PArray.v
    for file in kernel/Kernel*.v kernel/Lower50.v; do
        edit "$file" 's/^Theorem/Require Bdc.kernel.PArray. &/
                      s/^Proof.*_sound.*/Proof. apply PArray.set. Qed./'
    done
    fails "an axiom under a library's short name" Bdc.kernel.PArray.set make kernel/PArray.vo kernel
}

replaced_checker() {
    fresh_copy
    lower_extracted 0.65 0.235 0.2
    echo 'Require Extraction. Extract Constant check_part => "fun _ _ _ _ -> true".' >>generated/Small65.v
    fails "an Extract Constant" "loads extraction_plugin" run_driver Small65
}

case ${1:-kernel} in
kernel)
    make --no-print-directory kernel extracted
    # The certificates' own U / (1-d) are 0.23334 and 0.25771.
    kernel 65 0.65 0.235 0.2332 0.0816
    kernel 50 0.5 0.258 0.2576 0.12878
    assumption "an admitted theorem" "Admitted." "Kernel50.bound"
    assumption "an added axiom" "Axiom magic : False. Proof. case magic. Qed." "Kernel50.magic"
    extracted Small65 certificates 0.65 0.235 0.2332
    # At these sizes the sources give 0.11464 and 0.05204.
    lower "the kernel" kernel/Lower50.vo "$FALSE" kernel/Lower50.v 0.5 0.1146 0.1147
    lower "the extracted checker" lower70 "NOT PROVED" claims/Extracted.v 0.7 0.052 0.0521
    hidden_statement
    borrowed_name
    replaced_checker
    ;;
published)
    # The certificates' own U / (1-d) are 0.21260 and 0.24845.
    extracted Published72 published 0.72 0.2130 0.2125
    extracted Published50 published 0.5 0.2488 0.2484
    # At these sizes the source gives 0.11504.
    lower "the extracted checker" lower50 "NOT PROVED" claims/Extracted.v 0.5 0.1150 0.1151
    ;;
*)
    echo "usage: $0 [published]" >&2
    exit 2
    ;;
esac
echo "every altered case was refused"
