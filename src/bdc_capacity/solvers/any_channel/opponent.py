"""The input that an output distribution is fitted against.

It is a distribution on the edges, which a potential makes stationary. An edge has the weight
2^(score + E f(next) - f). Raising f at a state lightens the edges out of it and weighs down those
into it, so f is moved until the two balance, as in Sinkhorn's scaling.
"""

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.proof.any_channel.graph import SPAN, Steps, mean_next

PASSES, STEP, LARGEST_STEP, PARTS = 4, 0.35, 4, 2


@kernel
def _weigh(
    steps: Steps,
    scores: Floats,
    f: Floats,
    shift: float,
    states: Ints,
    edges: Floats,
    flows: Floats,
    row: Floats,
) -> float:
    """Fill in the weights, add up those out of and into each state, and return the largest log."""
    inputs, known, top = scores.shape[1], scores.shape[2], -np.inf
    for first in range(states[0], states[1], len(row) // (inputs * known)):
        last, i = min(first + len(row) // (inputs * known), states[1]), 0
        for state in range(first, last):
            for u in range(inputs):
                for q in range(known):
                    row[i] = -np.inf
                    if steps.successors[state, u] >= 0:
                        row[i] = (
                            scores[state, u, q]
                            + mean_next(steps, f, state, u, q)
                            - f[state, q]
                            - shift
                        )
                    top = max(top, row[i])
                    i += 1
        for i in range(len(row) // simd.LANES):
            simd.store(row, i, simd.exp2(simd.load(row, i)))
        i = 0
        for state in range(first, last):
            far = steps.far[state]
            for u in range(inputs):
                into, relabel = (
                    flows[1, steps.successors[state, u]],
                    steps.relabel[steps.moves[state, u]],
                )
                for q in range(known):
                    edges[state, u, q] = row[i]
                    flows[0, state, q] += row[i]
                    for j in range(steps.targets.shape[2]):
                        into[relabel[steps.targets[far, q, j]]] += row[i] * steps.chances[far, q, j]
                    i += 1
    return top + shift


def respond(
    steps: Steps, scores: Floats, f: Floats, top: float, threads: int
) -> tuple[Floats, float]:
    """Improve f in place. Returns an edge's distribution and the largest log weight, near `top`."""
    edges, ends = np.empty_like(scores), np.linspace(0, len(f), PARTS + 1).astype(np.int64)

    def run(part: int) -> tuple[Floats, float]:
        flows, row = np.zeros((2, *f.shape)), simd.zeros(max(256, scores[0].size))
        return flows, _weigh(steps, scores, f, top, ends[part : part + 2], edges, flows, row)

    for _ in range(PASSES):
        flows, tops = zip(
            *in_order(run, range(PARTS), threads if scores.size > SPAN else 1), strict=True
        )
        (out, into), top = sum(flows[1:], flows[0]) + 1e-150, max(tops)
        f += STEP * np.log2(out / into).clip(-LARGEST_STEP, LARGEST_STEP)
    edges /= out.sum()
    return edges, top
