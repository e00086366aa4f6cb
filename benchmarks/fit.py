"""Whether the standard errors of `bdc fit` cover the truth, in 200 runs of 150 scored strands.

Two standard errors must cover the mean over all runs in 90% of them, and with one and two reads
the standard error must be at most 1.5 times the spread between runs. To be cheap, the runs share a
model that is fitted to 150 other strands, and are dealt from STRANDS scored ones. With 30000, no
two runs share a strand. Usage: python benchmarks/fit.py [STRANDS]
"""

import random
import sys
from pathlib import Path

import numpy as np

from bdc_capacity.numerics.machine import thread_count
from bdc_capacity.sequencing.em import fit_model
from bdc_capacity.sequencing.matching import ReadMatcher
from bdc_capacity.sequencing.molecules import FORWARD, Read
from bdc_capacity.sequencing.pool import pool_of
from bdc_capacity.sequencing.scoring import Scores, score_strands
from bdc_capacity.sequencing.source import PoolSource

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from simulated_reads import ILLUMINA, NANOPORE, noisy, random_strands

RUNS, SCORED, PAYLOAD, READS = 200, 150, 110, 5


def scores_of(count: int, rates: dict[str, float]) -> Scores:
    rng, threads = random.Random(0), thread_count(None)
    strands = random_strands(rng, SCORED + count, PAYLOAD, "", "")
    reads = [[(Read(noisy(rng, x, **rates), "", FORWARD),) for _ in range(READS)] for x in strands]
    source = PoolSource(pool_of(strands), list(range(SCORED)))
    fitted = fit_model(ReadMatcher(source), dict(enumerate(reads[:SCORED])), threads)
    return score_strands(source, fitted.model, dict(enumerate(reads[SCORED:], SCORED)), threads)


def main(count: int = 3000) -> int:
    failed, rng = False, np.random.default_rng(0)
    print("channel   reads  information  spread   standard error  covered")
    for name, rates in ("nanopore", NANOPORE), ("Illumina", ILLUMINA):
        scores = scores_of(count, rates)
        deck = np.concatenate([rng.permutation(count) for _ in range(0, RUNS * SCORED, count)])
        runs = (Scores(*(x[run] for x in scores)) for run in np.resize(deck, (RUNS, SCORED)))
        found = np.array([[*run.by_reads().values()] for run in runs])
        for reads, (means, errors) in enumerate(found.transpose(1, 2, 0), 1):
            covered, spread = np.mean(abs(means - means.mean()) <= 2 * errors), means.std(ddof=1)
            is_good = covered >= 0.9 and (reads > 2 or errors.mean() <= 1.5 * spread)
            failed |= not is_good
            figures = f"{means.mean():11.5f}  {spread:.5f}  {errors.mean():14.5f}  {covered:7.1%}"
            print(f"{name}  {reads:5}  {figures}{'' if is_good else '  FAILED'}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
