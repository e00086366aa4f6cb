"""The input that an output distribution is fitted against.

It is a distribution on the edges, which a potential makes stationary. An edge has the weight
2^(score + E f(next) - f). Raising f at a state lightens the edges out of it and weighs down those
into it, so f is moved until the two balance, as in Sinkhorn's scaling.
The layout is that of `proof.general.graph`.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.proof.general.graph import BATCH, PART_EDGES, Steps, look_ahead
from bdc_capacity.proof.general.rewards import add_scaled, fill

PASSES, STEP, LARGEST_STEP, SLOPE = 4, 0.35, 4, 2 / math.log(2)
HALVES = 2  # of the windows, each with its own sums, so that no result depends on the threads
LEAST_FLOW = 1e-150


class Flows(NamedTuple):
    edges: Floats  # [u, q, w]
    out: Floats  # [q, w]
    into: Floats  # the same, flattened
    tops: Floats  # the largest log of a weight, at each place of a batch


@kernel
def _weigh(
    steps: Steps, scores: Floats, f: Floats, shift: float, scratch: Floats, flows: Flows
) -> None:
    """Fill in the weights over 2^shift, and add up those out of and into each state."""
    ahead, means, arriving = scratch[0], scratch[1], scratch[2]
    for batch in steps.batches:
        first, count = batch[0], batch[1] - batch[0]
        for u in range(len(scores)):
            look_ahead(steps, f, batch, u, ahead, means)
            for q in range(len(means)):
                row, score, own = means[q], scores[u, q][first:], f[q * scores.shape[2] + first :]
                for i in range(count):
                    row[i] += score[i] - own[i] - shift
                    flows.tops[i] = max(flows.tops[i], row[i])
                for i in range(BATCH // simd.LANES):
                    simd.store(row, i, simd.exp2(simd.load(row, i)))
                edges, out = flows.edges[u, q][first:], flows.out[q][first:]
                for i in range(count):
                    edges[i], out[i] = row[i], out[i] + row[i]
                for j in range(steps.targets.shape[2]):
                    target = steps.targets[batch[2], q, j]
                    add_scaled(arriving[target], steps.chances[batch[2], q, j], row)
            for q in range(len(means)):
                places, weights = steps.places[u, q][first:], arriving[q]
                for i in range(count):
                    flows.into[places[i]] += weights[i]
                fill(weights, 0.0)


@kernel
def _balance(f: Floats, out: Floats, into: Floats) -> None:
    """Add STEP log(out / into). The cubic is that logarithm near 0, and at most LARGEST_STEP."""
    for i in range(len(f)):
        arriving = into[0, i] + into[1, i]
        x = (out[i] - arriving) / (out[i] + arriving)
        f[i] += STEP * x * (SLOPE + (LARGEST_STEP - SLOPE) * x * x)


def respond(
    steps: Steps, scores: Floats, f: Floats, top: float, threads: int
) -> tuple[Floats, float]:
    """Improve f in place. Returns an edge's distribution and the largest log weight, near `top`."""
    edges, out, into = np.empty_like(scores), np.empty_like(f), np.empty((HALVES, f.size))
    parts = [steps._replace(batches=each) for each in np.array_split(steps.batches, HALVES)]

    def run(part: int) -> float:
        into[part], scratch = LEAST_FLOW, np.zeros((3, len(f), BATCH))
        flows = Flows(edges, out, into[part], np.full(BATCH, -np.inf))
        _weigh(parts[part], scores, f.ravel(), top, scratch, flows)
        return flows.tops.max()

    for _ in range(PASSES):
        out[:] = LEAST_FLOW
        top += max(in_order(run, range(HALVES), threads if scores.size > PART_EDGES else 1))
        _balance(f.ravel(), out.ravel(), into)
    edges *= 1 / out.sum()
    return edges, top
