"""Everything that reaches the disk; docs/formats.md describes the files."""
