"""Our own files that state no bound, known by their form alone."""

import re
from contextlib import suppress
from typing import Any

from bdc_capacity.audit.deletion_certificates import LAW_METHODS
from bdc_capacity.audit.family import NUMBER
from bdc_capacity.audit.own_settings import is_plain_name, states_no_bound
from bdc_capacity.errors import BdcError
from bdc_capacity.store.archive import parse_json
from bdc_capacity.store.tables import COLUMNS

_BENCHMARK = "s h:m:s max_rss max_vms max_uss max_pss io_in io_out mean_load cpu_time"
_TEXTS = [
    r"",  # an empty file
    r"[0-9a-f]{8}( \S+)?\n",  # the lock
    r"bdc-[0-9a-f]{10}( [\w-]+)*\n",  # the mark of Slurm, with the names of clusters
    r"([0-9a-f]{64}\n)+",  # a receipt
    rf"length,probability\n(\d+,{NUMBER}\n)+",
    rf"{','.join(COLUMNS['search'])}\n({LAW_METHODS}),(deletion|poisson)(,({NUMBER})?){{4}}\n",
    _BENCHMARK.replace(" ", "\t") + r"\n([\d.]+\t(\d+ days?, )?[\d:]+(\t([\d.]+|NA|-)){8}\n)+",
]
_STAMP = {"settings", "context", "code", "version", "format"}
_PROVENANCE = {"format", "kind", "version", "table_format", "settings"}
_SOURCES = {"successor", "flip"}, {"lengths", "transition"}
_SAVED_SOURCE = {"format", "kind", "version", "symbols", "states", "probabilities", "next_state"}
_CHECKPOINTS = "saved_arrays", "cell_state", "row_entropies", "runs_search"


def is_checkpoint(fields: dict[str, Any]) -> bool:
    return fields.get("kind") in _CHECKPOINTS and all(map(is_plain_name, fields))


def is_own_text(text: str) -> bool:
    """A stamp, a distribution, a source, the settings of a run, or the like."""
    if any(re.fullmatch(form, text) for form in _TEXTS):
        return True
    with suppress(BdcError):
        fields = parse_json(text)
        keys = set(fields) if isinstance(fields, dict) else {"?"}
        known = keys <= _STAMP or (keys == _PROVENANCE and fields["kind"] == "provenance")
        known = known or ("kind" in keys and fields["kind"] == "channel_with_states")
        return (known or keys in (*_SOURCES, _SAVED_SOURCE)) and states_no_bound(fields)
    return False


def is_own_picture(start: bytes, end: bytes) -> bool:
    """A PNG or a PDF of matplotlib, from its first and its last bytes. No picture is read."""
    if start.startswith(b"\x89PNG"):
        return b"Software\0Matplotlib" in start and end.endswith(b"IEND\xaeB`\x82")
    return start.startswith(b"%PDF") and b"/Creator (Matplotlib" in end and end.endswith(b"%%EOF\n")


def is_finders(name: str, start: bytes) -> bool:
    """The file that macOS leaves in any folder that has been opened."""
    return name == ".DS_Store" and start.startswith(b"\0\0\0\1Bud1")
