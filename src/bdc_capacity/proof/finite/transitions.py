"""One step of the converse of docs/proof-finite-length.md: its states, and the ratio rho.

A *state* is a listed window of input symbols with the first m symbols z of the output after it. Its
number is (the window's number) A^m + z. Strings are numbered by length, and then as words.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.proof.general.channel import Channel, Strings
from bdc_capacity.proof.general.graph import Windows, require_closed
from bdc_capacity.proof.general.search.windows import list_windows
from bdc_capacity.proof.general.words import relabelled, word_weights

MAX_WINDOWS, MAX_WORDS, BYTES_PER_TERM = 1 << 16, 1 << 16, 80
GUESS_STEPS_PER_BIT = 8


class Transitions(NamedTuple):
    """The axes are [state, new input symbol, string]."""

    probability: Floats  # W(s|u), where u is the symbol that the channel acts on
    log_ratio: Floats  # log rho, which is minus infinity for a term that is dropped
    target: Ints  # the next state
    string_lengths: Ints  # [string]: how many output symbols it adds
    too_long_a_run: np.ndarray  # [state, new input symbol]
    first_states: Ints  # those that the first choices of input symbols can lead to
    free_steps: int  # during these first steps a run may reach into the padding, so none is barred


class Shape(NamedTuple):
    """Which states the converse has."""

    symmetries: Ints
    m: int
    window: int  # input symbols in a state, the `delay` chosen ones among them
    delay: int
    start: int  # the state that stands for the paddings of the input and of the output


def short_strings(channel: Channel, longest: int) -> Strings:
    """The stated channel's probabilities of its strings of at most this length.

    They are not rescaled. The insertions are cut further out, where no kept string sees the cut.
    """
    require(0 <= longest <= 16, "the longest string is out of range")
    cut = longest + 1 if channel.model == "davey-mackay" and channel.insertion else 0
    if channel.max_insertions is not None:
        cut = min(cut, channel.max_insertions)
    strings = channel.strings(cut)
    return strings._replace(by_length=strings.by_length[: longest + 1], charge=0.0)


def all_windows(strings: Strings, shape: Shape) -> Windows:
    """Also those with too long a run, which the padding can make."""
    require(strings.longest <= shape.m <= 16, "m must be from the longest string's length to 16")
    require(strings.outputs**shape.m <= MAX_WORDS, "m is too large")
    require(0 <= shape.delay <= shape.window and 1 <= shape.window <= 17, "no such window")
    unlimited = strings._replace(max_run=0)
    windows = list_windows(unlimited, shape.symmetries, shape.window, MAX_WINDOWS)
    require_closed(unlimited, windows)
    terms = (
        windows.successors.size * strings.outputs**shape.m * np.hstack(strings.by_length)[0].size
    )
    require_memory("the converse", BYTES_PER_TERM * terms / 1e6)
    return windows


def string_lengths(strings: Strings) -> Ints:
    return np.repeat(np.arange(strings.longest + 1), [each.shape[1] for each in strings.by_length])


def joined_words(strings: Strings, m: int) -> Ints:
    """At [z, s], the number of the word s z."""
    numbers = np.concatenate([np.arange(each.shape[1]) for each in strings.by_length])
    return numbers * strings.outputs**m + np.arange(strings.outputs**m)[:, None]


def output_words(strings: Strings, m: int) -> Ints:
    """At [t, z, s], the word of m + 1 symbols that begins at symbol t of s, or -1 past its end."""
    after = string_lengths(strings) - 1 - np.arange(max(strings.longest, 1))[:, None, None]
    words = (
        joined_words(strings, m) // strings.outputs ** after.clip(0) % strings.outputs ** (m + 1)
    )
    return np.where(after >= 0, words, -1)


def _log_output(strings: Strings, shape: Shape, windows: Windows, weights: Ints) -> Floats:
    """At [z, s], log Q(s|z): each symbol of s, given the m symbols after it."""
    weight = word_weights(weights, shape.symmetries[:, strings.inputs :], shape.m + 1)
    require(weight.min() >= 1, "the output distribution gives some symbol no probability")
    for row in windows.symmetries:
        kept = (weight[relabelled(row[strings.inputs :], shape.m + 1)] == weight).all()
        require(kept, "a symmetry does not keep the output distribution")
    by_symbol = weight.reshape(strings.outputs, -1)
    logs = np.append(np.log2(by_symbol / by_symbol.sum(axis=0)), 0.0)
    return logs[output_words(strings, shape.m)].sum(axis=0)


def _log_guess(guess: Ints) -> Floats:
    """log V, which sums to 1 over the last axis, or to 0."""
    require(0 <= guess.min() <= guess.max() <= 255, "the guess is out of range")
    weights = np.where(guess > 0, np.exp2((guess - 1.0) / GUESS_STEPS_PER_BIT), 0.0)
    return np.log2(weights / weights.sum(axis=-1, keepdims=True).clip(1))


def windowed(strings: Strings, shape: Shape, weights: Ints, guess: Ints) -> Transitions:
    """`guess` has the axes [window, new input symbol, the first m symbols of s z, |s|]."""
    windows, words = all_windows(strings, shape), strings.outputs**shape.m
    count, inputs, lengths = len(windows.symbols), strings.inputs, string_lengths(strings)
    require(guess.shape == (count, inputs, words, strings.longest + 1), "the guess is misshapen")
    require(0 <= shape.start < count * words, "there is no such start")
    new = np.tile(np.arange(inputs), (count, 1))
    acted_on = windows.symbols[:, [-shape.delay] * inputs] if shape.delay else new
    probability = np.hstack(strings.by_length)[acted_on][:, :, None]
    head = joined_words(strings, shape.m) // strings.outputs**lengths
    with np.errstate(all="ignore"):
        log_ratio = _log_guess(guess)[:, :, head, lengths] - np.log2(probability)
    log_ratio = np.where(probability > 0, log_ratio, -np.inf)
    log_ratio += _log_output(strings, shape, windows, weights)

    images = np.stack([relabelled(row[inputs:], shape.m) for row in windows.symmetries])
    moved = windows.successors[:, :, None] * words + images[windows.moves]  # [window, new, z]
    first_states = np.array([shape.start])
    for _ in range(shape.delay):
        first_states = np.unique(moved[first_states // words, :, first_states % words])
    run = strings.max_run if strings.max_run <= shape.window else 0
    too_long = (windows.symbols[:, None, -run:] == new[:, :, None]).all(axis=2) & (run > 0)

    def by_state(terms: np.ndarray) -> np.ndarray:
        full = np.broadcast_to(terms, log_ratio.shape).transpose(0, 2, 1, 3)
        return np.ascontiguousarray(full).reshape(count * words, inputs, -1)

    terms = by_state(probability), by_state(log_ratio), by_state(moved[:, :, head])
    barred = too_long.repeat(words, axis=0)
    return Transitions(*terms, lengths, barred, first_states, max(run - shape.delay, 0))


def separated(strings: Strings, weights: Ints) -> Transitions:
    """For a receiver that is told where each string ends. `weights` gives Q on the strings.

    That channel is memoryless, so there is one state, and the number of strings is always N.
    """
    probability = np.hstack(strings.by_length)[None]
    require(weights.shape == probability.shape[2:], "there must be one weight for each string")
    require(0 <= weights.min() <= weights.max() <= 2**31 and weights.any(), "no such weights")
    with np.errstate(all="ignore"):
        log_ratio = np.log2(weights / weights.sum() / probability)
    log_ratio = np.where(probability > 0, log_ratio, -np.inf)
    target, lengths = np.zeros(probability.shape, np.int64), np.zeros(len(weights), np.int64)
    barred = np.zeros((1, strings.inputs), bool)
    return Transitions(probability, log_ratio, target, lengths, barred, np.zeros(1, np.int64), 0)
