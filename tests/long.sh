#!/usr/bin/env bash
# The checks that are too long for every commit. Each runs even if an earlier one fails.
cd "$(dirname "$0")" || exit
failed=()
for check in install lowest slurm; do
    echo "== tests/$check.sh"
    "./$check.sh" || failed+=("tests/$check.sh")
done
[ ${#failed[@]} = 0 ] || { echo "FAILED: ${failed[*]}" >&2; exit 1; }
echo "every long check passed"
