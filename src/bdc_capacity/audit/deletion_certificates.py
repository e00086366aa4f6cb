"""The certificates of the binary deletion channel: what each claims, and how that is proved."""

from functools import lru_cache

import numpy as np

from bdc_capacity.audit.comparison import or_zero, require_lower, require_upper
from bdc_capacity.audit.family import NUMBER, CertificateKind
from bdc_capacity.audit.ledger import Ledger, law_anchor, rate_anchor
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.bit_source.bound import BitSourceSizes, witness_lower
from bdc_capacity.proof.bit_source.source import BitSource
from bdc_capacity.proof.cell.bound import cell_enclosure
from bdc_capacity.proof.cell.inputs import row_entropies_by_flips
from bdc_capacity.proof.cell.limits import closed_form, is_sieved, require_shape
from bdc_capacity.proof.envelope import anchor
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.proof.law.law import law_array
from bdc_capacity.proof.law.theorem4 import rate_lower
from bdc_capacity.proof.output_code.bound import code_upper
from bdc_capacity.proof.output_code.window import OutputCode
from bdc_capacity.proof.run_source.bound import runs_lower
from bdc_capacity.proof.run_source.witness import Cuts, RunSource
from bdc_capacity.store.archive import Record

LAW_METHODS = "heuristic|geometric|ascent|given law"
SOLVERS = "lno|sparse|algorithm[14]|closed form"
# Sources at different d share their row entropies. Up to this block they fit in a gigabyte.
LONGEST_SHARED_BLOCK = 22
_shared_row_entropies = lru_cache(maxsize=2 * LONGEST_SHARED_BLOCK)(row_entropies_by_flips)


def _cell(record: Record, threads: int) -> None:
    n, k = record.whole("n"), record.whole("k")
    require_shape(n, k)
    if (value := closed_form(n, k)) is not None:
        lower = upper = Estimate(value, 0.0)
    else:
        witness = record.array("output"), record.array("point")
        claim = record.number("lower") if is_sieved(n, k) else None
        lower, upper = cell_enclosure(n, k, *witness, threads, claim)
    require_upper(record, upper)
    require_lower(record, or_zero(lower))


def _law(record: Record, threads: int) -> None:
    channel = RepeatChannel(record.text("channel"), record.number("parameter"))
    lengths, chances = record.array("lengths", np.int64), record.array("probabilities")
    require(
        len(set(lengths)) == len(lengths) == len(chances),
        "the lengths do not match the probabilities",
    )
    law = law_array(dict(zip(lengths.tolist(), chances.tolist(), strict=True)))
    require_lower(record, rate_lower(law, channel))


def _output_code(record: Record, threads: int) -> None:
    d, m, flip = record.number("d"), record.whole("m"), record.number("nominal_flip")
    code = OutputCode(d, m, flip, record.array("repeat"))
    window, r = record.whole("window"), record.whole("r") if "r" in record else 0
    require_upper(record, code_upper(code, window, threads, r, record.number("upper")))


def _source(record: Record, threads: int) -> None:
    source = BitSource(record.array("successor", np.int64, 2), record.array("flip"))
    sizes = BitSourceSizes(record.whole("block"), record.whole("outputs"), record.number("effort"))
    rows = _shared_row_entropies if sizes.block <= LONGEST_SHARED_BLOCK else row_entropies_by_flips
    require_lower(record, witness_lower(source, record.number("d"), sizes, threads, rows))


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
    require_lower(record, runs_lower(source, channel, cuts, threads))


def _cell_claim(record: Record, claims: Ledger) -> None:
    cell = record.whole("n"), record.whole("k")
    claims.add_cell(cell, record.number("lower"), record.number("upper"))


def _law_claim(record: Record, claims: Ledger) -> None:
    key = record.text("method"), record.text("channel"), record.number("parameter")
    claims.add_rate(key, rate := record.number("lower"), law_anchor(*key, rate))


def _output_code_claim(record: Record, claims: Ledger) -> None:
    claims.upper.append(anchor(record.number("d"), record.number("upper"), "stationary"))


def _source_claim(record: Record, claims: Ledger) -> None:
    key = "finite-state", "deletion", record.number("d")
    claims.add_rate(key, rate := record.number("lower"), rate_anchor(*key, rate))


def _runs_claim(record: Record, claims: Ledger) -> None:
    key = "runs", record.text("channel"), record.number("parameter")
    claims.add_rate(key, rate := record.number("lower"), rate_anchor(*key, rate))


CERTIFICATES = [
    CertificateKind(
        name="cell",
        format=1,
        fields=("n", "k", "lower", "upper", "output", "point"),
        check=_cell,
        claim=_cell_claim,
        labels={"solver": SOLVERS, "iterations": r"\d+", "tolerance": NUMBER},
        methods=r"blocks of \d+ bits",
    ),
    CertificateKind(
        name="law",
        format=1,
        fields=("channel", "parameter", "lower", "lengths", "probabilities"),
        check=_law,
        claim=_law_claim,
        labels={"method": LAW_METHODS},
        methods=rf"Theorem 4 \(({LAW_METHODS})\)",
    ),
    CertificateKind(
        name="output_code",
        format=2,
        fields=("d", "upper", "m", "window", "r", "nominal_flip", "repeat"),
        check=_output_code,
        claim=_output_code_claim,
        labels={"fit_window": r"\d+", "iterations": r"\d+"},
        methods="stationary",
    ),
    CertificateKind(
        name="source",
        format=1,
        fields=("d", "lower", "successor", "flip", "block", "outputs", "effort"),
        check=_source,
        claim=_source_claim,
        methods="finite-state",
    ),
    CertificateKind(
        name="runs",
        format=2,
        fields=("channel", "parameter", "lower", *RunSource._fields, *Cuts._fields),
        check=_runs,
        claim=_runs_claim,
        labels={"settings": r"\{('(symbols|steps|seed|grid)': \d+(, )?)*\}"},
        methods="runs",
    ),
]
