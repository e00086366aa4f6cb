"""The rounding allowances, against ball arithmetic."""

from functools import partial
from math import comb

import brute
import numpy as np
import pytest
from flint import arb, arb_mat, ctx, fmpq

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.jit import inline
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.proof.blocks.bound import cell_enclosure, cell_inputs
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.table import row_entropies_by_flips
from bdc_capacity.proof.finite_state.bound import source_lower
from bdc_capacity.proof.finite_state.witness import BitSource, entropy_increments
from bdc_capacity.proof.theorem4.bound import rate_lower
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import law_array

ctx.prec = 150


def log2(x):
    return arb(x).log() / arb(2).log()


def entropy(chances):
    return -sum((arb(p) * log2(p) for p in chances if arb(p) > 0), arb(0))


def within(estimate, truth):
    return abs(truth - estimate.value) < estimate.error


def test_vector_logarithm_is_within_its_stated_error():
    import numba

    @inline
    def apply(values, i):
        simd.store(values, i, simd.log2(simd.load(values, i)))

    @numba.njit
    def apply_all(values):
        for i in range(len(values) // 8):
            apply(values, i)

    edges = np.sqrt(2) * np.array([1 - 1e-15, 1 + 1e-15, 0.5, 2**-900, 2**40, 1, 0.7, 1e5])
    values = np.concatenate((edges, np.exp2(np.random.default_rng(0).uniform(-60, 60, 2000))))
    logs = values.copy()
    apply_all(logs)
    assert all(abs(log2(x) - ours) < 2.0**-35 for x, ours in zip(values, logs, strict=True))


@pytest.mark.parametrize(
    ("n", "k", "solver"), [(4, 2, "sparse"), (8, 5, "lno"), (11, 3, "lno"), (9, 7, "lno")]
)
def test_cell(n, k, solver):
    bound, witness = solve_cell(n, k, 1e-5, solver, 1)
    output, point = witness
    label, paths = orbits(k)[0], comb(n, k)
    q = [arb(x) for x in output[label]]
    cost, phi = [-log2(x / sum(q)) for x in q], [arb(x) for x in point[1:][label]]
    rows = arb_mat(brute.counts(n, k).tolist()) / paths
    entropies = [entropy(arb(int(c)) / paths for c in row) for row in brute.counts(n, k)]
    by_cost, by_phi = ((rows * arb_mat([[x] for x in f])).entries() for f in (cost, phi))
    upper = max((c - h for c, h in zip(by_cost, entropies, strict=True)), key=lambda x: float(x))
    p = [arb(2) ** (f - point[0] * h) for f, h in zip(by_phi, entropies, strict=True)]
    p = arb_mat([p]) / sum(p)
    lower = entropy((p * rows).entries()) - (p * arb_mat([[h] for h in entropies]))[0, 0]
    checked = cell_enclosure(cell_inputs(n, k, 1), witness, 0)
    assert within(checked[0], lower) and within(checked[1], upper)
    assert bound.lower < lower and upper < bound.upper


@pytest.mark.parametrize("kind", ["deletion", "poisson"])
def test_theorem_4(kind):
    law, reach = {2: arb(3) / 4, 5: arb(1) / 4}, 70
    parameter = arb(3) / 10 if kind == "deletion" else arb(12) / 10
    d = parameter if kind == "deletion" else (-parameter).exp()

    def chance(a, k):
        if kind == "deletion":
            return comb(a, k) * (1 - d) ** k * d ** (a - k)
        return (-a * parameter).exp() * (a * parameter) ** k / arb.fac_ui(k)

    rho = [[chance(a, k) for k in range(1, 200)] for a in range(reach + 5)]
    deleted, w = sum(p * d**z for z, p in law.items()), [arb(1)]
    for r in range(1, reach):
        w.append(deleted * sum(p * w[r - z] for z, p in law.items() if z <= r))
    assert 1 / (1 - deleted) - sum(w) < 1e-15
    outputs, types = [arb(0)] * 199, arb(0)
    for z, p in law.items():
        for r in range(reach):
            g = [a - d**z * b for a, b in zip(rho[z + r], rho[r], strict=True)]
            outputs = [total + p * w[r] * x for total, x in zip(outputs, g, strict=True)]
            types += p * w[r] * entropy(g)
    lost = log2(d) * sum(z * p * d**z for z, p in law.items()) / (1 - deleted)
    bits = (1 + deleted) / (1 - deleted) * sum(z * p for z, p in law.items())
    truth = (entropy(outputs) - types + lost) / bits
    ours = rate_lower(
        law_array({2: 0.75, 5: 0.25}), RepeatChannel(kind, round(float(parameter), 1))
    )
    assert ours.value - ours.error < truth < ours.value + 1e-8


@pytest.mark.slow
@pytest.mark.parametrize("effort", [0, 2e4])
def test_finite_state_bound(effort):
    source, d, block, outputs = (
        BitSource(np.array([[1, 0], [1, 0]]), np.array([0.125, 0.375])),
        fmpq(2, 5),
        8,
        4,
    )
    stay, flip = (arb_mat(step.tolist()) for step in source.steps())
    law, identity = [arb(3) / 10, arb(7) / 10], arb_mat([[1, 0], [0, 1]])
    even, odd = (
        each * (identity - each * arb(d)).inv() * arb((1 - d) / 2)
        for each in (stay + flip, stay - flip)
    )

    def chances(steps, length):
        columns = [arb_mat([[1], [1]])]
        for _ in range(length):
            columns = [step * column for column in columns for step in steps]
        return columns

    birch = sum(
        sign
        * law[s]
        * entropy(column[s, 0] for column in chances((even + odd, even - odd), length))
        for sign, length in ((1, outputs), (-1, outputs - 1))
        for s in range(2)
    )

    def mean(x, reached):
        """Of the increment, over the set S of docs/proofs.md: the blocks, likely ones extended."""
        outputs, chance = brute.output_law(x, d), sum(reached.entries())
        if len(x) < block or chance * effort >= len(outputs):
            steps = enumerate((stay, flip))
            return sum(mean(x + str(int(x[-1]) ^ b), reached * step) for b, step in steps)
        lengths.append(len(x))
        return chance * (entropy(outputs.values()) - entropy(brute.output_law(x[1:], d).values()))

    lengths, table = [], entropy_increments(block, 0.4, partial(row_entropies_by_flips, threads=1))
    ours = source_lower(source, 0.4, outputs, table, effort, 1)
    assert within(ours, (1 - d) * birch - mean("0", arb_mat([law])))
    if effort:
        unextended = source_lower(source, 0.4, outputs, table, 0, 1)
        assert max(lengths) > 2 * block and ours.value - unextended.value > 1000 * ours.error
