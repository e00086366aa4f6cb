"""The bits per base of a pool, against the depth of sequencing."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from bdc_capacity.jobs.bands import add_legend, draw_bands
from bdc_capacity.jobs.style import GREY, run_figure
from bdc_capacity.proof.general.channel import RATES
from bdc_capacity.store.tables import read_table


def draw(pool: Path, png: Path, miniature: bool = False) -> None:
    """One band for each kind of pool, under the ceiling that charges only for lost strands."""
    rows, bands = read_table(pool), defaultdict(list)
    for row in rows:
        rates = ", ".join(f"{name} {row[name]:g}" for name in (*RATES, "dispersion") if row[name])
        sizes = f"{row['strands']:,} strands of {row['length']}, error probability {row['error']:g}"
        bands[f"{sizes}\n{rates}"].append(row)
    depths = np.geomspace(*(end(row["depth"] for row in rows) for end in (min, max)))
    bits = np.log2(max(row["alphabet"] for row in rows))
    with run_figure(4.4, png, miniature) as figure:
        draw_bands(axes := figure.subplots(), bands, "depth")
        ceiling = f"The usual ceiling, {bits:.3g} (1 $-$ exp($-$depth))"
        axes.plot(depths, bits * (1 - np.exp(-depths)), ":", color=GREY, label=ceiling)
        add_legend(figure)
