"""One certificate: recompute its bound from its witness, and compare."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bdc_capacity.audit import any_channel
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import Estimate, exact, show_lower, show_upper
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.lower import ChannelSource, source_lower
from bdc_capacity.proof.any_channel.upper import Code, channel_upper
from bdc_capacity.proof.bit_source.bound import BitSourceSizes, witness_lower
from bdc_capacity.proof.bit_source.source import BitSource
from bdc_capacity.proof.cell.bound import cell_enclosure
from bdc_capacity.proof.cell.closed_form import closed_form
from bdc_capacity.proof.cell.inputs import row_entropies_by_flips
from bdc_capacity.proof.cell.limits import is_sieved, require_shape
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.proof.law.law import law_array
from bdc_capacity.proof.law.theorem4 import rate_lower
from bdc_capacity.proof.output_code.bound import code_upper
from bdc_capacity.proof.output_code.window import OutputCode
from bdc_capacity.proof.run_source.bound import runs_lower
from bdc_capacity.proof.run_source.witness import Cuts, RunSource
from bdc_capacity.store.archive import Record

# Sources at different d share their row entropies. Up to this block they fit in a gigabyte.
LONGEST_SHARED_BLOCK = 22
_shared_row_entropies = lru_cache(maxsize=2 * LONGEST_SHARED_BLOCK)(row_entropies_by_flips)


def _require_lower(record: Record, proved: Estimate) -> None:
    claim = record.number("lower")
    require(np.isfinite(proved).all(), "the witness gives no lower bound")
    bound = exact(proved.value) - exact(proved.error)
    require(
        exact(claim) <= bound, f"claims lower {claim}, but its witness gives {show_lower(bound)}"
    )


def _require_upper(record: Record, proved: Estimate) -> None:
    claim = record.number("upper")
    require(np.isfinite(proved).all(), "the witness gives no upper bound")
    bound = exact(proved.value) + exact(proved.error)
    require(
        exact(claim) >= bound, f"claims upper {claim}, but its witness gives {show_upper(bound)}"
    )


def _or_zero(proved: Estimate) -> Estimate:
    """No capacity is below 0."""
    return max(proved, Estimate(0.0, 0.0), key=lambda each: each.value - each.error)


def _cell(record: Record, threads: int) -> None:
    n, k = record.whole("n"), record.whole("k")
    require_shape(n, k)
    if (value := closed_form(n, k)) is not None:
        lower = upper = Estimate(value, 0.0)
    else:
        witness = record.array("output"), record.array("point")
        claim = record.number("lower") if is_sieved(n, k) else None
        lower, upper = cell_enclosure(n, k, *witness, threads, claim)
    _require_upper(record, upper)
    _require_lower(record, _or_zero(lower))


def _law(record: Record, threads: int) -> None:
    channel = RepeatChannel(record.text("channel"), record.number("parameter"))
    lengths, chances = record.array("lengths", np.int64), record.array("probabilities")
    require(len(set(lengths)) == len(lengths) == len(chances), "the lengths do not match the law")
    law = law_array(dict(zip(lengths.tolist(), chances.tolist(), strict=True)))
    _require_lower(record, rate_lower(law, channel))


def _output_code(record: Record, threads: int) -> None:
    d, m, flip = record.number("d"), record.whole("m"), record.number("nominal_flip")
    code = OutputCode(d, m, flip, record.array("repeat"))
    window, r = record.whole("window"), record.whole("r") if "r" in record else 0
    _require_upper(record, code_upper(code, window, threads, r, record.number("upper")))


def _source(record: Record, threads: int) -> None:
    source = BitSource(record.array("successor", np.int64, 2), record.array("flip"))
    sizes = BitSourceSizes(record.whole("block"), record.whole("outputs"), record.number("effort"))
    rows = _shared_row_entropies if sizes.block <= LONGEST_SHARED_BLOCK else row_entropies_by_flips
    _require_lower(record, witness_lower(source, record.number("d"), sizes, threads, rows))


def _runs(record: Record, threads: int) -> None:
    channel = RepeatChannel(record.text("channel"), record.number("parameter"))
    source = RunSource(record.array("lengths", np.int64), record.array("transition", dimensions=2))
    cuts = Cuts(
        record.whole("depth"),
        record.whole("longest"),
        record.number("threshold"),
        record.array("behind"),
        record.array("ahead"),
        record.whole("sweeps"),
    )
    _require_lower(record, runs_lower(source, channel, cuts, threads))


def _channel_witness(record: Record) -> tuple[Strings, tuple[np.ndarray, int, np.ndarray]]:
    strings = any_channel.channel_of(record).strings(record.whole("cut"))
    symmetries, weights = record.array("symmetries", np.int64, 2), record.array("weights", np.int64)
    return strings, (symmetries, record.whole("order"), weights)


def _channel_upper(record: Record, threads: int) -> None:
    strings, shared = _channel_witness(record)
    m, window, r, passes = map(record.whole, ("m", "window", "r", "passes"))
    code = Code(*shared, m, window, r, record.number("stay"), passes)
    _require_upper(record, channel_upper(strings, code, threads))


def _channel_lower(record: Record, threads: int) -> None:
    strings, shared = _channel_witness(record)
    sizes = record.whole("outputs"), record.whole("block"), record.number("threshold")
    proved = source_lower(strings, ChannelSource(*shared, *sizes), threads)
    _require_lower(record, _or_zero(proved))


class CertificateKind(NamedTuple):
    """A kind of certificate: its check, and the fields that make its claim and its witness."""

    check: Callable[[Record, int], None]
    fields: str


KINDS = {
    "cell": CertificateKind(_cell, "n k lower upper output point"),
    "law": CertificateKind(_law, "channel parameter lower lengths probabilities"),
    "output_code": CertificateKind(_output_code, "d upper m window r nominal_flip repeat"),
    "source": CertificateKind(_source, "d lower successor flip block outputs effort"),
    "runs": CertificateKind(
        _runs, " ".join(["channel parameter lower", *RunSource._fields, *Cuts._fields])
    ),
    "any_channel_upper": CertificateKind(
        _channel_upper, " ".join([any_channel.FIELDS, "upper", *Code._fields])
    ),
    "any_channel_lower": CertificateKind(
        _channel_lower, " ".join([any_channel.FIELDS, "lower", *ChannelSource._fields])
    ),
}


def check_certificate(record: Record, threads: int) -> None:
    """Raise BdcError unless the witness proves the claim."""
    with np.errstate(all="ignore"):
        KINDS[record.text("kind")].check(record, threads)
