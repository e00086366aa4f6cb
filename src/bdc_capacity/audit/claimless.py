"""Our own files that state no bound, known by their form alone."""

import json
import re
from contextlib import suppress
from typing import Any

from bdc_capacity.audit import column_names as names
from bdc_capacity.audit import kinds
from bdc_capacity.audit.deletion_certificates import LAW_METHODS
from bdc_capacity.audit.family import NUMBER
from bdc_capacity.store.tables import COLUMNS

_BENCHMARK = "s h:m:s max_rss max_vms max_uss max_pss io_in io_out mean_load cpu_time"
_TEXTS = [
    r"",  # a log of nothing
    r"[0-9a-f]{8}( \S+)?\n",  # the lock
    r"bdc-[0-9a-f]{10}\n",  # the mark of Slurm
    r"([0-9a-f]{64}\n)+",  # a receipt
    rf"length,probability\n(\d+,{NUMBER}\n)+",
    rf"{','.join(COLUMNS['search'])}\n({LAW_METHODS}),(deletion|poisson)(,({NUMBER})?){{4}}\n",
    _BENCHMARK.replace(" ", "\t") + r"\n([\d.]+\t(\d+ days?, )?[\d:]+(\t([\d.]+|NA|-)){8}\n)+",
]
# The lines of a job's log and of a verdict. The estimates of a search are no claims.
_PATH = r"[^\n<>=]*/[^\n<>=]*"
_LINES = [
    r"\d+ s: [a-z]([a-z\d ]|, )*",
    r"\d+ s: (certificate \d+ of \d+|\d+ of \d+ hold): [\w.-]+\.(json|npz)",
    r"\d+ s: solving \(\d+,\d+\), whose witness was left out",
    rf"\d+ s: (iteration \d+, gap|step \d+ of the search for an upper bound: near) {NUMBER}",
    rf"bdc: iteration \d+: U is about {NUMBER} on the fit's window",
    r"bdc: (resuming|bounding) [a-z\d ]*",
    rf"(bdc|\d+ s): (resuming from|ignoring|going on without|replacing damaged) {_PATH}",
    r"all hold: \d+ certificates, \d+ tables(; [\w ]+)?",
    r"\d+ files of our own state no bound",
    r"solved anew and checked, as their witnesses were left out:( \(\d+,\d+\))+",
]
_STAMP = {"settings", "context", "code", "version", "format"}
_PROVENANCE = {"format", "kind", "version", "table_format", "settings"}
_SOURCES = {"successor", "flip"}, {"lengths", "transition"}
_CHECKPOINTS = "saved_arrays", "cell_state", "row_entropies", "runs_search"
_SETTINGS_WITH_A_HINT = {"frontier_upper", "frontier_lower", "lower_d", "upper_points"}


def _names_no_bound(value: Any) -> bool:
    if isinstance(value, dict):
        keys = value.keys() - _SETTINGS_WITH_A_HINT
        plain = all(
            re.fullmatch("[a-z_]+", key) and not names.hints_at_a_bound(key) for key in keys
        )
        return plain and not keys & kinds.bound_columns() and _names_no_bound([*value.values()])
    if isinstance(value, list):
        return all(map(_names_no_bound, value))
    return not re.search("[<>=\u2264\u2265]", str(value))


def is_checkpoint(fields: dict[str, Any]) -> bool:
    return fields.get("kind") in _CHECKPOINTS and _names_no_bound(dict.fromkeys(fields))


def is_own_text(text: str) -> bool:
    """A log, a stamp, a law, a source, the settings of a run, or the like."""
    if any(re.fullmatch(form, text) for form in _TEXTS):
        return True
    if all(any(re.fullmatch(form, line) for form in _LINES) for line in text.splitlines()):
        return True
    with suppress(ValueError, RecursionError):
        fields = json.loads(text, object_pairs_hook=_unrepeated)
        keys = set(fields) if isinstance(fields, dict) else {"?"}
        known = keys <= _STAMP or (keys == _PROVENANCE and fields["kind"] == "provenance")
        return (known or keys in _SOURCES) and _names_no_bound(fields)
    return False


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError
    return dict(pairs)


def is_own_picture(start: bytes, end: bytes) -> bool:
    """A PNG or a PDF of matplotlib, from its first and its last bytes. No picture is read."""
    if start.startswith(b"\x89PNG"):
        return b"Software\0Matplotlib" in start and end.endswith(b"IEND\xaeB`\x82")
    return start.startswith(b"%PDF") and b"/Creator (Matplotlib" in end and end.endswith(b"%%EOF\n")
