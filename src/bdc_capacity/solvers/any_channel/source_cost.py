"""The planned cost of the steps of a lower bound. Each constant is a measured time in ns."""

from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.source import LONGEST_COUNTED_RUN
from bdc_capacity.solvers.any_channel.source_fit import block_length, output_symbols

SECONDS_PER_WORK = 13e-9


def state_count(strings: Strings, order: int) -> int:
    counted = max(0, min(strings.max_run, LONGEST_COUNTED_RUN) - order)
    return strings.inputs**order + strings.inputs * counted


def bound_seconds(strings: Strings, order: int, outputs: int) -> float:
    """The planned cost of a `SourceBound`."""
    states, lengths = state_count(strings, order), min(strings.longest, outputs + 1)
    chances = states * strings.outputs ** (outputs + 1)
    table = 3 * (outputs + 3) * strings.inputs * strings.outputs**strings.longest
    return 1e-9 * (chances * (40 + 0.1 * states + 3 * lengths) + 1.5 * states**3 + table + 1e6)


def fit_seconds(strings: Strings, order: int, iterations: int) -> float:
    """The planned cost of `fit_source`, without its walks."""
    words = strings.outputs ** output_symbols(strings, order)
    blocks, contexts = strings.inputs ** block_length(strings, order), strings.inputs**order
    passes = (2 * order + 2) * contexts + 2 * blocks / contexts
    passes += 3 * strings.inputs * strings.outputs
    per_word = 4 * min(strings.longest + 1, 5)
    arrays = passes * words * per_word + blocks * (40 + 0.06 * words)
    arrays += 10 * strings.inputs * strings.outputs**strings.longest
    return 1e-9 * iterations * (arrays + 2e4 * strings.inputs * (2 * order + 8) + 5e5)


def walk_seconds(strings: Strings, work: float) -> float:
    """With the sorting of the strings and the listing of the roots."""
    table = strings.inputs * strings.outputs**strings.longest
    return SECONDS_PER_WORK * (work + 4 * table + 5e5)
