#!/usr/bin/env bash
# assumptions.sh LIBRARY fails unless LIBRARY.everything assumes only what axioms.txt names, and no
# file under LIBRARY can have told the extraction to replace a definition.
set -euo pipefail
cd "$(dirname "$0")"
library=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
fail() { printf '%s\n' "$@" >&2; exit 1; }

# ask COMMAND... prints Coq's answers in full, with the library loaded.
ask() {
    printf '%s.\n' "Require $library" "Set Printing Depth 1000" "Set Printing Width 1000" "$@" \
        >"$scratch/Question.v"
    coqc -q -noglob -R . Bdc "$scratch/Question.v"
}

# `Extract Constant` and its like are commands of this plugin, and so are found by its presence.
plugins=$(ask "Print ML Modules")
[[ $plugins == *ltac_plugin* ]] || fail "FAILED: Coq did not list its plugins"
[[ $plugins != *extraction* ]] || fail "FAILED: a file under $library loads extraction_plugin"

listed=$(ask "Print Assumptions $library.everything")
[[ $listed == Axioms:$'\n'* ]] || fail "FAILED: this is not a list of assumptions:" "$listed"
# An entry is "name : type", and its further lines are indented. Any other line is kept whole.
names=$(sed -E '1d; /^( |$)/d; s/^([^ ]+) :( .*)?$/\1/' <<<"$listed")
[[ -n $names && $names != *" "* ]] || fail "FAILED: this is not a list of axioms:" "$names"

# Coq printed short names, which any file can take. `Locate` gives all that each could stand for.
questions=()
while read -r name; do questions+=("Locate $name"); done <<<"$names"
assumed=$(ask "${questions[@]}" | sed -E '/^( |$)/d; s/^Constant ([^ ]+).*/\1/')
others=$(grep -vxF -f <(grep -v '^#' axioms.txt) <<<"$assumed") || [ $? = 1 ]
[ -n "$assumed" ] && [ -z "$others" ] || fail "FAILED: assumed, and not in axioms.txt:" "$others"
echo "Nothing is assumed but ${#questions[@]} axioms and primitives of the standard library."
