"""The benchmarks of docs/benchmarks.md, as Markdown: `make benchmark`, on an idle machine.

Each row runs one `bdc` command in the working tree, and then in the commit that `--against` names.
Only released commands are used, so any commit will do. `--avx2` adds the working tree with kernels
compiled for AVX2 alone, for a CPU that has more.
"""

import argparse
import io
import os
import platform
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parents[1]
SHAPES = (28, 3), (28, 6), (28, 12), (27, 13), (23, 15), (22, 16), (23, 20), (22, 21)
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2"}
# Between them these load every kernel of a cell.
WARM_UP = (13, 3), (19, 3), (19, 5), (22, 3), (22, 5), (22, 12)
SHORT_SECONDS, TURNS = 30, 4
HUBS = "upper_0.72", "lower_0.5", "runs_1.0", "general_0.2"
CERTIFICATES = {
    "stationary/upper_0.05": "window rewards, and cycles (r = 0)",
    "stationary/upper_0.45": "window rewards, and value iteration (r = 4)",
    "stationary/lower_0.05": "row entropies of a block of 18 bits",
    "stationary/lower_0.25": "a block of 20 bits, and likely inputs past it",
    "nearby/runs_0.78": "the band of alignments, on a coarse grid",
}


class Timing(NamedTuple):
    seconds: float
    memory_mb: float


class Tree(NamedTuple):
    """Some source code, and an empty folder to run it in."""

    name: str
    code: Path
    folder: Path
    variables: tuple[tuple[str, str], ...] = ()

    def run(self, *words):
        """None if the command fails, as it does on a certificate of a later format."""
        command = [sys.executable, "-P", "-m", "bdc_capacity", *map(str, words)]
        env = os.environ | dict(self.variables) | {"PYTHONPATH": str(self.code / "src")}
        env["NUMBA_CACHE_DIR"] = str(self.folder / "kernels")
        with tempfile.TemporaryFile("w+") as output:
            started, peak = time.perf_counter(), 0
            process = psutil.Popen(command, cwd=self.folder, env=env, stdout=output, stderr=output)
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(each.memory_info().rss for each in family))
                with suppress(psutil.TimeoutExpired):
                    process.wait(min(1.0, 0.05 + (time.perf_counter() - started) / 20))
            seconds = time.perf_counter() - started
            output.seek(0)
            last = output.read().strip().rpartition("\n")[2]
        if process.returncode:
            print(f"{self.name}: bdc {words[0]} failed: {last}", file=sys.stderr)
            return None
        return Timing(seconds, peak / 1e6)


def line(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def measure(trees, words):
    """A short command is noisy, so the trees take turns, and each one's least time counts."""
    timings = [tree.run(*words) for tree in trees]
    if all(timings) and max(timings).seconds < SHORT_SECONDS:
        for _ in range(TURNS - 1):
            pairs = zip(trees, timings, strict=True)
            timings = [min(tree.run(*words) or best, best) for tree, best in pairs]
    return timings


def table(title, trees, rows):
    """Each row is a label and the words of a command."""
    print(f"\n### {title}\n")
    names = [f"{tree.name}, {unit}" for tree in trees for unit in ("s", "MB")]
    names += [f"Speed-up on {tree.name}" for tree in trees[1:]]
    line("Command", *names)
    line("---", *["---:"] * len(names))
    for label, words in rows:
        timings = measure(trees, words)
        figures = [(f"{x.seconds:.1f}", f"{x.memory_mb:.0f}") if x else ("", "") for x in timings]
        gains = [
            f"{x.seconds / timings[0].seconds:.1f}" if all(timings) else "" for x in timings[1:]
        ]
        line(label, *(figure for pair in figures for figure in pair), *gains)


def plain(command):
    return f"`bdc {command}`", command.split()


def cells(trees):
    solves = [f"cell {n} {k} --threads 1" for n, k in SHAPES]
    table("Large cells", trees, map(plain, solves))
    threads = [f"cell {n} 10 --threads {j}" for n in (24, 28) for j in (1, 2)]
    table("Two threads", trees, map(plain, threads))


def checker(trees):
    rows = []
    for n, k in ((26, 6), (25, 12), (22, 15), (21, 17)):
        trees[0].run("cell", n, k, "--certificate", path := trees[0].folder / f"n{n}_k{k}.npz")
        rows.append((f"`bdc verify` of ({n},{k})", ["verify", "--threads", 1, path]))
    table("Checking a cell, on one thread", trees, rows)


def frontier(trees):
    for tree in trees:
        tree.run("verify", *(tree.code / "tests" / "formats").glob("[0-9]*"))  # loads the kernels
    folder = ROOT / "results" / "published" / "certificates"
    rows = [
        (f"`{name}`: {kernels}", ["verify", "--threads", 1, folder / f"{name}.json"])
        for name, kernels in CERTIFICATES.items()
    ]
    table("The frontier's kernels: `bdc verify` on one thread", trees, rows)


def hubs(trees):
    """Two commands, and for each method one of the largest jobs of `make frontier`."""
    for tree in trees:
        tree.run("reproduce", "frontier", "--preset", "quick")  # loads the kernels
    rows = [plain("bounds 0.06"), plain("certify 0.37")]
    for name in HUBS:
        rows.append((f"`{name}`", ["reproduce", f"results/certificates/stationary/{name}.json"]))
    table("The frontier's commands and large jobs", trees, rows)


def cold(trees):
    """It goes first, while no kernel is compiled."""
    words = "reproduce", "paper", "--config", "results_dir=cold"
    table("The paper, from nothing and with no compiled kernel", trees, [("`make paper`", words)])


def paper(trees):
    table("The paper, from nothing", trees, [plain("reproduce paper")])


def verify(trees):
    for tree in trees:
        tree.run("reproduce", "paper")
    table("Checking the paper's run", trees, [plain("reproduce verify")])


def record(trees):
    """Each tree checks the certificate that it found."""
    label, words = plain("cell 29 14 --tolerance 0.005")
    rows = [(label, [*words, "--certificate", "n29_k14.npz"]), plain("verify n29_k14.npz")]
    table("Pinto and Ribeiro's cell", trees, rows)


def long(trees):
    """`--keep` keeps the results, to publish them."""
    commands = "reproduce --preset long", "reproduce verify --preset long"
    table("Longer blocks, from nothing", trees[:1], map(plain, commands))


def kernels(trees):
    subprocess.run([sys.executable, ROOT / "benchmarks" / "kernels.py"], check=True)


SUITES = {
    each.__name__: each
    for each in (cells, checker, frontier, hubs, kernels, cold, paper, verify, record, long)
}
USUAL = ["cells", "checker", "frontier", "kernels"]


def processor():
    with suppress(OSError, KeyError):
        lines = (each.partition(":") for each in Path("/proc/cpuinfo").read_text().splitlines())
        fields = {name.strip(): value.strip() for name, _, value in lines}
        return "{model name} (family {cpu family}, model {model})".format_map(fields)
    return platform.machine()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--against", metavar="COMMIT")
    parser.add_argument("--avx2", action="store_true")
    parser.add_argument("--keep", metavar="DIR", type=Path, help="run in this new folder")
    args = parser.parse_args()
    for name in set(args.suites) - set(SUITES):
        parser.error(f"there is no suite {name!r}; choose from {', '.join(SUITES)}")
    if args.keep and args.keep.exists():
        parser.error(f"{args.keep} exists, and the runs must start from nothing")
    with tempfile.TemporaryDirectory() as scratch:
        base = (args.keep or Path(scratch)).resolve()
        trees = [Tree("Here", ROOT, base / "here")]
        if args.avx2:
            trees.append(Tree("AVX2 alone", ROOT, base / "avx2", tuple(AVX2.items())))
        if args.against:
            archive = subprocess.run(
                ["git", "archive", args.against], cwd=ROOT, capture_output=True
            )
            if archive.returncode:
                parser.error(f"git knows no commit {args.against!r}")
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
                files.extractall(base / "code")
            trees.append(Tree(args.against, base / "code", base / "against"))
        print(f"{processor()}, {os.cpu_count()} cores")
        for tree in trees:
            tree.folder.mkdir(parents=True)
        if "cold" in args.suites:
            cold(trees)
        for tree in trees:
            for n, k in WARM_UP:
                tree.run("cell", n, k, "--solver", "lno", "--certificate", "warm.npz")
                tree.run("verify", "warm.npz")
        for name in args.suites or USUAL:
            if name != "cold":
                SUITES[name](trees)


if __name__ == "__main__":
    main()
