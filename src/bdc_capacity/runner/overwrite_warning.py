"""The warning that an experiment is about to replace the published figures."""

import json
import logging
from contextlib import suppress
from pathlib import Path

from bdc_capacity.errors import BdcError
from bdc_capacity.plan.config import complete_config
from bdc_capacity.plan.job import Config
from bdc_capacity.store.bundle import PUBLISHED
from bdc_capacity.store.files import read_text

log = logging.getLogger(__name__)
# These settings change no figure.
_INCIDENTAL = {
    *("results_dir", "figures_dir", "default_targets", "miniature"),
    *("max_threads", "max_runtime", "checkpoint_seconds", "local_seconds"),
}


def _shapes(key: str, frontier: bool) -> bool:
    """Whether a setting changes the frontier's figure, or else the paper's."""
    of_laws, of_frontier = (
        key.startswith(("search", "seed")),
        key.startswith(("frontier", "ascent")),
    )
    return key not in _INCIDENTAL and (of_laws or of_frontier == frontier)


def warn_of_overwriting(config: Config, figures: Path, frontier: bool) -> None:
    """Say so if other settings are about to replace the published figures."""
    with suppress(BdcError):
        settings = json.loads(read_text(PUBLISHED / "provenance.json"))["settings"]
        published = complete_config([settings])
        changed = [
            key for key in config if _shapes(key, frontier) and config[key] != published[key]
        ]
        at_risk = figures / ("frontier.png" if frontier else "figure1.png")
        if changed and figures.name == Path(published["figures_dir"]).name and at_risk.exists():
            log.warning(
                "this run overwrites %s in %s/ with an experiment (%s changed);"
                " set figures_dir to keep both",
                "the frontier's figure" if frontier else "the paper's figures",
                figures,
                ", ".join(sorted(changed)),
            )
