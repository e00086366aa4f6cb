"""The columns and keys that say how a result was found. They must hold our own words."""

import re
from collections.abc import Mapping

from bdc_capacity.audit import kinds
from bdc_capacity.audit.deletion_certificates import LAW_METHODS, SOLVERS
from bdc_capacity.audit.family import NUMBER

# Any certificate or table may say what wrote it.
ORIGIN = {"version": r"\d+\.\d+\.\d+([a-z.+][\w.+]*)?", "code": r"[0-9a-f]{16}|edited"}
# The form of each label of a table, and the column without which it is no label.
_SHARED = {
    "format": (r"\d", ""),
    "kind": (r"[a-z_]+", "format"),
    **{name: (form, "") for name, form in ORIGIN.items()},
    "iterations": (r"\d+", ""),
    "source": (r"computed|closed form|lemma[123]", "k"),
    "solver": (SOLVERS, "k"),
    **dict.fromkeys(("tolerance", "seconds"), (NUMBER, "solver")),
    **dict.fromkeys(("penalty", "information_loss", "mean_length"), (NUMBER, "channel")),
}


def _method() -> str:
    """Of a bound on C(d): a certificate's or a closed form's, and how it reaches this d."""
    certified = [kind.methods for kind in kinds.certificate_kinds().values() if kind.methods]
    origins = "|".join([*certified, "erasure channel", "trivial", r"1 - h\(d\) \(Gallager\)"])
    return (
        rf"(your )?({origins})( at (d|lambda) = {NUMBER})?(, then a small step from d = {NUMBER})?"
    )


def label_forms(beside: set[str], own: Mapping[str, str]) -> dict[str, str]:
    """The labels that may stand beside these columns, in a kind that has its `own` too."""
    method = _method()
    forms = {"method": f"{method}|{LAW_METHODS}", "lower_method": method, "upper_method": method}
    forms |= {name: form for name, (form, partner) in _SHARED.items() if partner in {"", *beside}}
    return {**forms, **own}


def is_label(name: str, values: list[str], forms: Mapping[str, str]) -> bool:
    """Also the index that pandas writes: no name, and the rows counted."""
    if not name:
        counts = ([str(i + first) for i in range(len(values))] for first in (0, 1))
        return not any(values) or values in counts
    return name in forms and all(not text or re.fullmatch(forms[name], text) for text in values)
