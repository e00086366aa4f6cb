"""The time and the memory that `bdc capacity` takes on hard channels, beside its `--minutes`.

Run it on an idle machine: `python benchmarks/channels.py [MINUTES...]`. It prints Markdown, and
fails if a run takes over 1.5 times its minutes plus 10 s, or more memory than its budget.
"""

import argparse
import json
import math
import sys
import tempfile
from pathlib import Path

from run import ROOT, Tree, line

from bdc_capacity.channels.searches.cost import budget

THREADS, DIGITS = 2, "0123456789pqrstu"
REPEATS = [0.7**k / math.factorial(k) for k in range(9)]
TABLES = {
    "Poisson repeats of mean 0.7": {
        u: {k * u: odds / sum(REPEATS) for k, odds in enumerate(REPEATS)} for u in "01"
    },
    "strings of 8 symbols": {u: {u: 0.99, 8 * u: 0.01} for u in "ACGT"},
    "16 outputs": {u: {u: 0.9, DIGITS[8 + int(u)]: 0.09, 4 * u: 0.01} for u in DIGITS[:8]},
    "a prefix code": {"a": {"0": 1}, "b": {"10": 1}, "c": {"11": 1}},
    "one rare, long string": {u: {"": 0.01, u: 0.99} for u in "CGT"}
    | {"A": {"": 0.01, "A": 0.9899, "ACGTTGCA": 0.0001}},
}
NAMED = (
    "--deletion 0.1",
    "--deletion 0.05 --insertion 0.3",
    "--alphabet 4 --deletion 0.01 --max-run 7",
    "--alphabet 8 --deletion 0.5 --substitution 0.1",
)


def channels(folder):
    """A label, and the flags."""
    for number, (label, table) in enumerate(TABLES.items()):
        (path := folder / f"table{number}.json").write_text(json.dumps(table))
        yield f"a table with {label}", ["--table", path]
    for flags in NAMED:
        yield f"`{flags}`", flags.split()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", nargs="*", type=float, default=[0.02, 0.2])
    every_minutes, kept = parser.parse_args().minutes, True
    with tempfile.TemporaryDirectory() as scratch:
        tree = Tree("Here", ROOT, Path(scratch))
        tree.run("capacity", "--deletion", 0.2, "--minutes", 0.001)  # compiles the kernels
        line("Channel", "Minutes", "s", "Limit, s", "MB", "Limit, MB")
        line("---", *["---:"] * 5)
        for label, flags in channels(tree.folder):
            for minutes in every_minutes:
                taken = tree.run("capacity", *flags, "--minutes", minutes, "--threads", THREADS)
                if not taken:
                    return 1
                seconds = 1.5 * 60 * minutes + 10
                memory = max(budget(x, minutes, THREADS).memory_mb for x in ("lower", "upper"))
                kept &= taken.seconds <= seconds and taken.memory_mb <= memory
                figures = taken.seconds, seconds, taken.memory_mb, memory
                line(label, f"{minutes:g}", *(f"{figure:.0f}" for figure in figures))
    return 0 if kept else 1


if __name__ == "__main__":
    sys.exit(main())
