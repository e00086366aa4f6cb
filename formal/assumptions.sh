#!/usr/bin/env bash
# assumptions.sh FILE fails unless all that `Print Assumptions` wrote there is named in axioms.txt.
set -euo pipefail
allowed=$(dirname "$0")/axioms.txt
fail() { printf '%s\n' "$@" >&2; exit 1; }
[ "$(head -n 1 "$1")" = "Axioms:" ] || fail "FAILED: $1 is not a list of assumptions"
# An entry is "name : type", and its further lines are indented. Any other line is kept whole.
assumed=$(sed -E '1d; /^( |$)/d; s/^([^ ]+) :( .*)?$/\1/' "$1")
[ -n "$assumed" ] || fail "FAILED: $1 lists nothing"
others=$(grep -vxF -f <(grep -v '^#' "$allowed") <<<"$assumed") || [ $? = 1 ]
[ -z "$others" ] || fail "FAILED: assumed, and not in axioms.txt:" "$others"
echo "Nothing is assumed but $(wc -l <<<"$assumed") axioms and primitives of the standard library."
