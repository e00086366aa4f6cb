"""The file of a channel with states. docs/finite.md has the format."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

from bdc_capacity.channels.reading.labels import require_plain_keys
from bdc_capacity.channels.reading.table import keyed_by_text, normalised
from bdc_capacity.errors import once_each, require
from bdc_capacity.jobs import arguments
from bdc_capacity.proof.finite.draws import insertion_of
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.states import StateMove, StateTable, long_run_shares, require_states
from bdc_capacity.proof.reads.state_table import state_table
from bdc_capacity.store.files import write_text

KIND, FORMAT = "channel_with_states", 1
KEYS = "format", "kind", "insertion", "start", "states"
FORM = (
    '"states" gives, for each state, input and next state, the probabilities of the outputs, as in'
    ' {"good": {"0": {"good": {"0": 0.9}, "bad": {"": 0.1}}, ...}, ...}'
)
START_DIGITS = 12  # of a stationary distribution, so that every CPU reads the same channel
# By state, by an input symbol with any that precede it, and by output string and next state.
Stated = dict[str, dict[str, dict[tuple[str, str], float]]]


def has_states(parsed: Any) -> bool:
    """The keys of any other table are single symbols."""
    return isinstance(parsed, Mapping) and any(key in parsed for key in ("states", "kind"))


def _distribution(name: str, cells: dict[Any, Any], notes: list[str]) -> dict[Any, float]:
    """As `normalised`, but a row that it leaves as typed is divided by its sum too."""
    row = normalised(name, cells, notes)
    total = round(math.fsum(row.values()), 12)
    return {key: row[key] / total for key in sorted(row)}


def _outcomes(state: str, given: Any) -> Iterator[tuple[tuple[str, str], Any]]:
    """Each output string and next state, with its cell. Without a next state, the state stays."""
    for key, value in keyed_by_text(given, FORM).items():
        after, strings = (key, value) if isinstance(value, Mapping) else (state, {key: value})
        yield from (((string, after), cell) for string, cell in keyed_by_text(strings).items())


def _stated(states: Any, notes: list[str]) -> Stated:
    stated, inputs, outputs = dict[str, Any](), set[str](), list[str]()
    for state, table in keyed_by_text(states, FORM).items():
        for word, given in keyed_by_text(table, FORM).items():
            require(word, f"the state {state!r} has an empty input")
            name, cells = f"{word!r} in the state {state!r}", once_each(_outcomes(state, given))
            stated.setdefault(state, {})[word] = _distribution(name, cells, notes)
            inputs.add(word[-1])
            outputs += [string for string, _ in cells]
    require(stated, FORM)
    require_plain_keys(inputs, outputs)
    return stated


def _remembering(state: str, context: str) -> str:
    return f"{state} after {context}" if context else str(state)


def _longest_ending(word: str, among: Iterable[str]) -> str:
    return max((each for each in among if word.endswith(each)), key=len, default="")


def _with_contexts(stated: Stated) -> tuple[tuple[StateMove, ...], dict[str, str]]:
    """Give each state a copy for each stretch of preceding input that matters.

    Also returns the stated name of each copy.
    """
    words, moves = {word for rows in stated.values() for word in rows}, []
    contexts = {word[:end] for word in words for end in range(len(word))}
    origins = {_remembering(state, context): state for state in stated for context in contexts}
    require(len(origins) == len(stated) * len(contexts), "no state's name may contain ' after '")
    for state, context, symbol in product(stated, contexts, {*"".join(words)}):
        word, later = (_longest_ending(context + symbol, x) for x in (stated[state], contexts))
        require(word, f"the state {state!r} has no row for the input {symbol!r}")
        for (string, after), probability in stated[state][word].items():
            require(after in stated, f"the state {after!r} is used but not defined")
            move = _remembering(state, context), symbol, str(string), _remembering(after, later)
            moves.append(StateMove(*move, probability))
    return tuple(sorted(moves)), origins


def _stationary_start(moves: tuple[StateMove, ...], origins: dict[str, str]) -> dict[str, float]:
    """Of the stated states, for a uniform input."""
    found = []
    for first in sorted({*origins.values()}):
        require_states(table := StateTable(((first, 1.0),), moves))
        shares = dict.fromkeys(origins.values(), 0.0)
        for name, share in long_run_shares(table).items():
            shares[origins[name]] += share
        found.append(shares)
    is_unique = all(abs(each[x] - found[0][x]) < 1e-9 for each in found for x in each)
    require(is_unique, 'these states have more than one stationary distribution; give "start"')
    return {name: round(share, START_DIGITS) for name, share in found[0].items()}


def read_state_channel(parsed: Any, max_run: int | None, notes: list[str]) -> Channel:
    fields = keyed_by_text(parsed)
    is_ours = fields.get("kind") == KIND and "format" in fields
    require(is_ours, f'a channel with states begins "format": {FORMAT}, "kind": "{KIND}"')
    later = f"it has format {fields['format']}, and this release reads format {FORMAT}"
    require(str(fields["format"]) == str(FORMAT), later)
    for key in fields:
        require(key in KEYS, f"the key {key[:40]!r} is unknown; the keys are {', '.join(KEYS)}")
    moves, origins = _with_contexts(_stated(fields.get("states"), notes))
    start = fields["start"] if "start" in fields else _stationary_start(moves, origins)
    form = '"start" names a state, or gives each its probability'
    cells = keyed_by_text({start: 1} if isinstance(start, str) else start, form)
    shares = tuple((str(state), x) for state, x in _distribution('"start"', cells, notes).items())
    return Channel(
        alphabet=len({move.symbol for move in moves}),
        model="states",
        insertion=arguments.number("insertion", fields.get("insertion", 0)),
        max_run=max_run,
        states=StateTable(shares, moves),
    )


def write_state_channel(path: Path, channel: Channel, symbols: str) -> None:
    """Write a channel of one of the models, with these letters for its symbols 0, 1, ..."""
    require(channel.max_insertions is None, "a channel with states has no limit on insertions")
    table, letters = state_table(channel), str.maketrans("".join(channel.symbols()[0]), symbols)
    states: dict[str, dict[str, dict[str, dict[str, float]]]] = {}
    for state, symbol, string, after, probability in sorted(table.moves):
        row = states.setdefault(state, {}).setdefault(symbol.translate(letters), {})
        row.setdefault(after, {})[string.translate(letters)] = float(probability)
    head = {"format": FORMAT, "kind": KIND, "insertion": insertion_of(channel)}
    fields = head | {"start": dict(table.start), "states": states}
    write_text(path, json.dumps(fields, indent=1) + "\n")
