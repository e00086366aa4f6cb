"""The spelling of columns and keys. Letter case, spaces and styles do not matter."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from bdc_capacity.errors import require
from bdc_capacity.store.markup import unstyled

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
    for name, count in Counter(filter(None, names)).most_common(1):
        require(count == 1, f"{name!r} is repeated")
    return names


def hints_at_a_bound(name: str) -> bool:
    """Whether a reader could take a number under this unknown name for a bound."""
    return bool(
        re.search(
            r"lower|upper|bound|capacity|(?<![a-z])([lu]b|at_least|at_most|c\(d\))(?![a-z])", name
        )
    )


def hints_at_d(name: str) -> bool:
    """Whether this unknown name is d with a unit or a sign, such as `d (%)`."""
    return re.findall("[a-z]+", name) == ["d"]
