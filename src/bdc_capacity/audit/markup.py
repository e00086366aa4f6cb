"""The markup of Markdown and LaTeX that changes how a table looks, and not what it says.

Anything else stays in the text, where it makes a heading unknown or a number no number.
"""

import re
from itertools import accumulate

from bdc_capacity.errors import BdcError

# The options of siunitx that place or style a number, and leave its digits as they were typed.
_OPTION = (
    r"(?:table-(?:format|column-width|figures-[a-z]++|align[a-z-]*+|(?:number|text)-alignment)"
    r"|detect-[a-z-]++|(?:reset-)?text-[a-z-]++|propagate-math-font|mode|parse-numbers"
    r"|group-(?:digits|minimum-digits|four-digits))"
    r"(?:\s*+=\s*+(?:[\w.+()\\-]++|\{[\w.+()\\ -]*+\}))?"
    r"|(?:group-separator|output-decimal-marker)\s*+=\s*+(?:\{(?:\\?,)?\}|\\,)"
    r"|round-mode\s*+=\s*+(?:none|off)"
)
_OPTIONS = rf"\s*+(?:(?:{_OPTION})\s*+(?:,\s*+)?)*+"
# With these it prints another number than the one that was typed.
_ROUNDING = re.compile(
    r"\b(?:round-mode\s*+=\s*+\{?(?:places|figures|uncertainty)|table-auto-round"
    r"|drop-exponent|(?:table-)?omit-exponent)\b"
)
_COLUMN = rf"[lcrX|\s]|S(?:\s*+\[{_OPTIONS}\])?|@\{{\}}|[pmb]\{{[\w.\\ ]*+\}}"
_COLUMNS = rf"\{{(?:{_COLUMN}|\*\{{\d+\}}\{{(?:{_COLUMN})*+\}})*+\}}"
_ENVIRONMENT = r"\{(?:tabular|longtable|table\*?|center)\}"
_LAYOUT = re.compile(
    rf"\\begin{_ENVIRONMENT}(?:\[[a-zH!]*\])?(?:\s*+{_COLUMNS})?|\\end{_ENVIRONMENT}"
    r"|\\(?:hline|(?:top|mid|bottom)rule|end(?:firsthead|head|lastfoot|foot))\b"
    r"|\\(?:centering|small|footnotesize|addlinespace)\b|\\label\{[\w:.-]*\}"
    r"|\\(?:cline|cmidrule(?:\([lr]+\))?)\{\d+-\d+\}"
    rf"|\\sisetup\s*+\{{{_OPTIONS}\}}"
)
_CONTINUED = re.compile(
    r"(?i)\\multicolumn\{\d+\}\{[lcr|]+\}"
    r"\{(?:\\(?:textit|emph|itshape)|[{} ()]|continued|on|from|the|next|previous|page)+\}"
)
# Each style around a cell costs one pass over it.
MOST_STYLES = 8
_STYLES = [
    r"\\(?:text(?:bf|it|rm|tt|sf)?|math(?:bf|rm|it)|boldsymbol|bm|emph)\{(.*)\}",
    rf"\\(?:table)?num(?:\[{_OPTIONS}\])?\{{(.*)\}}",
    r"\\multicolumn\{1\}\{[lcr|]+\}\{(.*)\}",
    r"\{(?:\\(?:bf|bfseries|it|em) )?(.*)\}",
    r"\\bfseries (.*)",
    *(r"\$([^$]*)\$", r"\*\*(.*)\*\*", r"\*([^*]*)\*", r"__(.*)__", r"`([^`]*)`"),
]
_STYLE = re.compile("|".join(_STYLES))


def _without_comments(text: str) -> str:
    return re.sub(r"(\\.)|%.*", lambda found: found[1] or "", text)


def require_no_rounding(text: str) -> None:
    """Refuse an option by which siunitx would print other digits than those of this source."""
    for option in _ROUNDING.findall(_without_comments(text)):
        option = " ".join(option.split())
        raise BdcError(f"with {option} siunitx prints other numbers; round them outwards")


def latex_lines(text: str) -> list[str]:
    """The rows that LaTeX prints, without its comments and its rules."""
    text = _CONTINUED.sub("", _LAYOUT.sub("", _without_comments(text)))
    return re.split(r"\\\\(?:\[[\w.-]*\])?|\\tabularnewline|\n", text)


def unstyled(text: str) -> str:
    """A cell without the styles that enclose the whole of it."""
    for _ in range(MOST_STYLES):
        found = _STYLE.fullmatch(text := text.strip())
        inner = "".join(found.groups("")) if found else text
        # In {a}{b} the first brace does not enclose the whole.
        if not found or -1 in accumulate((x == "{") - (x == "}") for x in inner):
            break
        text = inner
    return text.strip()
