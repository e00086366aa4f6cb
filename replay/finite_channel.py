"""The channel of a `finite_converse` certificate, with any bursts or states, in exact fractions."""

from collections import defaultdict
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from any_channel_model import MOST_STRINGS, Law, named_laws, table_laws
from certificate import Fields, require

Pair = tuple[int, int]  # a state c and the next one c'


class Machine(NamedTuple):
    """A memoryless channel has one state."""

    first: list[Fraction]  # π
    laws: dict[Pair, list[Law]]  # W(s, c' | c, u), as laws[c, c'][u][s]
    outputs: int  # A


def burst_moves(fields: Fields, inputs: int) -> Machine:
    """Without Davey and MacKay's insertions. State 0 follows a deletion, and state 1 does not."""
    plain, burst = named_laws(fields, inputs, 0), fields.number("burst", 0, 1)
    mean = plain[0].get((), Fraction(0))
    require(mean < 1 and mean * (2 - burst) <= 1, "burst does not fit the deletions")
    laws: dict[Pair, list[Law]] = {}
    for c, deleted in enumerate((burst, mean * (1 - burst) / (1 - mean))):
        laws[c, 0] = [{(): deleted} for _ in plain]
        scale = (1 - deleted) / (1 - mean)
        laws[c, 1] = [{s: p * scale for s, p in law.items() if s} for law in plain]
    return Machine([mean, 1 - mean], laws, inputs)


def listed(fields: Fields, key: str, texts: int) -> list[Any]:
    """Rows of so many texts and a probability."""
    rows = fields[key]
    shaped = (isinstance(row, list) and [*map(type, row[:-1])] == [str] * texts for row in rows)
    require(isinstance(rows, list) and all(shaped), f"a row of {key} is misshapen")
    return [(*row[:-1], Fields([(key, row[-1])]).number(key, 0, 2)) for row in rows]


def stated_moves(fields: Fields, inputs: int) -> Machine:
    """Without the insertions. Each distribution is divided by its sum."""
    rows, firsts = listed(fields, "moves", 4), listed(fields, "first_states", 1)
    names, symbols = (sorted({row[k] for row in rows}) for k in (0, 1))
    letters = sorted({y for row in rows for y in row[2]})
    totals: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    require(len(symbols) == inputs, "alphabet must count the inputs of moves")
    require(len(names) <= 64, "there are too many states")
    for c, u, *_, p in rows:
        totals[c, u] += p
    pairs = product(range(len(names)), repeat=2)
    laws: dict[Any, list[Law]] = {pair: [defaultdict(Fraction) for _ in symbols] for pair in pairs}
    for c, u, s, after, p in rows:
        law = laws[names.index(c), names.index(after)][symbols.index(u)]
        law[tuple(map(letters.index, s))] += p / totals[c, u]
    total = sum(p for _, p in firsts)
    first = [Fraction(sum(p for c, p in firsts if c == name), total) for name in names]
    return Machine(first, laws, max(len(letters), 2))


def after_insertions(law: Law, i: Fraction, outputs: int, most: int) -> Law:
    """Up to `most` uniform symbols come first, each time with probability i."""
    require(outputs**most <= MOST_STRINGS, "there are too many strings")
    found: Law = defaultdict(Fraction)
    for k in range(most + 1):
        each = (i / outputs) ** k * (1 if k == most else 1 - i)
        for inserted, (s, p) in product(product(range(outputs), repeat=k), law.items()):
            found[inserted + s] += each * p
    return found


def stated_machine(fields: Fields) -> tuple[Machine, int]:
    """The stated W on the strings of at most `longest` symbols, and the longest that is listed."""
    inputs, longest = fields.integer("alphabet", 2, 8), fields.integer("longest", 0, 16)
    model, limited = fields["model"], "max_insertions" in fields
    require(model in ("davey-mackay", "gallager", "table", "states"), "the model is unknown")
    require(model == "davey-mackay" or not limited, "this model has no max_insertions")
    require(model in ("davey-mackay", "gallager") or "burst" not in fields, "a table has no burst")
    require((model == "states") == ("moves" in fields), "only the model states has moves")
    # A limit of `longest` + 1 insertions changes the probability of no string that is kept.
    most = min(fields.integer("max_insertions", 0, 2**62) if limited else 17, longest + 1)
    if model == "states" or "burst" in fields:
        first, moves, outputs = (stated_moves if model == "states" else burst_moves)(fields, inputs)
        i = fields.number("insertion", 0, 1) * (model != "gallager")
        laws = {
            pair: [after_insertions(law, i, outputs, most if i else 0) for law in each]
            for pair, each in moves.items()
        }
    else:
        is_table = model == "table"
        plain = (
            table_laws(fields, inputs) if is_table else (named_laws(fields, inputs, most), inputs)
        )
        first, laws, outputs = [Fraction(1)], {(0, 0): plain[0]}, plain[1]
        longest = min(longest, max(len(s) for law in plain[0] for s in law))
    require(outputs <= 256 and outputs**longest <= MOST_STRINGS, "there are too many strings")
    kept = {
        pair: [{s: p for s, p in law.items() if p and len(s) <= longest} for law in each]
        for pair, each in laws.items()
    }
    return Machine(first, kept, outputs), longest
