"""The benchmarks of docs/benchmarks.md, as Markdown: `make benchmark`, on an idle machine.

Each row is measured in a fresh process, so that its peak memory is its own.
`python benchmarks/run.py 29 14 0.005` times one cell on two threads.
"""

import os
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from bdc_capacity.proof.cell.precision import cell_margin
from bdc_capacity.solvers.cells import cost, reference
from bdc_capacity.solvers.cells.blahut_arimoto import enclose
from bdc_capacity.solvers.cells.solve import make_channel
from bdc_capacity.solvers.cells.watcher import Watcher


def timed(function, *arguments):
    started = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - started, result


def best_of(count, function, *arguments):
    return min(timed(function, *arguments)[0] for _ in range(count))


def peak_mb():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def solve(n, k, solver, threads, tolerance=0.002):
    enclose(make_channel(13, 3, solver, 1, Watcher()), 0.1, 0.0)  # loads the kernels
    build, channel = timed(make_channel, n, k, solver, threads, Watcher())
    setup = build + timed(channel.row_entropy)[0]
    seconds, state = timed(enclose, channel, tolerance, cell_margin(n, k))
    model = cost.estimate(n, k, tolerance, solver, threads, np.inf)
    return {
        "Cell": f"({n},{k})",
        "Solver": solver,
        "Threads": threads,
        "Row entropies, s": f"{setup:.2f}",
        "Iterations": state.iterations,
        "Iteration, ms": f"{1e3 * seconds / state.iterations:.1f}",
        "Total, s": f"{setup + seconds:.2f}",
        "Peak, MB": f"{peak_mb():.0f}",
        "Model, s": f"{model.seconds / model.threads:.1f}",
        "Model, MB": f"{model.memory_mb:.0f}",
        "Enclosure": "[{:.9f}, {:.9f}]".format(*state.enclosure(cell_margin(n, k))),
    }


def against_algorithm4(n, k):
    reference.algorithm4_step(reference.make_oracle(4, 2), np.full(16, 1 / 16))
    slow = timed(reference.algorithm4_step, reference.make_oracle(n, k), np.full(2**n, 2.0**-n))[0]
    memory, channel = peak_mb(), make_channel(n, k, "lno", 1, Watcher())
    fast = best_of(20, channel.respond, 1.0, np.zeros(len(channel.output_sizes)))
    return {
        "Cell": f"({n},{k})",
        "Algorithm 4, ms": f"{1e3 * slow:.0f}",
        "Its peak, MB": f"{memory:.0f}",
        "LNO, ms": f"{1e3 * fast:.2f}",
        "Ratio": f"{slow / fast:.0f}",
    }


def against_copy(n, k):
    channel = make_channel(n, k, "lno", 1, Watcher())
    p, f = np.abs(channel.row_entropy()), np.zeros(len(channel.output_sizes))
    times = {
        "Copy, ms": best_of(5, np.copyto, np.empty_like(p), p),
        "`forward`, ms": best_of(5, channel.forward, p),
        "`backward`, ms": best_of(5, channel.backward, f),
        "Fused iteration, ms": best_of(5, channel.respond, 1.0, f),
    }
    sizes = {"Cell": f"({n},{k})", "Array, MB": f"{p.nbytes / 1e6:.0f}"}
    return sizes | {name: f"{1e3 * seconds:.1f}" for name, seconds in times.items()}


def show(title, function, cases, hidden=()):
    print(f"\n### {title}\n")
    for number, case in enumerate(cases):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            row = pool.submit(function, *case).result()
        row = {name: str(value) for name, value in row.items() if name not in hidden}
        lines = [] if number else [list(row), ["---:"] * len(row)]
        for line in [*lines, row.values()]:
            print(f"| {' | '.join(line)} |", flush=True)


def main(arguments):
    if arguments:
        show(
            "One cell",
            solve,
            [(int(arguments[0]), int(arguments[1]), "lno", 2, float(arguments[2]))],
        )
        return
    show("One iteration against Algorithm 4, on one thread", against_algorithm4, [(18, 9), (20, 8)])
    growth = [(n, 10, "lno", threads) for n in (20, 22, 24, 26, 28) for threads in (1, 2)]
    show("To a gap of 0.002, from n = 20 to 28", solve, growth, hidden=("Solver", "Enclosure"))
    near = [(22, k, solver, 1) for k in (21, 20) for solver in ("lno", "sparse")]
    show("The two solvers with k near n", solve, near, hidden=("Threads", "Enclosure"))
    show("The products against a copy, on one thread", against_copy, [(26, 2), (26, 6), (26, 10)])


if __name__ == "__main__":
    main(sys.argv[1:])
