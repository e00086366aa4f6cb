"""The tables of the paper's lower bounds."""

from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.numerics.rounding import round_down
from bdc_capacity.proof.theorem4.certificate import law_anchor
from bdc_capacity.store.tables import read_table, write_table


def table(
    certificates: list[Path], searches: list[Path], law_summary: Path, lower_bound: Path
) -> None:
    """The rate of each distribution, and at each d the heuristic's bound and the Poisson bound."""
    rates, summary = read_claims(certificates).rates, []
    for path in searches:
        method, channel, parameter, *facts = read_table(path, "search")[0].values()
        key = method, channel, parameter
        summary.append((*key, rates[key], round_down(law_anchor(*key, rates[key]).ratio), *facts))
    write_table(law_summary, summary)
    found = {key: rate for key, rate in sorted(rates.items()) if key[0] == "heuristic"}
    poisson = next(law_anchor(*key, rate) for key, rate in found.items() if key[1] == "poisson")
    rows = (
        (d, rate, round_down(poisson.bound_at(d)))
        for (_, channel, d), rate in found.items()
        if channel == "deletion"
    )
    write_table(lower_bound, rows)
