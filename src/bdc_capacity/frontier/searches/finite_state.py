"""Optimising a source of bits, by L-BFGS on the exact gradient of its bound.

The objective is (1-d) [Birch's bound on H(Y)] - E[entropy increment]. It is the quantity that
`proof.finite_state.bound` bounds, without the care about rounding.
"""

import heapq
import logging

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.finite_state.witness import BitSource

log = logging.getLogger(__name__)
STAGES = 7
ROUND = 40
LOGIT_LIMIT = 12.0


def _grow(start: Floats, steps: Floats, length: int, axis: int) -> list[Floats]:
    """start T_b1 T_b2 ... for all strings of each length. Axis 0 makes b1 lowest, 1 highest."""
    levels = [start[None]]
    for _ in range(length):
        pair = levels[-1] @ steps[0], levels[-1] @ steps[1]
        levels.append(np.stack(pair, axis).reshape(-1, len(start)))
    return levels


def _grow_back(
    levels: list[Floats], steps: Floats, slope: Floats, axis: int
) -> tuple[Floats, Floats]:
    """Carry the gradient at the last level of `_grow` back to its start and its steps."""
    by_steps = np.zeros_like(steps)
    for level in levels[-2::-1]:
        pair = np.split(slope, 2) if axis == 0 else (slope[::2], slope[1::2])
        by_steps += np.stack([level.T @ part for part in pair])
        slope = pair[0] @ steps[0].T + pair[1] @ steps[1].T
    return slope[0], by_steps


def _birch(steps: Floats, law: Floats, d: float, outputs: int) -> tuple[float, Floats, Floats]:
    """H(last of `outputs` output flips | the others, the state before) and its two gradients."""
    # The sum and the difference of the two output steps each have a closed form.
    inputs = steps[0] + steps[1], steps[0] - steps[1]
    waits = [np.linalg.inv(np.eye(len(law)) - d * each) for each in inputs]
    even, odd = ((1 - d) / 2 * each @ wait for each, wait in zip(inputs, waits, strict=True))
    backwards = np.stack(((even + odd).T, (even - odd).T))
    levels = _grow(np.ones(len(law)), backwards, outputs, axis=1)
    chances = np.maximum(levels[-1], 1e-300).reshape(2, -1, len(law))
    surprise = -np.log2(chances / chances.sum(axis=0))
    by_law = (chances * surprise).sum(axis=(0, 1))
    slope = _grow_back(levels, backwards, (surprise * law).reshape(-1, len(law)), axis=1)[1]
    even, odd = (
        (1 - d) / 2 * (wait @ part @ wait).T
        for part, wait in zip((slope[0] + slope[1], slope[0] - slope[1]), waits, strict=True)
    )
    return float(by_law @ law), by_law, np.stack((even + odd, even - odd))


def _expectation(steps: Floats, law: Floats, table: Floats) -> tuple[float, Floats, Floats]:
    """The mean of a table over strings of flips, met in the middle, and its two gradients."""
    length, backwards = len(table).bit_length() - 1, steps.transpose(0, 2, 1)
    heads = _grow(law, steps, length // 2, axis=0)
    tails = _grow(np.ones(len(law)), backwards, length - length // 2, axis=1)
    grid = table.reshape(len(tails[-1]), -1)
    by_heads = grid.T @ tails[-1]
    by_law, by_steps = _grow_back(heads, steps, by_heads, axis=0)
    by_steps += _grow_back(tails, backwards, grid @ heads[-1], axis=1)[1].transpose(0, 2, 1)
    return float((by_heads * heads[-1]).sum()), by_law, by_steps


def objective(
    source: BitSource, d: float, outputs: int, increments: Floats
) -> tuple[float, Floats, Floats]:
    """The estimated bound, its gradient in `flip`, and the stationary distribution."""
    steps, states = source.steps(), np.arange(len(source.flip))
    fundamental = np.linalg.inv(np.eye(len(states)) - steps.sum(axis=0) + 1)
    law = fundamental.sum(axis=0)
    gain, loss = _birch(steps, law, d, outputs), _expectation(steps, law, increments)
    by_law = (1 - d) * gain[1] - loss[1]
    by_steps = (1 - d) * gain[2] - loss[2] + np.outer(law, fundamental @ by_law)
    stays, flips = (by_steps[b, states, source.successor[:, b]] for b in (0, 1))
    return (1 - d) * gain[0] - loss[0], flips - stays, law


def _ascend(successor: Ints, logits: Floats, d: float, outputs: int, increments: Floats) -> Floats:
    """One round of L-BFGS, in units of each logit's Fisher information."""
    flip = expit(logits)
    law = objective(BitSource(successor, flip), d, outputs, increments)[2]
    scale = np.sqrt(np.abs(law) * flip * (1 - flip) + 1e-7)

    def loss(scaled: Floats) -> tuple[float, Floats]:
        flip = expit(scaled / scale)
        value, slope, _ = objective(BitSource(successor, flip), d, outputs, increments)
        return -value, -slope * flip * (1 - flip) / scale

    limits = np.outer(scale, (-LOGIT_LIMIT, LOGIT_LIMIT))
    options = {"maxiter": ROUND, "ftol": 1e-12, "gtol": 1e-8, "maxcor": 30}
    return minimize(loss, logits * scale, jac=True, bounds=limits, options=options).x / scale


def _refine(source: BitSource, law: Floats, contexts: int, longest: int) -> tuple[Ints, Floats]:
    """A source with more memory that behaves almost like this one, as successors and logits.

    It knows the likeliest strings of flips, and its state is the longest that the past ends in.
    """
    flip_after: dict[str, float] = {}
    queue: list[tuple[float, str, np.ndarray]] = [(-1.0, "", law)]
    while len(flip_after) < contexts and queue:
        _, context, reached = heapq.heappop(queue)
        flip_after[context] = reached @ source.flip / reached.sum()
        for b, chance in enumerate((1 - source.flip, source.flip) * (len(context) < longest)):
            onward = np.bincount(source.successor[:, b], reached * chance, len(law))
            heapq.heappush(queue, (-float(onward.sum()), context + str(b), onward))

    def known(past: str) -> str:
        return next(past[i:] for i in range(len(past) + 1) if past[i:] in flip_after)

    # Every state leads to the one after a long run, so the states after that one are recurrent.
    states = [known("0" * longest)]
    number = {states[0]: 0}
    for state in states:
        for following in (known(state + "0"), known(state + "1")):
            if number.setdefault(following, len(states)) == len(states):
                states.append(following)
    successor = np.array([[number[known(state + b)] for b in "01"] for state in states])
    return successor, logit([flip_after[state] for state in states])


def fit_source(d: float, contexts: int, outputs: int, increments: Floats) -> BitSource:
    """The best source found that knows at most this many contexts. Their number grows in stages."""
    source = BitSource(np.zeros((1, 2), np.int64), np.array([(1 - d) / (2 + 4 * d)]))
    law = np.ones(1)
    longest = len(increments).bit_length() - 2
    for known in np.geomspace(min(contexts, 16), contexts, STAGES).round().astype(int):
        successor, logits = _refine(source, law, known, longest)
        source = BitSource(successor, expit(_ascend(successor, logits, d, outputs, increments)))
        value, _, law = objective(source, d, outputs, increments)
        law = np.maximum(law, 1e-30)
        log.debug("a source with %d contexts and a rate near %.6f", known, value)
    return source
