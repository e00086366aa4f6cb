"""A cell's time and memory in the working tree, beside the cost model. `run.py` calls this.

Each row is measured in a fresh process, so that its peak memory is its own.
"""

import os
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from bdc_capacity.paper.searches.blocks import cost, reference
from bdc_capacity.paper.searches.blocks.lno import TableChannel
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.proof.blocks.table import Table


def timed(function, *arguments):
    started = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - started, result


def best_of(count, function, *arguments):
    return min(timed(function, *arguments)[0] for _ in range(count))


def peak_mb():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def solve(n, k, solver, tolerance=0.002):
    for small in (13, 4), (13, 9), (19, 4), (19, 8):  # these load the kernels
        solve_cell(*small, 0.1, "lno", 1)
    seconds, (bound, _) = timed(solve_cell, n, k, tolerance, solver, 1)
    model = cost.estimate(n, k, tolerance, solver, 1)
    return {
        "Cell": f"({n},{k})",
        "Solver": solver,
        "Iterations": bound.iterations,
        "Time, s": f"{seconds:.1f}",
        "Peak, MB": f"{peak_mb():.0f}",
        "Model, s": f"{model.seconds:.1f}",
        "Model, MB": f"{model.memory_mb:.0f}",
    }


def against_algorithm4(n, k):
    reference.algorithm4_step(reference.make_oracle(4, 2), np.full(16, 1 / 16))
    slow = timed(reference.algorithm4_step, reference.make_oracle(n, k), np.full(2**n, 2.0**-n))[0]
    memory, channel = peak_mb(), TableChannel(Table(n, k, 1), float)
    fast = best_of(20, channel.respond, 1.0, np.zeros(len(channel.output_sizes)))
    return {
        "Cell": f"({n},{k})",
        "Algorithm 4, ms": f"{1e3 * slow:.0f}",
        "Its peak, MB": f"{memory:.0f}",
        "LNO, ms": f"{1e3 * fast:.2f}",
        "Ratio": f"{slow / fast:.0f}",
    }


def show(title, function, cases):
    print(f"\n### {title}\n")
    for number, case in enumerate(cases):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            row = pool.submit(function, *case).result()
        row = {name: str(value) for name, value in row.items()}
        lines = [] if number else [list(row), ["---:"] * len(row)]
        for line in [*lines, row.values()]:
            print(f"| {' | '.join(line)} |", flush=True)


if __name__ == "__main__":
    show("One iteration against Algorithm 4, on one thread", against_algorithm4, [(18, 9)])
    cells = (28, 3), (28, 8), (28, 12), (24, 15), (22, 16), (23, 20), (22, 21)
    cases = [(n, k, "lno") for n, k in cells] + [(22, 21, "sparse")]
    show("To a gap of 0.002, on one thread", solve, cases)
