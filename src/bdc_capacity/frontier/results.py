"""What `bounds` and `certify` return."""

from collections.abc import Sequence
from dataclasses import dataclass

from bdc_capacity.jobs.results import Certified, plain
from bdc_capacity.numerics.rounding import DIGITS, show_lower, show_upper
from bdc_capacity.store.printing import FORMATS


@dataclass(frozen=True)
class Bounds(Certified):
    """Proved bounds lower <= C(d) <= upper, as `bounds` and `certify` return them.

    Attributes:
        d: The deletion probability.
        lower: The lower bound on the capacity, in bits per input bit.
        upper: The upper bound, in bits per input bit.
        lower_method: The method of the lower bound. `bdc bounds --help` lists the methods.
        upper_method: The method of the upper bound.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.bounds("1/2")
        >>> found.d, 0.1 < found.lower < found.upper < 0.2
        (0.5, True)
    """

    d: float
    lower: float
    upper: float
    lower_method: str
    upper_method: str

    def _shown(self, digits: int | None) -> tuple[str, str]:
        return show_lower(self.lower, digits or DIGITS), show_upper(self.upper, digits or DIGITS)

    def text(self, digits: int | None = None) -> str:
        line = f" <= C({self.d}) <= ".join(self._shown(digits))
        methods = f"lower: {self.lower_method}", f"upper: {self.upper_method}"
        return "\n".join([line, *methods, *self.certificate_lines()])

    @classmethod
    def table(cls, results: Sequence["Bounds"], form: str, digits: int | None) -> str:
        """Rounded outwards. Only CSV has the methods."""
        rows = [[plain(x.d), *x._shown(digits), x.lower_method, x.upper_method] for x in results]
        if form == "csv":
            return FORMATS[form]([*cls.__annotations__], rows)
        return FORMATS[form](["$d$", "Lower bound", "Upper bound"], [row[:3] for row in rows])
