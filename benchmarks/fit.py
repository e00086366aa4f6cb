"""Whether the standard errors of `bdc fit` cover the truth, in runs of 150 scored strands.

Each run has its own strands and reads, and its own fit. Two standard errors must cover the mean
over all runs in 90% of them, and with one and two reads the standard error must be at most 1.5
times the spread between runs. Usage: python benchmarks/fit.py [RUNS [nanopore | Illumina]]
"""

import random
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import bdc_capacity

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from simulated_reads import ILLUMINA, NANOPORE, fasta, fastq, noisy, random_strands

CHANNELS = {"nanopore": NANOPORE, "Illumina": ILLUMINA}
SCORED, PAYLOAD, READS = 150, 110, 5


def run(seed: int, rates: dict[str, float]) -> list[tuple[float, float]]:
    """The information and its standard error, with each number of reads."""
    rng = random.Random(seed)
    strands = random_strands(rng, 2 * SCORED, PAYLOAD, "", "")
    with TemporaryDirectory() as folder:
        files = Path(folder, "strands.fa"), Path(folder, "reads.fq")
        files[0].write_text(fasta(strands))
        files[1].write_text(fastq(noisy(rng, x, **rates) for x in strands * READS))
        found = bdc_capacity.fit(*files, max_reads=READS)
    return [(found.information[k], found.information_error[k]) for k in range(1, READS + 1)]


def main(runs: str = "200", *names: str) -> int:
    failed = False
    print("channel   reads  information  spread   standard error  covered")
    for name in names or CHANNELS:
        found = np.array([run(seed, CHANNELS[name]) for seed in range(int(runs))])
        for reads, (means, errors) in enumerate(found.transpose(1, 2, 0), 1):
            covered, spread = np.mean(abs(means - means.mean()) <= 2 * errors), means.std(ddof=1)
            is_good = covered >= 0.9 and (reads > 2 or errors.mean() <= 1.5 * spread)
            failed |= not is_good
            figures = f"{means.mean():11.5f}  {spread:.5f}  {errors.mean():14.5f}  {covered:7.1%}"
            print(f"{name}  {reads:5}  {figures}{'' if is_good else '  FAILED'}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
