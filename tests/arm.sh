#!/usr/bin/env bash
# Runs the vector kernels on an emulated 64-bit Arm processor, against enumeration and their plain
# twins. It fails if some vector kernel is used by none of these tests. Arguments go to pytest.
# Needs Debian, and root if qemu-user is not installed. All else goes into a scratch folder.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$root"

tests=(
    tests/proof/test_general.py::test_the_kernel_gives_the_rewards_of_the_definition
    tests/proof/test_general.py::test_the_walk_gives_the_ambiguity_of_enumeration_or_less
    tests/proof/test_finite_state.py::test_likely_inputs_match_a_plain_walk
    tests/proof/test_blocks.py::test_the_logarithm_at_every_float32_of_an_octave
    tests/proof/test_blocks.py::test_rows_match_enumeration_in_any_order
    tests/proof/test_blocks.py::test_single_rows_match_enumeration
    tests/proof/test_blocks.py::test_all_entropies_match_enumeration
    tests/proof/test_blocks.py::test_both_products_on_a_table_match_enumeration
    tests/proof/test_blocks.py::test_both_products_on_a_list_match_enumeration
    tests/proof/test_blocks_sieve.py::test_every_input_above_a_level_is_kept_however_near
    tests/proof/test_stationary.py::test_nominal_rewards_are_linear_in_the_code
    tests/proof/test_stationary.py::test_potential_meets_karps_maximum_mean_cycle
    tests/proof/test_stationary.py::test_reward_kernel_rounds_its_twin_up
    tests/proof/test_rounding_error.py::test_cell
    tests/proof/test_rounding_error.py::test_theorem_4
    tests/proof/test_rounding_error.py::test_vector_logarithm_is_within_its_stated_error
    tests/proof/test_runs.py::test_a_sweep_agrees_with_its_plain_twin
    tests/paper/test_operators.py::test_the_fused_pass_matches_the_plain_one_on_a_stored_matrix
    tests/paper/test_theorem4_searches.py::test_constrained_step_matches_a_general_optimiser
    tests/channels/test_opponent.py
)

fail() { echo "arm.sh: $*" >&2; exit 1; }
command -v apt-get >/dev/null || fail "this needs Debian; on an Arm machine, run make test instead"
if ! command -v qemu-aarch64 >/dev/null; then
    [ "$(id -u)" = 0 ] || fail "install qemu-user, or run this as root"
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends qemu-user >/dev/null
fi

# Debian's Python for Arm. apt gets lists of its own, in which nothing is installed.
mkdir -p "$work"/apt/{lists,archives}/partial
touch "$work/apt/status"
apt=(apt-get -qq -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status"
    -o Dir::Cache="$work/apt" -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=1)
"${apt[@]}" update
"${apt[@]}" install --download-only --no-install-recommends python3 libstdc++6
for package in "$work"/apt/archives/*.deb; do
    dpkg-deb --extract "$package" "$work/arm"
done
# Like Apple's processors, the Neoverse N1 has vectors of 128 bits and a fused multiply-add.
python=(qemu-aarch64 -cpu neoverse-n1 -L "$work/arm" "$work/arm/usr/bin/python3")
version=$("${python[@]}" -c 'import platform; print(platform.python_version())')

"${PYTHON:-python3}" -m venv "$work/venv"
"$work/venv/bin/pip" --quiet --disable-pip-version-check install --target "$work/libraries" \
    --platform manylinux2014_aarch64 --platform manylinux_2_28_aarch64 --python-version "$version" \
    --only-binary :all: --constraint constraints.txt \
    $(sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=.*/\1/p' pyproject.toml | grep -v snakemake) \
    pytest pytest-xdist python-flint

export PYTHONPATH=$root/src:$root/tests:$work/libraries NUMBA_CACHE_DIR=$work/kernels
"${python[@]}" -c 'import llvmlite.binding as llvm; print("Compiling for", llvm.get_process_triple())'
"${python[@]}" -m pytest -p vector_kernels -p no:cacheprovider --numprocesses 0 "${tests[@]}" "$@"
