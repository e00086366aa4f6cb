"""Everything that reaches the disk; docs/reference/formats.md describes the files."""
