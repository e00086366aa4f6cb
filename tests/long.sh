#!/usr/bin/env bash
# The checks that are too long for every commit. Each runs even if an earlier one fails.
cd "$(dirname "$0")/.." || exit
failed=()
for check in tests/{install,conda,lowest,arm,slurm}.sh "make formal" formal/alter.sh; do
    echo "== $check"
    $check || failed+=("$check")
done
[ ${#failed[@]} = 0 ] || { echo "FAILED: ${failed[*]}" >&2; exit 1; }
echo "every long check passed"
