"""The source of the random codewords: a small Markov source, fitted for the capacity."""

from functools import lru_cache

import numpy as np

from bdc_capacity.channels.searches.cost import cut_strings
from bdc_capacity.channels.searches.source_fit import fit_source, uniform_source
from bdc_capacity.channels.searches.source_ladder import FIRST_THRESHOLD
from bdc_capacity.channels.searches.symmetries import find_symmetries
from bdc_capacity.proof.finite.draws import CodeSource, uniform_code_source
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.lower import root_length
from bdc_capacity.proof.general.source import source_chain

ITERATIONS, SCALE, BLOCK = 20, 1 << 16, 16
# A sample costs in proportion to the states. Memory in the source pays only with many deletions.
MOST_STATES_IF_RARE, MOST_STATES, RARE = 4, 8, 0.08


def deletes_often(channel: Channel) -> bool:
    return not channel.has_memory and cut_strings(channel)[1].by_length[0].max() >= RARE


def default_source(channel: Channel, reads: int, threads: int) -> CodeSource:
    """One that is fitted for the capacity, where the bounds on the capacity apply."""
    is_fitted = reads == 1 and not channel.has_memory
    return code_source(channel, threads) if is_fitted else uniform_code_source(channel)


@lru_cache
def code_source(channel: Channel, threads: int) -> CodeSource:
    strings = cut_strings(channel)[1]
    most = MOST_STATES if deletes_often(channel) else MOST_STATES_IF_RARE
    order = max(k for k in (1, 2, 3) if k == 1 or strings.inputs**k <= most)
    block = root_length(strings.inputs, order, BLOCK)
    uniform = uniform_source(strings, find_symmetries(strings), 0, block, FIRST_THRESHOLD)
    weights = fit_source(strings, uniform, order, ITERATIONS, threads)[0]
    chain = source_chain(strings, uniform._replace(order=order, weights=weights))
    whole = np.ceil(SCALE * chain.chances - 1e-6).astype(np.int64)
    if (whole == whole[0]).all():
        return CodeSource(np.zeros((1, strings.inputs), np.int64), whole[:1])
    return CodeSource(chain.after, whole).starting_in(1)  # the context 0..01 ends no run
