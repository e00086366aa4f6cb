"""How many strands a second the sampler for several reads draws and scores.

Run it on an idle machine: `python benchmarks/reads.py`. The channel is that of Trellis BMA, at its
length of 110 bases, and the search is that of a sampled bound in 30 s. It prints Markdown.
"""

import time

from run import line

from bdc_capacity import Channel
from bdc_capacity.codes.searches.reads_pilot import bound_pilot
from bdc_capacity.proof.finite.draws import uniform_code_source
from bdc_capacity.proof.reads.densities import Experiment, draw_strands
from bdc_capacity.proof.reads.estimate import mean_and_error

THREADS, LENGTH, SECONDS = 2, 110, 30
CHANNEL = Channel(4, deletion=0.02, insertion=0.017, substitution=0.022845)
STRANDS = {1: 32_000, 2: 16_000, 3: 16_000, 5: 6_400, 8: 1_600}  # by the number of reads


def main():
    line("Reads", "Strands a second", "Information, bits per base", "Standard error")
    line(*["---:"] * 4)
    for reads, strands in STRANDS.items():
        experiment = Experiment(CHANNEL, uniform_code_source(CHANNEL), LENGTH, reads)
        search = bound_pilot(experiment, SECONDS, THREADS).search
        start = time.perf_counter()
        samples = draw_strands(experiment, search, b"benchmark", strands, THREADS)
        speed = strands / (time.perf_counter() - start)
        mean, error = mean_and_error(samples.density / LENGTH)
        line(str(reads), f"{speed:,.0f}", f"{mean:.4f}", f"{error:.4f}")


if __name__ == "__main__":
    main()
