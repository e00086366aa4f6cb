"""Tables as text for a person or a paper: CSV, Markdown and LaTeX."""

import re
from collections.abc import Callable

from bdc_capacity.store.delimited import NUMBER, as_csv

TextRows = list[list[str]]
# An underscore within a word is no markup in Markdown.
_MARKDOWN_MARKUP = re.compile(r"[\\`*|\[\]<>&~$]|(?<![^\W_])_|_(?![^\W_])")
_LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[*`"}  # options of \\, and ligatures
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " "}
)


def _markdown_cell(cell: str) -> str:
    return _MARKDOWN_MARKUP.sub(r"\\\g<0>", cell).replace("\n", " ")


def as_markdown(headings: list[str], rows: TextRows) -> str:
    """The headings may have LaTeX's dollars. A cell is shown as it is, whatever it holds."""
    lines = [[text.replace("$", "") for text in headings], ["---:"] * len(headings)]
    lines += [[*map(_markdown_cell, row)] for row in rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _latex_cell(cell: str) -> str:
    if NUMBER.fullmatch(cell):
        return f"${cell}$"
    return re.sub("-(?=-)", "-{}", cell.translate(_LATEX_ESCAPES)) or "--"


def as_latex(headings: list[str], rows: TextRows) -> str:
    """The headings are LaTeX. A cell is set as a number, or else shown as it is."""
    body = [" & ".join(map(_latex_cell, row)) + r" \\" for row in rows]
    head = " & ".join(headings) + r" \\"
    begin = r"\begin{tabular}{" + "r" * len(headings) + "}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


FORMATS: dict[str, Callable[[list[str], TextRows], str]] = {
    "csv": as_csv,
    "markdown": as_markdown,
    "latex": as_latex,
}
