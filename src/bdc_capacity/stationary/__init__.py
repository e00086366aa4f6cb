"""Bounds without blocks; docs/proofs.md derives them."""
