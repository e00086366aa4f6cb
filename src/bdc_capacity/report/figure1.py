"""Figure 1 of the paper."""

from pathlib import Path

from bdc_capacity.report.paper_tables import geometric_rates
from bdc_capacity.report.style import BLUE, GREY, RED, capacity_panels, new_figure, plot_both, save
from bdc_capacity.store import literature
from bdc_capacity.store.tables import read_table


def draw(upper: Path, lower: Path, laws: Path, png: Path, miniature: bool = False) -> None:
    figure = new_figure(7, 3.6)
    panels = capacity_panels(figure.add_gridspec(1, 2))
    ours_upper = {row["d"]: row["bound"] for row in read_table(upper)}
    ours_lower = {row["d"]: max(row["direct"], row["prc"]) for row in read_table(lower)}
    paper_lower = {d: max(v, literature.PAPER_PRC[d]) for d, v in literature.PAPER_DIRECT.items()}
    rings = {"linestyle": "none", "fillstyle": "none", "color": "black", "markeredgewidth": 0.6}
    earlier = {"color": GREY, "linewidth": 0.9}
    plot_both(
        panels, literature.EARLIER_UPPER, linestyle="--", label="Earlier upper bound", **earlier
    )
    plot_both(panels, ours_upper, color=RED, label="Upper bound, recomputed")
    plot_both(
        panels, literature.PAPER_UPPER, marker="o", label="Upper bound, as published", **rings
    )
    plot_both(panels, ours_lower, color=BLUE, label="Lower bound, recomputed")
    plot_both(panels, paper_lower, marker="s", label="Lower bound, as published", **rings)
    plot_both(
        panels,
        geometric_rates(laws),
        linestyle=":",
        label="Geometric run lengths, recomputed",
        **earlier,
    )
    panels[0].legend()
    save(figure, png, miniature)
