"""What one job costs on the benchmark machine. This module imports nothing heavy."""

from bdc_capacity.proof.finite_state.limits import block_memory_mb

# Birch's bound settles quickly: the fit conditions on fewer output flips than the certificate.
FIT_OUTPUTS, OUTPUTS = 10, 14


def bound_seconds(contexts: int, effort: float) -> float:
    """On one core, given the row entropies."""
    return 0.3 + 1e-5 * contexts**2 + 1.5e-4 * effort**0.6


def seconds(block: int, contexts: int, effort: float) -> float:
    """The row entropies for the fit and for the bound, the fit, and the bound."""
    return 2 + 4e-9 * 3**block + 1e-4 * contexts**2 + bound_seconds(contexts, effort)


def memory_mb(block: int, contexts: int) -> float:
    return block_memory_mb(block, OUTPUTS, contexts)
