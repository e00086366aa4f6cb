"""The files that state no bound, and that `--strict` therefore lets pass unread."""

import re
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from bdc_capacity.proof.claims import NUMBER

_NAMES = [
    *("*.log", "logs/*.tsv", "*.stamp", "verified/*.txt", "searches/*.csv", "checkpoints/*.npz"),
    *("provenance.json", ".lock", ".run", ".slurm", "*.png"),
    *(".DS_Store", "._*", "Thumbs.db", "desktop.ini"),  # the litter of macOS and Windows
]
# Users name the inputs themselves: a channel, a source, or a run-length distribution.
_INPUT_KINDS = "channel_with_states", "finite_state_source"
_SOURCE_KEYS = {"successor", "flip"}, {"lengths", "transition"}
_LAW = rf"length,probability\n(\d+,{NUMBER}\n)+"


def is_by_product(path: Path) -> bool:
    """By its name. We save a figure as a PDF file only beside its PNG file."""
    whole = path.absolute().as_posix()
    is_figure = path.suffix == ".pdf" and path.with_suffix(".png").exists()
    named = (fnmatchcase(whole, f"*/{x}") if "/" in x else path.match(x) for x in _NAMES)
    return is_figure or any(named)


def is_input(content: Any) -> bool:
    """Of a text, or of a JSON value."""
    if isinstance(content, dict):
        return content.get("kind") in _INPUT_KINDS or content.keys() in _SOURCE_KEYS
    return isinstance(content, str) and bool(re.fullmatch(_LAW, content))
