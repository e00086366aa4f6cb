"""The bounds of `bdc finite` at eleven points, with the time and the memory that they take.

Run it on an idle machine: `python benchmarks/finite.py [MINUTES...]`. It prints Markdown.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import pandas as pd
from run import ROOT, Tree, line, processor

NAMES = "alphabet", "deletion", "insertion", "substitution", "burst", "length", "reads", "error"
POINTS = (
    (2, 0.05, 0, 0, None, 128, 1, 0.001),
    (2, 0.2, 0, 0, None, 92, 1, 0.2),
    (4, 0.01, 0.01, 0.01, None, 150, 1, 0.001),
    (4, 0.02, 0.017, 0.022845, None, 110, 1, 0.01),
    (2, 0, 0, 0.11, None, 200, 1, 0.01),
    (4, 0.02, 0.017, 0.022845, None, 110, 2, 0.01),
    (4, 0.02, 0.017, 0.022845, None, 110, 3, 0.01),
    (4, 0.002, 0.001, 0.005, None, 150, 2, 0.001),
    (4, 0.004, 0.001, 0.01, 0.3, 126, 1, 0.01),
    (2, 0.002, 0, 0, None, 64, 1, 0.0075),
    (2, 0, 0, 0, None, 20, 1, 0.01),
)
THREADS = 2
# It compiles the kernels.
WARM_UP = "finite --deletion 0.1 --length 50 --reads 1 2 --error 0.1 --minutes 0.02"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", nargs="*", type=float, default=[2])
    every_minutes = parser.parse_args().minutes
    print(processor())
    line(
        *NAMES,
        "minutes",
        "Lower, bits",
        "Upper, bits",
        "Gap",
        "Construction",
        "Time, s",
        "Memory, GB",
    )
    line(*["---:"] * (len(NAMES) + 7))
    with tempfile.TemporaryDirectory() as scratch:
        tree = Tree("Here", ROOT, Path(scratch))
        tree.run(*WARM_UP.split())
        for point in POINTS:
            flags = [f"--{x}={y}" for x, y in zip(NAMES, point, strict=True) if y is not None]
            for minutes in every_minutes:
                folder = Path(tempfile.mkdtemp(dir=scratch))
                options = "--minutes", minutes, "--threads", THREADS, "--output", folder
                if not (taken := tree.run("finite", *flags, *options)):
                    return 1
                found = pd.read_csv(next(folder.glob("*.csv"))).iloc[0]
                bits = found.lower_bits, found.upper_bits, found.upper_bits - found.lower_bits
                line(
                    *("" if value is None else f"{value:g}" for value in (*point, minutes)),
                    *(f"{value:.3f}" for value in bits),
                    found.construction.split()[0],
                    f"{taken.seconds:.0f}",
                    f"{taken.memory_mb / 1000:.1f}",
                )
    return 0


if __name__ == "__main__":
    sys.exit(main())
