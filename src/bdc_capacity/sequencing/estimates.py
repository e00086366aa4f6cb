"""The steps of `fit`, from a pool and files of reads to its result."""

import logging
import math
import random
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.sequencing.em import ModelFit, fit_model
from bdc_capacity.sequencing.matching import ReadMatcher
from bdc_capacity.sequencing.molecules import MoleculeSample, merged, sample_molecules
from bdc_capacity.sequencing.pool import StrandPool
from bdc_capacity.sequencing.records import read_records
from bdc_capacity.sequencing.results import ChannelFit
from bdc_capacity.sequencing.scoring import Scores, score_strands, simulated
from bdc_capacity.sequencing.source import PoolSource

log = logging.getLogger(__name__)

MAX_SCORED_STRANDS, MAX_FITTED_STRANDS = 5000, 20_000
FEWEST_SIMULATED, MOST_SIMULATED = 200, 1500  # strands for each row, if it has so many
SELDOM_READ = 0.1  # of the molecules
CLEARLY = 3  # standard errors


def _run_fields(pool: StrandPool, sample: MoleculeSample) -> dict[str, Any]:
    coverage, unmatched = sample.coverage, sample.unmatched.total()
    length = float(np.mean([*map(pool.payload_length, range(len(coverage)))]))
    return {
        "reads": sample.reads,
        "matched": sample.reads - unmatched,
        "unmatched": unmatched,
        "unmatched_reasons": dict(sample.unmatched.most_common()),
        "molecules": round(coverage.sum()),
        "strands": len(coverage),
        "duplicates": pool.duplicates,
        "strands_without_read": int((coverage == 0).sum()),
        "coverage": round(coverage.sum()) / len(coverage),
        "dispersion": max(float((coverage.var() - coverage.mean()) / coverage.mean() ** 2), 0.0),
        "payload_length": int(length) if length.is_integer() else length,
        "primers": pool.primers,
        "shared_bases": pool.shared_bases,
    }


def _channel_fields(pool: StrandPool, fitted: ModelFit) -> dict[str, Any]:
    left, right = pool.primers
    unread = fitted.read_share[left : pool.width - right] < SELDOM_READ
    edges = left + np.flatnonzero(np.diff(unread, prepend=False, append=False)).reshape(-1, 2)
    by_position = np.where(np.isnan(fitted.by_column), np.array(None), fitted.by_column).T.tolist()
    return {
        **fitted.rates._asdict(),
        **{f"{name}_error": error for name, error in fitted.standard_errors._asdict().items()},
        "fitted_strands": fitted.strands,
        "fitted_reads": fitted.molecules,
        "unread_bases": [(start + 1, stop) for start, stop in edges.tolist()],
        "by_position": dict(zip(fitted.rates._fields, by_position, strict=False)),
        "burst_lengths": dict(sorted(fitted.bursts.items())),
    }


def _score_fields(real: Scores, model: Scores, read_share: float) -> dict[str, Any]:
    """`read_share` is that of all strands that have a read, which is known exactly."""
    entropy, found = real.entropy, real.by_reads()
    predicted = {k: model.information(k * (model.counts >= k)) for k in found}
    if_read = real.information(real.counts)
    return {
        "held_out_strands": len(real.counts),
        "scored_strands": {k: int((real.counts >= k).sum()) for k in found},
        "scored_reads": int(real.counts.sum()),
        "entropy": entropy.mean,
        "entropy_error": entropy.error,
        "redundancy": {k: entropy.mean - x.mean for k, x in found.items()},
        "information": {k: x.mean for k, x in found.items()},
        "information_error": {k: x.error for k, x in found.items()},
        "model_information": {k: x.mean for k, x in predicted.items()},
        "model_information_error": {k: x.error for k, x in predicted.items()},
        "short_of_model": [
            k
            for k, x in predicted.items()
            if x.mean - found[k].mean > CLEARLY * math.hypot(x.error, found[k].error)
        ],
        "redundancy_at_coverage": entropy.mean - read_share * if_read.mean,
        "information_at_coverage": read_share * if_read.mean,
        "information_at_coverage_error": read_share * if_read.error,
    }


def estimates(
    pool: StrandPool, files: list[Path], max_reads: int, seed: int, threads: int
) -> ChannelFit:
    """The strands are split at random before any read is seen."""
    order = random.Random(seed).sample(range(len(pool.strands)), len(pool.strands))
    split = min(len(order) // 2, MAX_SCORED_STRANDS)
    held_out, training = order[:split], order[split : split + MAX_FITTED_STRANDS]
    log.debug("modelling the references")
    source = PoolSource(pool, training)
    matcher, records = ReadMatcher(source), chain.from_iterable(map(read_records, files))
    sample = sample_molecules(matcher, records, held_out + training, seed)
    reasons = "; ".join(f"{count:,} {why}" for why, count in sample.unmatched.most_common())
    require(sample.coverage.any(), f"no read matches a reference ({reasons})")
    fitted = fit_model(matcher, {x: sample.molecules[x] for x in training}, threads)

    scored = {x: [*map(merged, sample.molecules[x][:max_reads])] for x in held_out}
    require(any(scored.values()), "none of the strands that were held out of the fit has a read")
    real = score_strands(source, fitted.model, scored, threads)
    read = [x for x in scored if scored[x]]
    best_read = sorted(read, key=lambda x: len(scored[x]))[-FEWEST_SIMULATED:]
    like = {x: scored[x] for x in held_out[:2] + read[:MOST_SIMULATED] + best_read}
    drawn = simulated(pool.strands, fitted, like, seed)
    model = score_strands(source, fitted.model, drawn, threads)
    return ChannelFit(
        **_run_fields(pool, sample),
        **_channel_fields(pool, fitted),
        **_score_fields(real, model, float((sample.coverage > 0).mean())),
        max_reads=max_reads,
        helped_reads=sum(x[0].is_cut for each in scored.values() for x in each),
        pool_information=real.pool_information(sample.coverage, sum(map(len, pool.strands))),
    )
