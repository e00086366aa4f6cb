"""The input distribution behind a lower bound, for a designer to read, keep and sample."""

from bisect import bisect
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.errors import naming, require
from bdc_capacity.jobs import arguments
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.store.archive import read_record, write_record

KIND, FORMAT = "finite_state_source", 1
MAX_STATES, SUM_TOLERANCE, MAX_SAMPLE = 1 << 12, 1e-9, 10**9


@dataclass(frozen=True, repr=False)
class FiniteStateSource:
    """A stationary Markov source of input symbols, which `print` shows as a table.

    Args:
        symbols: The input alphabet, with one character for each symbol.
        states: A name for each state. Those of `capacity` are the last symbols that were sent.
        probabilities: In state s, the symbol u is sent with probability `probabilities[s][u]`.
        next_state: The state is then the one with the index `next_state[s][u]`.

    Example:
        >>> from bdc_capacity import FiniteStateSource
        >>> rows, after = [[0, 1], [0.5, 0.5]], [[0, 1], [0, 1]]
        >>> print(FiniteStateSource("01", ["0", "1"], rows, after))
        state  P(0)      P(1)      next states
        0      0.000000  1.000000  - 1
        1      0.500000  0.500000  0 1
    """

    symbols: str
    states: tuple[str, ...]
    probabilities: tuple[tuple[float, ...], ...]
    next_state: tuple[tuple[int, ...], ...]

    def __post_init__(self) -> None:
        symbols = self.symbols
        distinct = isinstance(symbols, str) and 2 <= len(symbols) == len(set(symbols))
        require(distinct, "symbols must be text of two or more distinct characters")
        states = tuple(map(str, arguments.listed(self.states)))
        require(1 <= len(set(states)) == len(states), "the states must have distinct names")
        require(len(states) <= MAX_STATES, f"a source may have at most {MAX_STATES} states")
        object.__setattr__(self, "states", states)
        for name, typed in (("probabilities", arguments.number), ("next_state", arguments.whole)):
            rows = [arguments.listed(row) for row in arguments.listed(getattr(self, name))]
            shaped = [*map(len, rows)] == [len(symbols)] * len(states)
            require(shaped, f"{name} must have a row for each state and a column for each symbol")
            cells = (tuple(typed(f"each entry of {name}", x) for x in row) for row in rows)
            object.__setattr__(self, name, tuple(cells))
        for state, row, after in zip(states, self.probabilities, self.next_state, strict=True):
            sums_to_1 = min(row) >= 0 and abs(sum(row) - 1) <= SUM_TOLERANCE
            require(sums_to_1, f"the row of the state {state!r} is not a distribution")
            known = 0 <= min(after) <= max(after) < len(states)
            require(known, f"a next state of {state!r} is not from 0 to {len(states) - 1}")

    def __repr__(self) -> str:
        return f"<FiniteStateSource of {len(self.states)} states on {self.symbols!r}>"

    def __str__(self) -> str:
        width = max(map(len, ("state", *self.states)))
        headings = (f"P({symbol})".ljust(8) for symbol in self.symbols)
        lines = [["state".ljust(width), *headings, "next states"]]
        for state, row, after in zip(self.states, self.probabilities, self.next_state, strict=True):
            names = (self.states[s] if p else "-" for p, s in zip(row, after, strict=True))
            lines.append([state.ljust(width), *(f"{p:.6f}" for p in row), " ".join(names)])
        return "\n".join("  ".join(line) for line in lines)

    def _stationary(self) -> Floats:
        size = len(self.states)
        moves = np.zeros((size, size))
        np.add.at(moves, (np.arange(size)[:, None], np.array(self.next_state)), self.probabilities)
        equations = np.vstack([moves.T - np.eye(size), np.ones(size)])
        solution, _, rank, _ = np.linalg.lstsq(equations, np.eye(size + 1)[-1], rcond=1e-14)
        require(rank == size, "this source has more than one stationary distribution")
        solution[solution < 1e-14] = 0
        return solution / solution.sum()

    def sample(self, length: int, seed: int | None = None) -> str:
        """Draw an input, starting from the stationary distribution.

        Args:
            length: The number of symbols.
            seed: Equal seeds give equal inputs. None gives a new one each time.

        Returns:
            The input, with one character for each symbol.

        Example:
            >>> from bdc_capacity import FiniteStateSource
            >>> FiniteStateSource("ab", ["s"], [[0, 1]], [[0, 0]]).sample(4, seed=0)
            'bbbb'
        """
        length = arguments.whole("length", length)
        require(0 <= length <= MAX_SAMPLE, f"length must be from 0 to {MAX_SAMPLE:.0e}")
        seed = None if seed is None else arguments.whole("seed", seed)
        require((seed or 0) >= 0, f"the seed must not be negative, but is {seed}")
        random = np.random.default_rng(seed)
        sums = np.cumsum(self.probabilities, axis=1)
        limits = (sums / sums[:, -1:]).tolist()
        state, drawn = int(random.choice(len(self.states), p=self._stationary())), []
        for uniform in random.random(length):
            symbol = bisect(limits[state], uniform)
            drawn.append(self.symbols[symbol])
            state = self.next_state[state][symbol]
        return "".join(drawn)

    def save(self, path: Any) -> None:
        """Write the source as JSON, in the format of docs/reference/formats.md.

        Args:
            path: The file, which `FiniteStateSource.load` reads back.

        Returns:
            None.

        Example:
            >>> import json, pathlib
            >>> from bdc_capacity import FiniteStateSource
            >>> FiniteStateSource("01", ["s"], [[0.25, 0.75]], [[0, 0]]).save("source.json")
            >>> json.loads(pathlib.Path("source.json").read_text())["probabilities"]
            [[0.25, 0.75]]
        """
        write_record(arguments.path("path", path), KIND, format=FORMAT, **vars(self))

    @classmethod
    def load(cls, path: Any) -> "FiniteStateSource":
        """Read a source that `save` or `bdc capacity --save-source` wrote.

        Args:
            path: The file.

        Returns:
            A source that equals the one that was saved.

        Example:
            >>> from bdc_capacity import FiniteStateSource
            >>> source = FiniteStateSource("01", ["s"], [[0.25, 0.75]], [[0, 0]])
            >>> source.save("source.json")
            >>> FiniteStateSource.load("source.json") == source
            True
        """
        path = arguments.path("path", path)
        require(path.is_file(), f"cannot read {path}: there is no such file")
        with naming(path):
            record = read_record(path, FORMAT)
            require(record.text("kind") == KIND, f"its kind is not {KIND!r}")
            arrays = (record.stored(name) for name in ("states", "probabilities", "next_state"))
            return cls(record.text("symbols"), *(array.tolist() for array in arrays))


def certified_source(certificate: Path, symbols: str) -> FiniteStateSource:
    """The witness of a lower bound on any channel, without the states that cannot recur."""
    from bdc_capacity.proof.general.certificate import source_of
    from bdc_capacity.proof.general.source import last_symbols, source_chain

    chain = source_chain(*source_of(read_record(certificate)))
    kept: np.ndarray = np.arange(len(chain.chances))
    while len(reached := np.unique(chain.after[kept][chain.chances[kept] > 0])) < len(kept):
        kept = reached
    names = tuple("".join(symbols[u] for u in last_symbols(chain, state)) for state in kept)
    index = np.zeros(len(chain.chances), np.int64)
    index[kept] = np.arange(len(kept))
    rows, after = chain.chances[kept].tolist(), index[chain.after[kept]].tolist()
    return FiniteStateSource(symbols, names, rows, after)
