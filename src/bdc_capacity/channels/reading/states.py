"""The file of a channel with states. docs/finite.md has the format."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bdc_capacity.channels.reading.labels import require_plain_keys
from bdc_capacity.channels.reading.table import Rows, keyed_by_text, normalised
from bdc_capacity.errors import BdcError, require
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


def has_states(parsed: Any) -> bool:
    """The keys of any other table are single symbols."""
    return isinstance(parsed, Mapping) and any(key in parsed for key in ("states", "kind"))


def _distributions(cells: Rows) -> tuple[Rows, list[str]]:
    """As `normalised`, but a row that it leaves as typed is divided by its sum too."""
    rows, notes = normalised(cells)
    for name, row in rows.items():
        total = round(sum(row[key] for key in sorted(row)), 12)
        rows[name] = {key: row[key] / total for key in sorted(row)}
    return rows, notes


def _stated_moves(states: Any) -> tuple[list[StateMove], list[str]]:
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
    inputs = {word[-1] for _, word, _, _ in meanings.values()}
    require_plain_keys(inputs, [string for _, _, string, _ in meanings.values()])
    rows, notes = _distributions(rows)
    moves = ((*map(str, meanings[name, y]), x) for name in rows for y, x in rows[name].items())
    return [*map(StateMove._make, moves)], notes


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


def read_state_channel(parsed: Any, max_run: int | None) -> tuple[Channel, list[str]]:
    """With notes of the rows that were normalised."""
    fields = keyed_by_text(parsed)
    is_ours = fields.get("kind") == KIND and "format" in fields
    require(is_ours, f'a channel with states begins "format": {FORMAT}, "kind": "{KIND}"')
    later = f"it has format {fields['format']}, and this release reads format {FORMAT}"
    require(str(fields["format"]) == str(FORMAT), later)
    for key in fields:
        require(key in KEYS, f"the key {key[:40]!r} is unknown; the keys are {', '.join(KEYS)}")
    stated, notes = _stated_moves(fields.get("states"))
    if undefined := {move.after for move in stated} - {move.state for move in stated}:
        raise BdcError(f"the state {min(undefined)!r} is used but not defined")
    moves, origins = _with_contexts(stated)
    start = fields["start"] if "start" in fields else _stationary_start(moves, origins)
    shares = keyed_by_text(
        {start: 1} if isinstance(start, str) else start,
        '"start" names a state, or gives each its probability',
    )
    rows, start_notes = _distributions({"start": shares})
    channel = Channel(
        alphabet=len({move.symbol for move in moves}),
        model="states",
        insertion=arguments.number("insertion", fields.get("insertion", 0)),
        max_run=max_run,
        states=StateTable(tuple(rows["start"].items()), moves),
    )
    return channel, notes + start_notes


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
