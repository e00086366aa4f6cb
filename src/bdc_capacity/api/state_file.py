"""The file of a channel with states. docs/finite.md has the format."""

import json
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bdc_capacity.api import arguments
from bdc_capacity.errors import BdcError, require
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.any_channel.states import (
    StateMove,
    StateTable,
    long_run_shares,
    require_states,
)
from bdc_capacity.proof.finite.draws import insertion_of
from bdc_capacity.proof.reads.state_table import state_table
from bdc_capacity.store.channel_file import Rows, keyed_by_text, normalised_entries
from bdc_capacity.store.channel_labels import string_warnings
from bdc_capacity.store.files import write_text

log = logging.getLogger(__name__)
KIND, FORMAT = "channel_with_states", 1
KEYS = "format", "kind", "insertion", "start", "states"
FORM = (
    '"states" gives, for each state, input and next state, the probabilities of the outputs, as in'
    ' {"good": {"0": {"good": {"0": 0.9}, "bad": {"": 0.1}}, ...}, ...}'
)
START_DIGITS = 12  # of a stationary distribution, so that every CPU reads the same channel


def has_states(parsed: Any) -> bool:
    """The keys of any other table are single symbols."""
    return isinstance(parsed, Mapping) and any(key in parsed for key in ("states", "kind"))


def _normalised(rows: Rows, warnings: list[str], text: str) -> tuple[tuple[str, str, float], ...]:
    """By the rules for the rows of any table, and exactly."""
    reading = normalised_entries(rows, warnings, text)
    for message in reading.warnings + reading.normalised:
        log.warning("%s", message)
    totals = dict.fromkeys(rows, 0.0)
    for row, _, probability in reading.entries:
        totals[row] += probability
    return tuple((row, key, x / round(totals[row], 12)) for row, key, x in reading.entries)


def _stated_moves(states: Any, text: str) -> list[StateMove]:
    """As they are written. Their `symbol` may be an input symbol after some that precede it."""
    rows: Rows = {}
    meanings = {}
    for state, table in keyed_by_text(states, FORM).items():
        for word, outcomes in keyed_by_text(table, FORM).items():
            require(word, f"the state {state!r} has an empty input")
            row = rows.setdefault(name := f"{word} in the state {state}", {})
            for key, value in keyed_by_text(outcomes, FORM).items():
                # Without a next state, the state stays.
                after, strings = (
                    (key, value) if isinstance(value, Mapping) else (state, {key: value})
                )
                for string, cell in keyed_by_text(strings).items():
                    label = f"{string} -> {after}"
                    require(label not in row, f"{string!r} is repeated for {name}")
                    row[label], meanings[name, label] = cell, (state, word, string, after)
    require(meanings, FORM)
    inputs = [*{word[-1] for _, word, _, _ in meanings.values()}]
    warnings = string_warnings(inputs, [string for _, _, string, _ in meanings.values()])
    entries = _normalised(rows, warnings, text)
    return [StateMove._make((*map(str, meanings[row, label]), x)) for row, label, x in entries]


def _remembering(state: str, context: str) -> str:
    return f"{state} after {context}" if context else state


def _longest_ending(word: str, among: set[str]) -> str:
    return max((each for each in among if word.endswith(each)), key=len, default="")


def _with_contexts(stated: list[StateMove]) -> tuple[tuple[StateMove, ...], dict[str, str]]:
    """Give each state a copy for each stretch of preceding input that matters.

    Also returns the stated name of each copy.
    """
    states, words = sorted({x.state for x in stated}), {x.symbol for x in stated}
    contexts = {word[:end] for word in words for end in range(len(word))}
    origins = {_remembering(state, context): state for state in states for context in contexts}
    require(len(origins) == len(states) * len(contexts), "no state's name may contain ' after '")
    moves = []
    for state in states:
        own = [move for move in stated if move.state == state]
        for context, symbol in ((x, y) for x in contexts for y in {*"".join(words)}):
            word = _longest_ending(context + symbol, {move.symbol for move in own})
            require(word, f"the state {state!r} has no row for the input {symbol!r}")
            later = _longest_ending(context + symbol, contexts)
            moves += [
                StateMove(
                    _remembering(state, context), symbol, string, _remembering(after, later), x
                )
                for _, stated_word, string, after, x in own
                if stated_word == word
            ]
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


def read_state_channel(parsed: Mapping[Any, Any], text: str, max_run: int | None) -> Channel:
    fields = keyed_by_text(parsed)
    is_ours = fields.get("kind") == KIND and "format" in fields
    require(is_ours, f'a channel with states begins "format": {FORMAT}, "kind": "{KIND}"')
    later = f"it has format {fields['format']}, and this release reads format {FORMAT}"
    require(str(fields["format"]) == str(FORMAT), later)
    for key in fields:
        require(key in KEYS, f"the key {key[:40]!r} is unknown; the keys are {', '.join(KEYS)}")
    stated = _stated_moves(fields.get("states"), text)
    if undefined := {move.after for move in stated} - {move.state for move in stated}:
        raise BdcError(f"the state {min(undefined)!r} is used but not defined")
    moves, origins = _with_contexts(stated)
    start = fields["start"] if "start" in fields else _stationary_start(moves, origins)
    shares = keyed_by_text(
        {start: 1} if isinstance(start, str) else start,
        '"start" names a state, or gives each its probability',
    )
    first = tuple((name, x) for _, name, x in _normalised({"start": shares}, [], text))
    return Channel(
        alphabet=len({move.symbol for move in moves}),
        model="states",
        insertion=arguments.number("insertion", fields.get("insertion", 0)),
        max_run=max_run,
        states=StateTable(first, moves),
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
    write_text(
        path, json.dumps(head | {"start": dict(table.start), "states": states}, indent=1) + "\n"
    )
