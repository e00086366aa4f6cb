"""A channel as it is stated, and as the probabilities of its strings. docs/proof-general.md."""

import hashlib
import json
import math
import pkgutil
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.general.states import StateTable, require_states

MODELS = "davey-mackay", "gallager"
RATES, LIMITS = ("deletion", "insertion", "substitution"), ("max_insertions", "max_run")
COLUMNS = "alphabet", "model", *RATES, *LIMITS  # what a row of a table says of a channel
MAX_INPUTS, MAX_OUTPUTS, MAX_STRINGS = 8, 16, 1 << 16
LEAST_CHANCE, SUM_TOLERANCE = 1e-15, 1e-6
TableEntry = tuple[str, str, float]  # an input symbol, an output string, and its probability
NO_MEMORY = (
    "we have no proved bound on the capacity of a channel with bursts or states; try `bdc finite`"
)


class Rates(NamedTuple):
    deletion: float
    insertion: float
    substitution: float


class Strings(NamedTuple):
    """by_length[k][u, s] is W(s|u), where s has k digits and its first symbol is the highest.

    Each probability has at most 4 roundings. The capacity of this channel is within `charge` of
    that of the stated one.
    """

    inputs: int
    outputs: int
    by_length: list[Floats]
    max_run: int  # 0 for no limit
    charge: float = 0.0

    @property
    def longest(self) -> int:
        return len(self.by_length) - 1

    def entropies(self) -> Floats:
        """H(W(.|u)) for each u."""
        return entropy_terms(np.hstack(self.by_length)).sum(axis=1)


@dataclass(frozen=True)
class Channel:
    """A channel that replaces each input symbol by a random string.

    The strings are independent, unless the channel has a `burst` or `states`. `capacity` does not
    take such a channel.

    Args:
        alphabet: The number of input symbols, from 2 to 8.
        model: "davey-mackay" or "gallager", which differ in how they insert. A channel from
            `read_channel` has "table" or "states".
        deletion: The probability of a deletion. A channel from a table has None for all three
            rates, and one with states for all but `insertion`.
        insertion: The probability of an insertion.
        substitution: The probability of a substitution, given that the symbol is sent.
        max_insertions: The most insertions before one symbol, or None for no limit.
        max_run: The longest run of one symbol in the input, or None for no limit.
        table: Each (input symbol, output string, probability), as `read_channel` gives them.
        burst: The probability of a deletion right after a deletion. `deletion` is then the mean
            over all positions. None makes the deletions independent.
        states: The states of a channel with memory, as `read_channel` gives them.

    Example:
        >>> from bdc_capacity import Channel
        >>> Channel(alphabet=4, deletion=0.01, max_run=3).name
        'q4_davey-mackay_0.01_0.0_0.0_run3'
    """

    alphabet: int = 2
    model: str = MODELS[0]
    deletion: float | None = 0.0
    insertion: float | None = 0.0
    substitution: float | None = 0.0
    max_insertions: int | None = None
    max_run: int | None = None
    table: tuple[TableEntry, ...] = ()
    burst: float | None = None
    states: StateTable | None = None

    def __post_init__(self) -> None:
        is_read = isinstance(self.table, tuple) and isinstance(self.states, StateTable | None)
        require(is_read, "make the Channel of a table with read_channel")
        for name in ("alphabet", *RATES, *LIMITS, "burst"):
            if (value := getattr(self, name)) is not None or name == "alphabet":
                object.__setattr__(self, name, _plain_number(name, value))
        symbols = f"an alphabet must have 2 to {MAX_INPUTS} symbols, not {self.alphabet}"
        require(2 <= self.alphabet <= MAX_INPUTS, symbols)
        require(self.max_run is None or self.max_run >= 1, "max_run must be at least 1")
        require(not (self.table and self.states), "give a table or states, and not both")
        models = ("table",) if self.table else ("states",) if self.states else MODELS
        require(self.model in models, f"unknown model {self.model!r}")
        for name in RATES:
            if not (self.model in MODELS or (self.states and name == "insertion")):
                require(not getattr(self, name), f"a table takes no {name}")
                object.__setattr__(self, name, None)
                continue
            rate = _plain_number(name, getattr(self, name))
            require(0 <= rate <= 1, f"{name} must be in [0, 1], not {rate:g}")
            require(not 0 < rate < LEAST_CHANCE, f"{name} must be 0, or at least {LEAST_CHANCE:g}")
        require(self._sent >= 0, "deletion and insertion add up to more than 1")
        sends = self.rates.insertion < 1 or self.model == "gallager"
        require(sends, "with an insertion of 1 no symbol is ever sent")
        if self.model == "davey-mackay":
            require((self.max_insertions or 0) >= 0, "max_insertions must not be negative")
        else:
            require(self.max_insertions is None, "only davey-mackay takes max_insertions")
        if self.table:
            self._require_table()
            object.__setattr__(self, "table", tuple(sorted(self.table)))
        if self.states:
            self._require_symbols()
            require_states(self.states)
        if self.burst is not None:
            self._require_burst(self.burst)

    @property
    def rates(self) -> Rates:
        """For arithmetic: 0 stands for each rate that a table or its states do not have."""
        return Rates(self.deletion or 0.0, self.insertion or 0.0, self.substitution or 0.0)

    @property
    def has_memory(self) -> bool:
        return self.burst is not None or self.states is not None

    @property
    def deleted(self) -> Fraction:
        """The probability that an input symbol of one of the MODELS is deleted."""
        restarts = exact(self.rates.insertion) if self.model == "davey-mackay" else 0
        return exact(self.rates.deletion) / (1 - restarts)

    def _require_burst(self, burst: float) -> None:
        require(self.model in MODELS, "a table takes no burst; give it states instead")
        require(0 <= burst < 1, f"burst must be at least 0 and below 1, not {burst:g}")
        require(self.deleted < 1, "with a burst, some symbols must be sent")
        fits = self.deleted * (2 - exact(burst)) <= 1
        require(fits, f"with so many deletions, burst cannot be as small as {burst:g}")

    @property
    def _sent(self) -> Fraction:
        return 1 - exact(self.rates.deletion) - exact(self.rates.insertion)

    def _pairs(self) -> list[tuple[str, str]]:
        """Each input symbol of a table or of its states, with each of its output strings."""
        moves = self.states.moves if self.states else ()
        return [entry[:2] for entry in self.table] + [(x.symbol, x.string) for x in moves]

    def symbols(self) -> tuple[list[str], list[str]]:
        """The inputs and the outputs, in the order in which they are numbered."""
        if self.model in MODELS:
            return [*map(str, range(self.alphabet))], [*map(str, range(self.alphabet))]
        outputs = {symbol for _, string in self._pairs() for symbol in string}
        return sorted({symbol for symbol, _ in self._pairs()}), sorted(outputs)

    def _require_symbols(self) -> None:
        inputs, outputs = self.symbols()
        require(len(inputs) == self.alphabet, "the table does not have the alphabet's symbols")
        require(
            len(outputs) <= MAX_OUTPUTS, f"a table may have at most {MAX_OUTPUTS} output symbols"
        )
        require(len(outputs) > 1 or not self.insertion, "insertions need two output symbols")
        limit = longest_string(max(2, len(outputs)))
        for symbol, string in self._pairs():
            require(len(symbol) == 1, f"the input symbol {symbol!r} is not one character")
            where = f"{string[:40]!r} from {symbol!r}"
            require(len(string) <= limit, f"{where} is too long: {limit} at most for these outputs")

    def _require_table(self) -> None:
        self._require_symbols()
        require(len({entry[:2] for entry in self.table}) == len(self.table), "a string is repeated")
        for symbol, string, chance in self.table:
            where = f"{string[:40]!r} from {symbol!r}"
            require(
                LEAST_CHANCE <= chance <= 1, f"the probability of {where} is not from 1e-15 to 1"
            )
        for symbol in self.symbols()[0]:
            total = math.fsum(chance for given, _, chance in self.table if given == symbol)
            require(abs(total - 1) <= SUM_TOLERANCE, f"the row of {symbol!r} sums to {total:.9g}")

    def row(self) -> dict[str, Any]:
        """Its COLUMNS, and any burst. A table has no rates, and its hash stands in its model."""
        row = {name: getattr(self, name) for name in COLUMNS}
        if self.model in MODELS:
            return row if self.burst is None else row | {"burst": self.burst}
        stated = json.dumps(self.table or [self.insertion, self.states])
        digest = hashlib.sha256(stated.encode()).hexdigest()[:32]
        return row | {"model": f"{self.model} {digest}"} | dict.fromkeys(RATES)

    @property
    def name(self) -> str:
        """For its files. It has no symbol of a user's table."""
        prefixes = {"alphabet": "q", "max_insertions": "insertions", "max_run": "run"}
        prefixes["burst"] = "burst"
        stated = {name: value for name, value in self.row().items() if value is not None}
        words = (f"{prefixes.get(name, '')}{value}" for name, value in stated.items())
        return "_".join(words).replace(" ", "_")

    def transmit(self, strand: str, reads: int = 1, seed: int | None = None) -> list[str]:
        """Draw reads of a strand, by the sampler behind the sampled bounds.

        Args:
            strand: Text in the input symbols, which must keep `max_run`. A channel on four symbols
                also takes A, C, G and T, and then gives them.
            reads: The number of independent reads.
            seed: The same whole number gives the same reads. By default each call draws anew.

        Returns:
            The reads, as text.

        Example:
            >>> from bdc_capacity import Channel
            >>> Channel(alphabet=4, deletion=0.2).transmit("ACGTACGTAC", reads=2, seed=1)
            ['AGTATAC', 'ACGTACTAC']
        """
        # By its name, so that no proof imports the simulator and no job's hash covers it.
        transmit = pkgutil.resolve_name("bdc_capacity.sequencing.simulation.transmit")
        return transmit(self, strand, reads, seed)

    def strings(self, cut: int = 0) -> Strings:
        """Davey and MacKay's insertions stop at `cut`, and what that removes is charged.

        Every proved bound starts here, so none can mistake a channel with memory for one without.
        """
        require(not self.has_memory, NO_MEMORY)
        if self.table:
            return self._table_strings()
        q, d, i, s = self.alphabet, *map(exact, self.rates)
        noise = np.where(np.eye(q), float(1 - s), float(s / (q - 1)))
        if self.model == "gallager":
            chances = [np.full((q, 1), float(d)), float(self._sent) * noise]
            chances += [np.full((q, q * q), float(i / q**2))] * bool(i)
            return Strings(q, q, chances, self.max_run or 0)
        limit = math.inf if self.max_insertions is None else self.max_insertions
        require(
            0 <= cut <= (limit if i else 0) and cut < longest_string(q), "the cut is out of range"
        )
        chances = [np.zeros((q, q**k)) for k in range(cut + 2)]
        for k in range(cut + 1):
            each = (i / q) ** k / (1 - i if k == cut else 1)  # of the strings of k insertions
            chances[k] += float(each * d)
            chances[k + 1] += float(each * self._sent) * np.tile(noise, q**k)
        removed = i ** (cut + 1) / (1 - i) if cut < limit else 0
        return Strings(q, q, chances, self.max_run or 0, _marks((1 - d) / (1 - i), removed))

    def _table_strings(self) -> Strings:
        inputs, outputs = self.symbols()
        size, longest = max(2, len(outputs)), max(1, *(len(entry[1]) for entry in self.table))
        chances = [np.zeros((len(inputs), size**k)) for k in range(longest + 1)]
        totals = {u: sum(exact(x) for symbol, _, x in self.table if symbol == u) for u in inputs}
        for symbol, string, chance in self.table:
            number = sum(outputs.index(y) * size**j for j, y in enumerate(reversed(string)))
            chances[len(string)][inputs.index(symbol), number] = exact(chance) / totals[symbol]
        return Strings(len(inputs), size, chances, self.max_run or 0)


def _plain_number(name: str, value: Any) -> float | int:
    """Python's own float for a rate and int for the rest, so that equal channels print alike."""
    is_rate = name in (*RATES, "burst")
    kind = "number" if is_rate else "whole number"
    real = isinstance(value, Real)
    fits = real and (abs(value) < 1e30 if is_rate else value % 1 == 0)
    require(fits, f"{name} must be a {kind}, not {str(value)[:40]!r}")
    return float(value) + 0.0 if is_rate else int(value)


def longest_string(outputs: int) -> int:
    return max(k for k in range(17) if outputs**k <= MAX_STRINGS)


def _marks(symbols: Fraction, marked: Fraction | int) -> float:
    """At least symbols h(marked / symbols), since h(p) <= p log(e/p)."""
    if not marked:
        return 0.0
    logarithm = math.log2(symbols / marked)
    return float(marked) * (logarithm + math.log2(math.e)) * (1 + 1e-12)
