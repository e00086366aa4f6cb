"""Reads drawn from exactly the channel that we bound: `Channel.transmit` and `simulate`."""

import gzip
import logging
import secrets
from functools import lru_cache
from typing import Any

import numpy as np

from bdc_capacity.channels.reading.channel import user_channel
from bdc_capacity.errors import naming, require
from bdc_capacity.jobs import arguments
from bdc_capacity.jobs.arguments import File, Number
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.progress import progress_on_stderr
from bdc_capacity.proof.finite.draws import generator
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.pool.bounds import require_range
from bdc_capacity.proof.reads.machine import Machine, draw_read, machine_of
from bdc_capacity.sequencing.bases import BASES
from bdc_capacity.sequencing.pool import read_references
from bdc_capacity.store.files import atomic
from bdc_capacity.store.replacing import require_outputs

log = logging.getLogger(__name__)
MAX_READS, MAX_SYMBOLS = 10**8, 10**8  # in a file, and in memory at once
CHUNK = 10_000  # reads
_machine = lru_cache(16)(machine_of)


@kernel
def _draw_reads(
    random: np.ndarray, machine: Machine, strands: np.ndarray, starts: np.ndarray, reads: np.ndarray
) -> bool:
    """One of each strand, with the number of outputs after it as a mark. False if they overflow."""
    filled = 0
    for number in range(len(starts) - 1):
        strand = strands[starts[number] : starts[number + 1]]
        size = draw_read(random, machine, strand, reads[filled : len(reads) - 1])
        if size < 0 or filled + size == len(reads):
            return False
        reads[filled + size], filled = machine.outputs, filled + size + 1
    return True


def _symbols(channel: Channel, strands: list[str]) -> tuple[str, str]:
    """The inputs and the outputs as these strands spell them, which must be inputs of it."""
    inputs, outputs = map("".join, channel.symbols())
    used = set("".join(strands))
    if len(inputs) == len(BASES) and not used <= set(inputs):
        inputs, outputs = BASES, outputs.translate(str.maketrans(inputs, BASES))
    others = "".join(sorted(used - set(inputs)))[:20]
    require(not others, f"the channel takes the symbols {inputs!r}, and a strand has {others!r}")
    if (limit := channel.max_run) and limit < max(map(len, strands)):
        runs = [symbol * (limit + 1) for symbol in inputs]
        is_broken = any(run in strand for strand in strands for run in runs)
        require(not is_broken, f"a strand has a longer run than max_run, which is {limit}")
    return inputs, outputs


def reads_of(channel: Channel, strands: list[str], seed: bytes) -> list[str]:
    """One read of each. After an overflow the same draws are made again, so none is rejected."""
    inputs, outputs = _symbols(channel, [*set(strands)])
    numbers = "".join(strands).translate({ord(x): n for n, x in enumerate(inputs)}).encode()
    sent, starts = np.frombuffer(numbers, np.uint8), np.cumsum([0, *map(len, strands)])
    reads, machine = np.zeros(len(sent) * 5 // 4 + len(strands) + 64, np.uint8), _machine(channel)
    while not _draw_reads(generator(seed), machine, sent, starts, reads):
        require(len(reads) < MAX_SYMBOLS, f"these reads have over {MAX_SYMBOLS:,} symbols")
        reads = np.zeros(2 * len(reads), np.uint8)
    spelling = dict(enumerate(outputs))
    drawn = reads.tobytes().decode().split(chr(machine.outputs))[: len(strands)]
    return [read.translate(spelling) for read in drawn]


def _seed(seed: Any) -> bytes:
    return secrets.token_bytes() if seed is None else b"%d" % arguments.whole("seed", seed)


def transmit(channel: Channel, strand: Any, reads: Any, seed: Any) -> list[str]:
    """`Channel.transmit`."""
    require(isinstance(strand, str), "strand must be text, with one character for each symbol")
    reads, most = arguments.whole("reads", reads), MAX_SYMBOLS // (len(strand) + 1)
    require(0 <= reads <= most, f"reads must be from 0 to {most:,} for a strand of this length")
    return reads_of(channel, [strand] * reads, _seed(seed)) if reads else []


@progress_on_stderr(only_if_watched=True)
def simulate(
    strands: File,
    channel: Channel | None = None,
    *,
    depth: Number,
    dispersion: Number = 0.0,
    seed: int,
    output: File,
    **channel_arguments: Any,
) -> int:
    """Write shuffled reads of some strands, from the channel and the coverage that `pool` bounds.

    A read's title, such as `read_7 strand_3`, gives the number of its strand in the file.

    Args:
        strands: A file that `fit` takes as references: FASTA, a list, or an order sheet.
        channel: A `Channel` on four symbols, in place of the `channel_arguments`.
        depth: The mean number of reads of a strand.
        dispersion: V, where that number has the variance depth + V depth^2.
        seed: The same whole number gives the same file.
        output: The FASTQ file to write, by gzip if its name ends in .gz. Its qualities are all `5`.
        **channel_arguments: As for `finite`, but `alphabet` is 4.

    Returns:
        The number of reads.

    Example:
        >>> import bdc_capacity
        >>> strands = "examples/strands.fasta"  # in the repository
        >>> bdc_capacity.simulate(strands, deletion=0.01, depth=5, seed=1, output="reads.fastq")
        2030
    """
    source, path = arguments.path("strands", strands), arguments.path("output", output)
    require_outputs([path], [source, channel_arguments.get("table")])
    require_range("depth", depth := arguments.number("depth", depth))
    require_range("dispersion", dispersion := arguments.number("dispersion", dispersion))
    is_whole = channel is not None or channel_arguments.get("table") is not None
    channel = user_channel(channel, **({} if is_whole else {"alphabet": 4}) | channel_arguments)
    listed, key = read_references(source), _seed(seed)
    with naming(source):
        _symbols(channel, listed)
    require(depth * len(listed) <= MAX_READS, f"a file may have at most {MAX_READS:,} reads")
    rng = np.random.RandomState(generator(key).view(np.uint32))  # whose draws numpy never changes
    size = len(listed)
    means = rng.gamma(1 / dispersion, dispersion, size) if dispersion else np.ones(size)
    order = rng.permutation(np.repeat(np.arange(size), rng.poisson(depth * means)))
    with atomic(path) as file:
        for start in range(0, len(order), CHUNK):
            log.debug("drawing read %d of %d", start, len(order))
            sent = order[start : start + CHUNK].tolist()
            reads = reads_of(channel, [listed[x] for x in sent], b"%b %d" % (key, start))
            text = "".join(
                f"@read_{number} strand_{strand + 1}\n{read}\n+\n{'5' * len(read)}\n"
                for number, (strand, read) in enumerate(zip(sent, reads, strict=True), start + 1)
            ).encode()
            file.write(gzip.compress(text, 1, mtime=0) if path.suffix == ".gz" else text)
    log.info("wrote %s reads to %s", f"{len(order):,}", path)
    return len(order)
