"""One certificate on the information for each number of reads, and the pools that they bound."""

import logging
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.reading import require_own_table
from bdc_capacity.codes.goal import Goal
from bdc_capacity.codes.jobs import FinitePoint
from bdc_capacity.codes.pool.plan import entry_of
from bdc_capacity.codes.pool.results import PoolBounds
from bdc_capacity.codes.results import BIT_DIGITS, FINITE_DIGITS
from bdc_capacity.codes.sides import finite_of
from bdc_capacity.errors import require
from bdc_capacity.jobs.results import CLOSED_FORM, NOT_KEPT
from bdc_capacity.jobs.sides import Resources
from bdc_capacity.numerics.rounding import exact, round_down, round_up
from bdc_capacity.proof.claims import Claims
from bdc_capacity.proof.finite.certificate import source_name
from bdc_capacity.proof.finite.draws import CodeSource, uniform_code_source
from bdc_capacity.proof.finite.limits import MAX_READS
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.summary import channel_summary
from bdc_capacity.proof.pool import rows
from bdc_capacity.proof.pool.bounds import Pool, read_probabilities
from bdc_capacity.proof.reads.estimate import strand_entropy
from bdc_capacity.store.tables import COLUMNS, write_csv, write_table

log = logging.getLogger(__name__)
ESTIMATE_SHARE = 0.25  # of the time; the lower bound needs far more samples than the estimate
NEGLIGIBLE = 5e-4  # bits per base, for which no further read is sampled


def pool_bounds(strand: rows.Strand, pool: Pool, claims: Claims) -> PoolBounds:
    """All that the claims imply for this pool, rounded outwards."""
    (least, most), row = rows.pool_bits(strand, pool, claims), dict[str, Any]()
    require(least.value <= most.value, "two bounds cross; run `bdc verify` on the certificates")
    for (side, value, _), rounded in (least, round_down), (most, round_up):
        row[f"{side}_bits"] = bits = rounded(value, BIT_DIGITS)
        row[side] = rounded(exact(bits) / strand.bases(pool), FINITE_DIGITS)
    if by_reads := rows.estimated(strand, claims):
        estimates = rows.pool_estimates(strand, pool, by_reads, min)
        row |= {name: round(x, FINITE_DIGITS) for name, x in estimates.items()}
        row["max_reads"] = len(by_reads)
    stated = strand._asdict() | pool._asdict() | channel_summary(strand.channel)
    return PoolBounds(
        quantity=rows.QUANTITY, **stated.pop("channel").row(), **stated, **row, risk=rows.POOL_RISK
    )


def pools_of(
    channel: Channel,
    source: CodeSource,
    length: int,
    shared_bases: int,
    pools: list[Pool],
    resources: Resources,
) -> list[PoolBounds]:
    """Each pool gets a table, whose name has the minutes so that a shorter call leaves it alone."""
    (minutes, threads, output), paths = resources, []
    strand = rows.Strand(channel, length, shared_bases, source_name(channel, source))
    entropy, shares = strand_entropy(source, length) / length, [*map(read_probabilities, pools)]
    with nullcontext(output) if output else TemporaryDirectory() as name:
        stem = f"pool_{channel.name}_length{length}_shared{shared_bases}_{strand.source}"
        words = ("".join(f"_{x}{y}" for x, y in each._asdict().items()) for each in pools)
        tables = [Path(name, f"{stem}{x}_{minutes:g}min.csv".replace(" ", "")) for x in words]
        for table in tables:
            require_own_table(table)
        for reads in range(1, MAX_READS + 1):
            log.debug("sampling strands with %d reads", reads)
            goal = Goal(length, None, reads=reads, estimate_share=ESTIMATE_SHARE)
            part = Resources(minutes / MAX_READS, threads, Path(name))
            found = finite_of(channel, source, goal, part, True)
            paths.append(Path(found.certificates["information"]))
            unknown = entropy - (found.information or found.information_lower or 0)
            if unknown * float(max(sum(x[reads + 1 :]) for x in shares)) < NEGLIGIBLE:
                break
        claims = read_claims(paths)
        results = [pool_bounds(strand, each, claims) for each in pools]
        for table, result in zip(tables, results, strict=True):
            write_csv(table, [result.row()])
    lower = paths[0].parent if output else NOT_KEPT
    return [each.proved_by(lower=lower, upper=CLOSED_FORM) for each in results]


def find(
    channel: dict[str, Any],
    length: int,
    reads: int,
    minutes: float,
    threads: int,
    certificate: Path,
) -> None:
    """One job of the setting `pools`."""
    stated = Channel(**channel)
    goal = Goal(length, None, reads=reads, estimate_share=ESTIMATE_SHARE)
    point = FinitePoint(stated, uniform_code_source(stated), goal, minutes, threads)
    point.find("information", certificate)


def table(certificates: list[Path], settings: dict[str, Any], pool: Path) -> None:
    """One row for each depth of each entry of the setting `pools`."""
    claims, found = read_claims(certificates), []
    for entry in settings["pools"]:
        channel, pools = entry_of(entry)
        strand = rows.Strand(channel, entry["length"], 0, "uniform")
        found += [pool_bounds(strand, each, claims).row() for each in pools]
    write_table(pool, ([row[name] for name in COLUMNS["pool"]] for row in found))
