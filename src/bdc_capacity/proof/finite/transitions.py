"""One step of the converse of docs/proof-finite-length.md: its states, and the ratio rho.

A *state* is a listed window of input symbols, the first m symbols z of the output after it, and one
of the channel's C states c. Its number is ((the window's number) A^m + z) C + c. A *term* is a
string with a next state of the channel. Strings are numbered by length, and then as words.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.proof.finite.receivers import Joined, Separate
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.graph import Windows, require_closed
from bdc_capacity.proof.general.search.windows import list_windows
from bdc_capacity.proof.general.words import relabelled, word_weights

MAX_WINDOWS, MAX_WORDS, BYTES_PER_TERM = 1 << 16, 1 << 16, 80
GUESS_STEPS_PER_BIT = 8


class Transitions(NamedTuple):
    """The axes are [state, new input symbol, term]."""

    probability: Floats  # W, given the symbol u that the channel acts on
    log_ratio: Floats  # log rho, which is minus infinity for a term that is dropped
    target: Ints  # the next state
    string_lengths: Ints  # [term]: how many output symbols it adds
    too_long_a_run: np.ndarray  # [state, new input symbol]
    repeats: Ints  # [state, new input symbol]: 1 if u equals the symbol after it and that counts
    first_states: Ints  # [any, c]: those that the first choices of input symbols can lead to
    first_shares: Floats  # [c]: the weight of each of those
    last_shares: Floats  # [state]: the factor of F_0
    free_steps: int  # during these first steps a run may reach into the padding, so none is barred


class Shape(NamedTuple):
    """Which states the converse has."""

    symmetries: Ints
    m: int
    window: int  # input symbols in a state, the `delay` chosen ones among them
    delay: int
    start: int  # the window and the z that stand for the paddings of the input and of the output
    counts_runs: int = 0  # 1 if the adversary must announce its number of runs, and else 0


class Layout(NamedTuple):
    """Where the factors of each term's rho lie in V and in Q."""

    step: Transitions  # without those factors
    guess_shape: tuple[int, ...]  # [window, new, (the first m symbols of s z, next c), (|s|, c)]
    in_guess: Ints  # [state, new input symbol, term]
    in_output: Ints  # [t, z, term]: the m + 1 symbols from symbol t of s z on, or -1 past s
    relabellings: Ints  # of the output symbols, by the symmetries that are applied


def used_terms(channel: Joined) -> tuple[Ints, ...]:
    """The strings and next states that can occur. The empty string and state 0 come first."""
    used = channel.probability.max(axis=(0, 2))
    used[0, 0] = 1
    return np.nonzero(used)


def _all_windows(strings: Strings, shape: Shape) -> Windows:
    """Also those with too long a run, which the padding can make."""
    require(strings.longest <= shape.m <= 16, "m must be from the longest string's length to 16")
    require(strings.outputs**shape.m <= MAX_WORDS, "m is too large")
    require(shape.counts_runs in (0, 1), "counts_runs must be 0 or 1")
    fits = 0 <= shape.delay <= shape.window - shape.counts_runs and 1 <= shape.window <= 17
    require(fits, "no such window")
    unlimited = strings._replace(max_run=0)
    windows = list_windows(unlimited, shape.symmetries, shape.window, MAX_WINDOWS)
    require_closed(unlimited, windows)
    return windows


def _log(values: Floats, sign: int = 1) -> Floats:
    """The logarithm times the sign, but minus infinity at 0."""
    return np.where(values > 0, sign * np.log2(np.where(values > 0, values, 1)), -np.inf)


def layout_of(channel: Joined, shape: Shape) -> Layout:
    strings, states = channel.strings, len(channel.first)
    windows, (string, after) = _all_windows(strings, shape), used_terms(channel)
    inputs, size, words = strings.inputs, strings.outputs, strings.outputs**shape.m
    axes = len(windows.symbols), words, states, inputs, len(string)
    require_memory("the converse", BYTES_PER_TERM * math.prod(axes) / 1e6)
    require(0 <= shape.start < axes[0] * words, "there is no such start")
    window, z, c, new, _ = np.ix_(*map(np.arange, axes))

    def by_state(values: np.ndarray) -> np.ndarray:
        terms = values.shape[-1]
        return np.broadcast_to(values, (*axes[:4], terms)).reshape(-1, inputs, terms).copy()

    sizes = [each.shape[1] for each in strings.by_length]
    lengths = np.repeat(np.arange(len(sizes)), sizes)[string]
    together = np.concatenate([*map(np.arange, sizes)])[string] * words + z  # the word s z
    head = together // size**lengths
    later = lengths - 1 - np.arange(max(strings.longest, 1))[:, None, None]
    in_output = together.reshape(words, -1) // size ** later.clip(0) % (size * words)
    guess_shape = axes[0], inputs, words * states, len(sizes) * states
    places = window, new, head * states + after, lengths * states + c
    in_guess = by_state(np.ravel_multi_index(places, guess_shape))

    relabellings = windows.symmetries[:, inputs:]
    images = np.stack([relabelled(row, shape.m) for row in relabellings])
    moved = windows.successors[:, :, None] * words + images[windows.moves]  # [window, new, z]
    first = np.array([shape.start])
    for _ in range(shape.delay):
        first = np.unique(moved[first // words, :, first % words])
    chosen = [new, *(column[window] for column in windows.symbols.T[::-1])]  # v_0 to v_L
    acted_on, run = chosen[shape.delay], strings.max_run if strings.max_run <= shape.window else 0
    probability = by_state(channel.probability[acted_on, string, c, after])
    too_long = np.equal(sum((v == new for v in chosen[1 : run + 1]), 0 * new), run or -1)
    repeats = shape.counts_runs * (acted_on == chosen[shape.delay + shape.counts_runs])
    step = Transitions(
        probability=probability,
        log_ratio=_log(probability, -1),
        target=by_state(moved[window, new, head] * states + after),
        string_lengths=lengths,
        too_long_a_run=by_state(too_long)[:, :, 0],
        repeats=by_state(repeats)[:, :, 0],
        first_states=first[:, None] * states + np.arange(states),
        first_shares=np.ones(states),
        last_shares=np.tile(channel.first, axes[0] * words),
        free_steps=max(run - shape.delay, 0),
    )
    return Layout(step, guess_shape, in_guess, np.where(later >= 0, in_output, -1), relabellings)


def with_factors(layout: Layout, log_output: Floats, log_guess: Floats) -> Floats:
    """log rho, from log q of each word of m + 1 symbols and from log V."""
    of_output = np.append(log_output, 0.0)[layout.in_output].sum(axis=0)
    logs = layout.step.log_ratio + log_guess.ravel()[layout.in_guess]
    by_word = logs.reshape(layout.guess_shape[0], len(of_output), -1, of_output.shape[1])
    return (by_word + of_output[:, None]).reshape(logs.shape)


def windowed(channel: Joined, shape: Shape, weights: Ints, guess: Ints) -> Transitions:
    """`weights` gives Q, and `guess` gives V, which sums to 1 over its last axis, or to 0."""
    layout, strings = layout_of(channel, shape), channel.strings
    require(guess.shape == layout.guess_shape, "the guess is misshapen")
    require(0 <= guess.min() <= guess.max() <= 255, "the guess is out of range")
    weight = word_weights(weights, shape.symmetries[:, strings.inputs :], shape.m + 1)
    require(weight.min() >= 1, "the output distribution gives some symbol no probability")
    for row in layout.relabellings:
        kept = (weight[relabelled(row, shape.m + 1)] == weight).all()
        require(kept, "a symmetry does not keep the output distribution")
    by_symbol = weight.reshape(strings.outputs, -1)
    odds = np.where(guess > 0, np.exp2((guess - 1.0) / GUESS_STEPS_PER_BIT), 0.0)
    log_guess = _log(odds / odds.sum(axis=-1, keepdims=True).clip(1))
    log_ratio = with_factors(layout, np.log2(by_symbol / by_symbol.sum(axis=0)), log_guess)
    return layout.step._replace(log_ratio=log_ratio)


def separated(channel: Separate, weights: Ints) -> Transitions:
    """`weights` gives Q on the outcomes of each state in turn. The states are the channel's."""
    probability, after, first = channel
    require(weights.shape == (after.size,), "there must be one weight for each outcome")
    weights = weights.reshape(len(after), 1, -1)
    fits = 0 <= weights.min() <= weights.max() <= 2**31 and weights.any(axis=2).all()
    require(fits, "no such weights")
    return Transitions(
        probability=probability,
        log_ratio=_log(weights / weights.sum(axis=2, keepdims=True)) + _log(probability, -1),
        target=after[:, None].repeat(probability.shape[1], axis=1),
        string_lengths=0 * after[0],
        too_long_a_run=np.zeros(probability.shape[:2], bool),
        repeats=np.zeros(probability.shape[:2], np.int64),
        first_states=np.arange(len(first))[None],
        first_shares=first,
        last_shares=np.ones(len(first)),
        free_steps=0,
    )
