"""A sequencing run with known error rates, simulated without any code of the package.

`python tests/simulated_reads.py FOLDER` writes the pair of files in examples/.
"""

import gzip
import random
import sys
from pathlib import Path

LEFT, RIGHT = "ACACGACGCTCTTCCGATCT", "AGATCGGAAGAGCGGTTCAG"
NANOPORE = {"deletion": 0.02, "insertion": 0.017, "substitution": 0.022, "burst": 0.25}
ILLUMINA = {"deletion": 0.005, "insertion": 0.002, "substitution": 0.01, "burst": 0.005}


def random_bases(rng, count):
    return "".join(rng.choices("ACGT", k=count))


def other_side(sequence):
    return sequence[::-1].translate(str.maketrans("ACGT", "TGCA"))


def random_strands(rng, count, payload, left=LEFT, right=RIGHT):
    return [left + random_bases(rng, payload) + right for _ in range(count)]


def without_runs(rng, count, longest=1):
    """Each base is uniform among those that make no longer run."""
    strand = ""
    while len(strand) < count:
        base = rng.choice("ACGT")
        strand += "" if strand.endswith(base * longest) else base
    return strand


def noisy(rng, strand, deletion, insertion, substitution, burst):
    share = deletion / (1 - insertion)
    deleted, read = rng.random() < share, []
    for base in strand:
        while rng.random() < insertion:
            read.append(rng.choice("ACGT"))
        deleted = rng.random() < (burst if deleted else share * (1 - burst) / (1 - share))
        if not deleted:
            wrong = rng.random() < substitution
            read.append(rng.choice("ACGT".replace(base, "")) if wrong else base)
    return "".join(read)


def sequenced(rng, strands, count, rates=NANOPORE, adapter=25, junk=0.03):
    """Reads of strands drawn at random, with adapters, in both orientations, and some of junk."""
    for _ in range(count):
        strand = rng.choice(strands)
        if rng.random() < junk:
            strand = LEFT + random_bases(rng, rng.randrange(len(strand))) + RIGHT
        before, after = (random_bases(rng, rng.randint(0, adapter)) for _ in range(2))
        read = before + noisy(rng, strand, **rates) + after
        yield read if rng.random() < 0.5 else other_side(read)


def fasta(sequences):
    return "".join(f">strand_{n}\n{each}\n" for n, each in enumerate(sequences, 1))


def fastq(sequences, title="read_{}"):
    return "".join(
        f"@{title.format(n)}\n{x}\n+\n{'5' * len(x)}\n" for n, x in enumerate(sequences, 1)
    )


def write_example(folder):
    rng = random.Random(1)
    strands = random_strands(rng, 400, 110)
    (folder / "strands.fasta").write_text(fasta(strands))
    reads = fastq(sequenced(rng, strands, 2500)).encode()
    (folder / "reads.fastq.gz").write_bytes(gzip.compress(reads, mtime=0))


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
