"""Bases as letters and as numbers."""

import numpy as np

BASES = "ACGT"
BITS_PER_BASE = 2
UNKNOWN = 4  # the number of N, a base that the sequencer could not call
_NUMBERS = bytes.maketrans(b"ACGTN", bytes(range(5)))
_COMPLEMENTS = str.maketrans("ACGT", "TGCA")


def encoded(sequence: str) -> np.ndarray:
    """A, C, G, T and N as 0 to 4."""
    return np.frombuffer(bytearray(sequence, "ascii").translate(_NUMBERS), np.uint8)


def reverse_complement(sequence: str) -> str:
    return sequence.translate(_COMPLEMENTS)[::-1]
