"""The jobs that evaluate the witnesses of hubs at nearby d, and write a certificate for each."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from bdc_capacity.errors import BdcError
from bdc_capacity.proof.bit_source.source import Source
from bdc_capacity.proof.cell.inputs import row_entropies_by_flips
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.proof.output_code.window import OutputCode
from bdc_capacity.proof.run_source.witness import RunSource
from bdc_capacity.solvers.output_code.blend import code_between
from bdc_capacity.solvers.run_source.ascent import whole_lengths
from bdc_capacity.stages.bit_source import certify_source
from bdc_capacity.stages.output_code import certify_code
from bdc_capacity.stages.run_source import certify_runs
from bdc_capacity.store.archive import Record, read_record

# Enough for any code, and it keeps the many certificates small.
CODE_DIGITS = 5


def _read(hub: Path) -> Record:
    try:
        return read_record(hub)
    except BdcError as error:
        raise BdcError(f"{hub}: {error}") from None


def _code(hub: Path) -> OutputCode:
    record = _read(hub)
    sizes = record.number("d"), record.whole("m"), record.number("nominal_flip")
    return OutputCode(*sizes, record.array("repeat"))


def upper(
    ds: list[float], window: int, r: int, hubs: list[Path], threads: int, certificates: list[Path]
) -> None:
    """With the codes of the hubs on both sides, or of the only hub."""
    first, second, least = _code(hubs[0]), _code(hubs[-1]), 10.0**-CODE_DIGITS
    for d, path in zip(ds, certificates, strict=True):
        code = code_between(first, second, d)
        code = replace(code, repeat=code.repeat.clip(least, 1 - least).round(CODE_DIGITS))
        certify_code(code, window, r, threads, path)


def bits(
    ds: list[float],
    block: int,
    effort: float,
    hubs: list[Path],
    threads: int,
    certificates: list[Path],
) -> None:
    """The row entropies do not depend on d, so they are computed once."""
    record, rows = _read(hubs[0]), cache(row_entropies_by_flips)
    source = Source(record.array("successor", np.int64, 2), record.array("flip"))
    for d, path in zip(ds, certificates, strict=True):
        certify_source(source, d, block, effort, threads, path, rows)


def runs(
    ds: list[float],
    threshold: float,
    grid: int,
    hubs: list[Path],
    threads: int,
    certificates: list[Path],
) -> None:
    """Each run keeps its mean output."""
    record = _read(hubs[0])
    copies = RepeatChannel(record.text("channel"), record.number("parameter")).copies
    for d, path in zip(ds, certificates, strict=True):
        channel = RepeatChannel("deletion", d)
        lengths = whole_lengths(record.array("lengths") * copies, channel)
        source = RunSource(lengths, record.array("transition", dimensions=2))
        certify_runs(source, channel, threshold, grid, threads, path)
