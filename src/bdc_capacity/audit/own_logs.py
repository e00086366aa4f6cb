"""Knowing our own logs and verdicts, whose messages claim nothing, from any other text.

A job writes check digits above each line of its log (see progress.py), so no message need be known
here. Releases 1.0 to 1.2 wrote none. Their messages are listed below, and that list is closed.
"""

import re

from bdc_capacity.audit.column_names import hints_at_a_bound
from bdc_capacity.progress import SEAL, seal, sealed

# A # is a whole number, and a * is a path or the cause of an error.
_RELEASED_MESSAGES = """\
working
# of # hold: *
certificate # of #: *
solving (#,#), whose witness was left out
iteration #, gap #.#e#
iteration #, gap inf
# inputs, gap #.#e#
# inputs, gap inf
row entropies, part # of #
row entropies, # of #
bounds on the row entropies by the prefix, part # of #
bounds on the row entropies by the window, part # of #
sieving the inputs, part # of #
resuming with # of # parts of the row entropies
resuming from iteration #
resuming from *
ignoring checkpoint *
ignoring the checkpoint of the iteration: it does not fit the cell
going on without a new checkpoint: *
going on without the kernel cache in *
replacing damaged kernels in *
bounding on a window of # bits
iteration #: U is about #.# on the fit's window
step # of the search for an upper bound: near #.#
step # of # of the search for an upper bound
step # of # of the search for a lower bound
deepening the lower bound
proving the lower bound
proving the upper bound
searching for the lower bound
searching for the upper bound
searching for a law of run lengths
bounding the rate of your law
bounding the rate of your source of bits
bounding the rate of your source of runs
choosing where to cut the sums for your source of runs
error: *"""
_RELEASED_LINES = [
    *(start + text for text in _RELEASED_MESSAGES.split("\n") for start in ("# s: ", "bdc: ")),
    "all hold: # certificates, # tables",
    "all hold: # certificates, # tables; # file with numbers not checked",
    "all hold: # certificates, # tables; # files with numbers not checked",
    "# files of our own state no bound",
    "solved anew and checked, as their witnesses were left out: (#,#)",
]
_FIXED = {line for line in _RELEASED_LINES if not line.endswith("*")}
_OPEN = re.compile(
    "|".join(
        re.escape(line[:-1]).replace(r"\#", r"\d+") for line in _RELEASED_LINES if line[-1] == "*"
    )
)


def may_state_a_bound(text: str) -> bool:
    """Of free text such as a path or a name: by a sign, a fraction, or a number beside a hint."""
    words = text.casefold().split()
    paths = [index for index, word in enumerate(words) if re.search("/[a-z]", word)]
    prose = " ".join(words[: paths[0]] + words[paths[-1] + 1 :] if paths else words)
    hinted = hints_at_a_bound(prose) or re.search(r"\bat (most|least)\b|\bc ?[(_]", prose)
    number = re.search(r"\d" if hinted else r"(?<![\w.])\d*[.,/]\d", prose)
    return bool(re.search("[<>=\u2264\u2265]", text) or (len(words) > 1 and number))


def _is_released(line: str, is_cut: bool) -> bool:
    shape = re.sub(r"( \(#,#\))+", " (#,#)", re.sub(r"[+-]?\d+", "#", line))
    if is_cut and any(each.startswith(re.sub("[+-]$", "", shape)) for each in _RELEASED_LINES):
        return True
    start = _OPEN.match(line)
    return shape in _FIXED or bool(start and not may_state_a_bound(line[start.end() :]))


def _is_sealed(digits: bytes, line: bytes, is_cut: bool) -> bool:
    """The digits of a line's beginning are the beginning of its digits."""
    if len(digits) <= len(line):
        return False
    checked = len(SEAL) + len(line)
    return digits[:checked] == seal(line)[:checked] if is_cut else digits == seal(line)


def is_own_log(data: bytes) -> bool:
    """Whether we wrote every line. The last may be cut off anywhere, as when a job is killed."""
    lines, index = data.replace(b"\r\n", b"\n").split(b"\n"), 0
    last = len(lines) - 1  # what follows the last newline
    while index < last:
        if re.fullmatch(SEAL + rb"[0-9a-f]+", lines[index]):
            if not _is_sealed(lines[index], lines[index + 1], index + 1 == last):
                return False
            index += 1
        elif not _is_released(lines[index].decode(errors="replace"), is_cut=False):
            return False
        index += 1
    if index > last or re.fullmatch(SEAL + rb"[0-9a-f]*", lines[last]):
        return True
    return _is_released(lines[last].decode(errors="replace"), is_cut=True)


def as_own_log(text: str) -> str:
    """The text as a file that `is_own_log` accepts. A line that a release wrote too stays plain."""
    lines = text.split("\n")
    return "".join(f"{x}\n" if _is_released(x, is_cut=False) else sealed(x) for x in lines)
