"""The captions of Tables 1 and 2. They are fixed words and settings, so they state no bound."""

import re
from collections.abc import Mapping

TITLES = {
    "table1": "Table 1 of Rubinstein and Con, recomputed: upper bounds on C(d), rounded up.",
    "table2": "Table 2 of Rubinstein and Con, recomputed: lower bounds on C(d), rounded down.",
}
SETTINGS = {
    "table1": "n_max sum_max band_n_min band_n_max band_depth extra_cells long_cells tolerance",
    "table2": "poisson_lambda seed search_span search_hops search_iterations",
}
_LEAD = " A difference is ours minus the paper's. Settings:"


def caption(table: str, settings: Mapping[str, object]) -> str:
    """With those of the settings that bear on the table."""
    names = (name for name in SETTINGS[table].split() if settings[name] != [])
    listed = (f" {name} = {settings[name]}" for name in names)
    return f"{TITLES[table]}{_LEAD}{';'.join(listed)}."


def without_captions(text: str) -> str:
    """In Markdown, or in LaTeX, which escapes their underscores."""
    for table, title in TITLES.items():
        names = SETTINGS[table].replace(" ", "|").replace("_", r"\\?_")
        setting = rf" (?:{names}) = [\d.e+\[\], -]++"
        text = re.sub(rf"(?m)^{re.escape(title + _LEAD)}(?:{setting};?)*+\.?$", "", text)
    return text
