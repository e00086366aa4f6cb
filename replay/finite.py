"""Replay a `finite_converse` certificate: "The converse" of docs/proof-finite-length.md.

    M <= b |Q| / (min_x F(x) - ε),   and   M <= (number of inputs) / (1 - ε).

It takes one read of any channel. Every W, rho and F is a lower bound, and |Q| is an upper bound.
"""

import io
import math
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

import numpy as np
from any_channel_model import MOST_WORDS, group, orbits
from arithmetic import Array, Interval, below, down, up
from certificate import Fields, Proved, main, parse, require
from finite_channel import Machine, stated_machine
from numba import njit, prange

ARRAYS = {  # the type and the number of dimensions
    "weights": (np.int64, 1),
    "log_weights": (np.float64, 1),
    "symmetries": (np.int64, 2),
    "guess": (np.uint8, 4),
}
MOST_BYTES = 2**30  # of the certificate, unpacked
MOST_MOVES = 2**26  # states, times inputs, times strings
MOST_VALUES = 2**28  # states, times lengths, times points
LEAST_CHANCE = Fraction(1, 2**300)  # a string that is less likely is dropped
EXP_MARGIN = 2.0**-37  # more than the error of an interval's logarithm, up to 900 bits


class Strings(NamedTuple):
    """The strings of at most `longest` symbols, in order of length and then of number."""

    outputs: int  # A
    size: Array
    number: Array
    chance: Array  # W(s, c' | c, u) at [c, c', u, s], rounded once


class Moves(NamedTuple):
    """One step, at [state, v_0, term]. A term is a state c of the channel and a string."""

    log_rho: Array  # at most log rho
    chance: Array  # at most W(s|u), or 0 if the term is dropped
    target: Array  # the next state
    size: Array  # what each term adds to j
    too_long: Array  # at [state, v_0]: whether the limit on runs forbids the choice
    free_steps: int  # the steps before that limit applies
    first: Array  # at [any, c']: the states that the first λ choices can reach
    repeats: Array  # at [state, v_0]: whether v_λ = v_(λ+1)


def read_zip(path: Path) -> Fields:
    with ZipFile(path) as archive:
        members = archive.namelist()
        require(len(set(members)) == len(members), "a member is repeated")
        known = {"fields.json", *(f"{name}.npy" for name in ARRAYS)}
        require(set(members) <= known, f"it may hold only {', '.join(sorted(known))}")
        require(sum(item.file_size for item in archive.infolist()) <= MOST_BYTES, "it is too large")
        fields = parse(archive.read("fields.json"))
        for name, (dtype, depth) in ARRAYS.items():
            require(name not in fields, f"{name} must be a member of its own")
            if f"{name}.npy" in members:
                array = np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)
                shaped = array.dtype == dtype and array.ndim == depth
                require(shaped, f"{name} must be {depth}-dimensional, of {dtype.__name__}")
                fields[name] = array.tolist() if dtype is np.int64 else array
    return fields


def exp2(x: Interval) -> Interval:
    """2^x. The system's function only proposes the ends, and `log2` confirms them."""
    lo, hi = np.exp2(x.lo - EXP_MARGIN), np.exp2(x.hi + EXP_MARGIN)
    encloses = (Interval(lo, lo).log2().hi <= x.lo) & (Interval(hi, hi).log2().lo >= x.hi)
    require(np.all(encloses), "a power of 2 is outside the interval computed for it")
    return Interval(lo, hi)


def log_positive(x: Array) -> Interval:
    """The logarithms of numbers that were rounded once. The caller drops the terms with x = 0."""
    return Interval.of(np.where(x > 0, x, 1)).log2()


def list_strings(machine: Machine, longest: int) -> Strings:
    outputs, states = machine.outputs, range(len(machine.first))
    words = [s for k in range(longest + 1) for s in np.ndindex((outputs,) * k)]
    number = np.concatenate([np.arange(outputs**k) for k in range(longest + 1)])
    require(len(machine.laws) * len(words) <= MOST_WORDS // 8, "it is too large")
    laws = (law for c in states for after in states for law in machine.laws[c, after])
    exact = (law.get(s, 0) for law in laws for s in words)
    chance = np.array([float(p) if p >= LEAST_CHANCE else 0.0 for p in exact])
    shape = len(states), len(states), -1, len(words)
    return Strings(outputs, np.array([len(s) for s in words]), number, chance.reshape(shape))


def read_weights(fields: Fields, count: int) -> Array:
    """A sum of 2^18 of them is exact in int64."""
    weights = fields.integer("weights", 0, 2**44, depth=1)
    require(len(weights) == count, f"weights must have {count} entries")
    return np.array(weights)


def memoryless_moves(fields: Fields, strings: Strings, drift: Fraction) -> Moves:
    """The one state of a receiver that sees the cuts: rho = 2^drift Q(s) / W(s|u)."""
    for key in ("window", "delay", "start", "guess", "counts_runs"):
        require(key not in fields, f"a certificate without m has no {key}")
    require(len(strings.chance) == 1, "this script takes a channel with states only with m")
    weights, stated = read_weights(fields, len(strings.size)), strings.chance[0, 0]
    log_q = log_positive(weights) - log_positive(weights.sum())
    log_rho = (log_q - log_positive(stated) + drift).lo[None]
    chance = below(stated * (weights > 0))[None]
    target, never = np.zeros(chance.shape, np.int64), np.zeros(chance.shape[:2], bool)
    return Moves(log_rho, chance, target, 0 * strings.size, never, 0, target[:, 0, :1], never)


def images(permutations: Array, words: Array, length: int) -> Array:
    """What each permutation makes of each word, at [permutation, word]."""
    base, result = permutations.shape[1], np.zeros((len(permutations), len(words)), np.int64)
    for place in range(length):
        result += permutations[:, words // base**place % base] * base**place
    return result


def turn_windows(sigma: Array, listed: Array, window: int) -> tuple[Array, Array]:
    """At [listed window, v_0]: the place of the next window, and the symmetry that is applied."""
    inputs = sigma.shape[1]
    words = (listed[:, None] * inputs + np.arange(inputs)).ravel() % inputs**window
    least, applied = np.full(len(words), inputs**window), np.zeros(len(words), np.int64)
    for g in np.lexsort(sigma.T[::-1]):
        image = images(sigma[[g]], words, window)[0]
        applied[image < least] = g
        least = np.minimum(least, image)
    return np.searchsorted(listed, least).reshape(-1, inputs), applied.reshape(-1, inputs)


def string_logs(fields: Fields, strings: Strings, tau: Array, m: int) -> tuple[Array, Array, Array]:
    """At [z, s]: at most log q(s|z); whether q(s|z) > 0; and the first m symbols of s z."""
    outputs, heads = strings.outputs, strings.outputs**m
    members, orbit, _ = orbits(tau, m + 1)
    omega = read_weights(fields, len(members))[orbit].reshape(outputs, heads)
    log_symbol = (log_positive(omega) - log_positive(omega.sum(axis=0))).lo
    head = np.repeat(np.arange(heads)[:, None], len(strings.size), axis=1)
    log_q, positive = np.zeros(head.shape), np.ones(head.shape, bool)
    for place in range(strings.size[-1]):  # from the last symbol of s to the first
        s = strings.size > place
        y, z = strings.number[s] // outputs**place % outputs, head[:, s]
        log_q[:, s] = down(log_q[:, s] + log_symbol[y, z])
        positive[:, s] &= omega[y, z] > 0
        head[:, s] = (y * heads + z) // outputs
    return log_q, positive, head


def guess_logs(guess: Array) -> Array:
    """At most log V, wherever the entry is positive."""
    weight = exp2(Interval.of((np.arange(256) - 1) / 8)).hi
    weight[0] = 0
    total = up(np.maximum(weight[guess].sum(axis=-1, keepdims=True), 1), guess.shape[-1])
    return down((guess - 1.0) / 8 - Interval(total, total).log2().hi)


def windowed_moves(fields: Fields, machine: Machine, strings: Strings, tilt: Array) -> Moves:
    """rho = 2^tilt q(s|z) V / W(s, c' | c, u), where `tilt` is at most drift + slope |s|."""
    (states, _, inputs, count), outputs = strings.chance.shape, strings.outputs
    longest = int(strings.size[-1])
    m, window = fields.integer("m", longest, 26), fields.integer("window", 0, 26)
    delay, heads = fields.integer("delay", 0, window - counts_runs(fields)), outputs**m
    require(max(inputs**window, heads * outputs) <= MOST_WORDS, "m or window is too large")
    rows = fields.get("symmetries") or [[*range(inputs), *range(outputs)]]
    for laws in machine.laws.values():  # the symmetries must keep each of them
        sigma, tau = group(Fields([("symmetries", rows)]), laws, outputs)
    listed = orbits(sigma, window)[0]
    shape = (len(listed), heads, states, inputs, states, count)  # window, z, c', v_0, c, s
    require(max(np.prod(shape, dtype=object), len(tau) * heads) <= MOST_MOVES, "it is too large")
    guess, expected = fields["guess"], (len(listed), inputs, heads * states, (longest + 1) * states)
    require(guess.shape == expected, f"guess must have the shape {expected}")

    place, applied = turn_windows(sigma, listed, window)
    turned = images(tau, np.arange(heads), m)
    log_q, positive, head = string_logs(fields, strings, tau, m)
    log_v, log_w = guess_logs(guess), log_positive(strings.chance).hi
    log_rho, chance, target = np.empty(shape), np.empty(shape), np.empty(shape, np.int64)
    chosen = (listed[:, None] * inputs + np.arange(inputs)) // inputs**delay  # v_L..v_λ
    for after, v, c in np.ndindex(states, inputs, states):
        u, entry = chosen[:, v] % inputs, np.s_[:, head * states + c, strings.size * states + after]
        here = np.s_[:, :, after, v, c]
        gain = down(down(log_q + tilt) + log_v[:, v][entry])
        log_rho[here] = down(gain - log_w[c, after, u][:, None])
        kept = positive & (guess[:, v][entry] > 0)
        chance[here] = below(strings.chance[c, after, u][:, None] * kept)
        moved = place[:, v, None, None] * heads + turned[applied[:, v, None, None], head]
        target[here] = moved * states + c

    first = np.array([fields.integer("start", 0, len(listed) * heads - 1)])
    for _ in range(delay):
        w, z = np.divmod(first, heads)
        first = np.unique(place[w] * heads + turned[applied[w], z[:, None]])

    run = fields.get("max_run", window + 1)
    too_long = np.full((len(listed), inputs), run <= window)
    for age in range(min(run, window)):
        too_long &= (listed // inputs**age % inputs)[:, None] == np.arange(inputs)
    repeats = chosen % inputs == chosen // inputs % inputs
    too_long, repeats = (np.repeat(a, heads * states, axis=0) for a in (too_long, repeats))
    log_rho, chance, target = (
        a.reshape(len(repeats), inputs, -1) for a in (log_rho, chance, target)
    )
    first = first[:, None] * states + np.arange(states)
    size = np.tile(strings.size, states)
    return Moves(log_rho, chance, target, size, too_long, run - delay, first, repeats)


def counts_runs(fields: Fields) -> int:
    return fields.integer("counts_runs", 0, 1) if "counts_runs" in fields else 0


def with_repeats(moves: Moves, n: int) -> tuple[Moves, Array]:
    """A copy of the states for each number r of repeats to come; and r after each choice."""
    states, r = len(moves.target), np.arange(n + 1)[:, None, None]
    require(moves.target.size * (n + 1) <= MOST_MOVES, "it is too large")
    left = r - moves.repeats
    copied: dict[str, Any] = {
        name: np.concatenate([getattr(moves, name)] * (n + 1))
        for name in ("log_rho", "chance", "too_long")
    }
    target = np.concatenate(moves.target + states * left.clip(0)[..., None])
    return moves._replace(target=target, first=moves.first + states * r, **copied), left.reshape(
        len(target), -1
    )


def chords(moves: Moves, per_bit: int) -> tuple[Array, Array, Array]:
    """A shift k, and factors with W F(b_i rho) >= left F(b_(i+k)) + right F(b_(i+k+1))."""
    position = down(moves.log_rho * per_bit)
    shift = np.floor(position)
    rest = down(down(position - shift) / per_bit)
    spacing = up(exp2(Interval.of(Fraction(1, per_bit))).hi - 1)
    # F increases, so any share that is at most the true one will do.
    share = below((exp2(Interval(rest, rest)).lo - 1) / spacing, 2)
    return shift.astype(np.int64), below(moves.chance * (1 - share), 2), below(moves.chance * share)


@njit(parallel=True)
def step(
    later: Array, target: Array, offset: Array, chord: tuple[Array, Array, Array], allowed: Array
) -> Array:
    """At most F_n from at most F_(n-1), at [state, length, point]. Term s adds offset[s] rows.

    It is 1 where no choice is allowed, since no input arrives there.
    """
    states, lengths, points = later.shape
    shift, left, right = chord
    now = np.full(later.shape, np.inf)
    for state in prange(states):
        total = np.empty(points)
        if not allowed[state].any():
            now[state] = 1
        for v in np.flatnonzero(allowed[state]):
            for j in range(lengths):
                total[:] = 0
                for s in range(len(offset)):
                    k, a, c = shift[state, v, s], left[state, v, s], right[state, v, s]
                    if a + c > 0 and 0 <= j + offset[s] < lengths:
                        f = later[target[state, v, s], j + offset[s]]
                        for i in range(max(-k, 0), points):
                            total[i] += a * f[min(i + k, points - 1)]
                            total[i] += c * f[min(i + k + 1, points - 1)]
                for i in range(points):
                    now[state, j, i] = min(now[state, j, i], below(total[i], 2 * len(offset) + 1))
    return now


def log_sum(logs: Interval) -> Any:
    """At least the logarithm of the sum of 2^logs, over the first axis."""
    top = logs.hi.max(axis=0)
    scaled = np.maximum(up(logs.hi - top), -200)
    return (exp2(Interval(scaled, scaled)).sum(0).log2() + top).hi


def counted_mass(level: Array, reached: Array, inputs: int) -> Array:
    """At least the logarithm of the sum of μ_r T_r, from G_r at [r, point] and θ at [point]."""
    n = len(reached) - 1
    counts = [math.comb(n, r) * (inputs - 1) ** (n - r) for r in range(n + 1)]
    bits = np.array([[count.bit_length()] for count in counts])
    leading = Interval.of([[Fraction(count, 2 ** count.bit_length())] for count in counts])
    lacking = Interval.of(np.maximum(up(level - reached), 2.0**-300))
    return log_sum((lacking / (1 - Interval.of(reached)) * leading).log2() + bits)


def prove(fields: Fields) -> Proved:
    n, error = fields.integer("length", 1, 10**4), fields.chance("error")
    drift, slope = fields.number("drift", -64, 64), fields.number("slope", -64, 64)
    points, per_bit = fields.integer("points", 2, 2**20), fields.integer("points_per_bit", 1, 2**12)
    shortest, log_weights = fields.integer("shortest", 0, 16 * n), fields["log_weights"]
    require(np.all(np.abs(log_weights) <= 2**20), "log_weights is out of range")
    require(len(log_weights) or slope == 0, "slope must be 0 if log_weights is empty")
    if "max_run" in fields:
        fields.integer("max_run", 1, 2**62)
    if "reads" in fields:
        require(fields.integer("reads", 1, 8) == 1, "this script takes only one read")
    machine, longest = stated_machine(fields)
    strings = list_strings(machine, longest)
    inputs, occurs = strings.chance.shape[2], strings.chance.any(axis=(0, 1, 2))
    if "m" in fields:
        tilt = Interval.of([drift + slope * int(size) for size in strings.size]).lo
        moves = windowed_moves(fields, machine, strings, tilt)
    else:
        moves = memoryless_moves(fields, strings, drift)

    if len(log_weights):
        tilts = [n * drift + (shortest + j) * slope for j in range(len(log_weights))]
        log_mass = log_sum(Interval.of(log_weights) + tilts)
        centre, size = shortest + len(log_weights) // 2, moves.size
    else:  # j is not followed, and one row stands for all lengths
        most = int((moves.size[: len(strings.size)] * occurs).max())  # K
        log_mass = (Interval.of(n * most + 1).log2() + n * drift).hi
        log_weights, centre, size = np.zeros(1), 0, 0 * moves.size
    left = np.zeros_like(moves.too_long, np.int64)
    if counts_runs(fields):
        moves, left = with_repeats(moves, n)
    require(len(moves.target) * len(log_weights) * points <= MOST_VALUES, "it is too large")

    log_b = Interval.of(np.arange(points) - points / 2) / per_bit
    log_end = np.minimum((log_b + log_weights[:, None]).lo, 0)
    clipped = np.maximum(log_end, -300)
    end = np.where(log_end < clipped, 0, exp2(Interval(clipped, clipped)).lo)
    begins = np.resize([float(p) for p in machine.first], len(moves.target))
    values, chord = below(np.multiply.outer(begins, end), 2), chords(moves, per_bit)
    for t in reversed(range(n)):  # the step that follows t symbols
        offset = size - ((t + 1) * centre // n - t * centre // n)
        allowed = ~(moves.too_long & (t >= moves.free_steps)) & (left >= 0) & (left < n - t)
        values = step(values, moves.target, offset, chord, allowed)

    sums = below(values[moves.first, len(log_weights) // 2].sum(axis=-2), len(machine.first))
    reached = np.minimum(sums.min(axis=-2), 1 - 2.0**-40).reshape(-1, points)  # at [r, point]
    best = (Interval.of(inputs).log2() * n - Interval.of(1 - error).log2()).hi
    for level in reached:
        mass, margin = (log_b + log_mass).hi, (Interval.of(level) - error).lo
        if counts_runs(fields):
            mass = log_sum(Interval.of([mass, counted_mass(level, reached, inputs)]))
        useful = margin > 2.0**-200
        best = (Interval.of(mass) - log_positive(margin * useful)).hi[useful].min(initial=best)
    return Proved(f"log M*({n}, {fields['error']})", upper=float(best))


if __name__ == "__main__":
    main("finite_converse", prove, read_zip)
