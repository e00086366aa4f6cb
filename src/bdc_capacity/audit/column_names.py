"""What the name of a column or of a key means. Letter case, spaces and styles do not matter."""

import re
import unicodedata
from collections.abc import Iterable

from bdc_capacity.audit.markup import unstyled
from bdc_capacity.errors import once_each
from bdc_capacity.proof import kinds
from bdc_capacity.proof.claims import NUMBER
from bdc_capacity.proof.rows import RowKind
from bdc_capacity.proof.theorem4.certificate import METHODS as LAW_METHODS

# Longer text is no heading of ours, and to respell it could take time quadratic in its length.
LONGEST_NAME = 200
HEADINGS = {
    "upper_bound": "upper",
    "lower_bound": "lower",
    "upper_by": "upper_method",
    "lower_by": "lower_method",
    "prc_based": "prc",
    "earlier": "previous",
    "paper_s_n": "paper_n",
}
_BOUND_WORDS = r"lower|upper|bound|capacity|(?<![a-z])([lu]b|at_least|at_most|c\(d\))(?![a-z])"
# Any certificate or table may say what wrote it.
ORIGIN = {"version": r"\d+\.\d+\.\d+([a-z.+][\w.+]*)?", "code": r"[0-9a-f]{16}|edited"}


def plain(name: str) -> str:
    """One spelling for a name. Any sign that could change its meaning, as in `d (%)`, is kept.

    pandas calls a second `upper` column `upper.1`, and its own index `Unnamed: 0`.
    """
    if len(name := name.strip()) > LONGEST_NAME:
        return name.casefold()
    name = unstyled(unicodedata.normalize("NFKC", name).strip(" \"'\ufeff\u200b")).casefold()
    name = re.sub(r"\.\d+$|^unnamed: \d+$|^__index_level_\d+__$|^index_level_\d+$", "", name)
    name = re.sub(r"(?<=\w)(\\_|[-'\u2019 _$])+(?=\w)", "_", name).rstrip("$")
    return HEADINGS.get(name, name)


def column_names(headings: Iterable[str]) -> list[str]:
    """Plain names, each once. In Table 2 `Paper` and `Difference` go with the column before."""
    names, last = [], None
    for name in map(plain, headings):
        if last and name in ("paper", "difference"):
            name = f"paper_{last}" if name == "paper" else f"{last}_difference"
        last = name if name in ("direct", "prc") else last
        names.append(name)
    once_each((name, None) for name in names if name)
    return names


def names_a_bound(name: str) -> bool:
    """Whether it is a column of ours that holds a bound, or has a word such as `upper` in it."""
    return name in kinds.BOUNDS or bool(re.search(_BOUND_WORDS, name))


def _shared_labels() -> dict[str, str]:
    """The regular expression of each label that any table may have."""
    certified = [kind.methods for kind in kinds.CERTIFICATES.values() if kind.methods]
    origins = "|".join([*certified, "erasure channel", "trivial", r"1 - h\(d\) \(Gallager\)"])
    extension = rf"( at (d|lambda) = {NUMBER})?(, then a small step from d = {NUMBER})?"
    method = rf"(your )?({origins}){extension}"
    methods = {"lower_method": method, "upper_method": method, "method": f"{method}|{LAW_METHODS}"}
    return ORIGIN | methods | {"format": r"\d"}


def is_known(name: str, values: list[str], row_kinds: list[RowKind]) -> bool:
    """Whether each row's kind checks it or has such a label, or it is the index of pandas."""
    if not name:
        counts = ([str(i + first) for i in range(len(values))] for first in (0, 1))
        return not any(values) or values in counts
    shared = _shared_labels().get(name)
    forms = (".*" if name in x.details else x.labels.get(name, shared) for x in row_kinds)
    return all(form and re.fullmatch(f"{form}|", x) for form, x in zip(forms, values, strict=True))
