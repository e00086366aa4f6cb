"""`bdc simulate` must write a million reads of 150 bases in under 20 s, start-up included."""

import random
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

STRANDS, DEPTH, LENGTH, MOST_SECONDS = 100_000, 10, 150, 20
CHANNEL = "--deletion 0.02 --insertion 0.017 --substitution 0.022 --burst 0.25"


def main() -> int:
    rng = random.Random(0)
    with TemporaryDirectory() as folder:
        strands = ("".join(rng.choices("ACGT", k=LENGTH)) + "\n" for _ in range(STRANDS))
        Path(folder, "strands.txt").write_text("".join(strands))
        flags = f"{CHANNEL} --depth {DEPTH} --dispersion 0.3 --seed 0 --output reads.fastq"
        command = [sys.executable, "-m", "bdc_capacity", "simulate", "strands.txt", *flags.split()]
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True)
        seconds = time.perf_counter() - start
    print(f"{seconds:.1f} s{'' if seconds < MOST_SECONDS else '  FAILED'}")
    return int(seconds >= MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
