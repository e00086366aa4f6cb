"""Moved to `envelope`."""

from bdc_capacity.proof.envelope import Bound, Envelope, best_length, step_loss

__all__ = ["Bound", "Envelope", "best_length", "step_loss"]
