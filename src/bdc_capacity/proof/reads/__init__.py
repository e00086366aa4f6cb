"""Sampled bounds with several reads, any source and any channel. docs/proof-reads.md."""
