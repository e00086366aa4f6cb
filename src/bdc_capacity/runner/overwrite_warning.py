"""The warning that an experiment is about to replace the published figures or tables."""

import json
import logging
from contextlib import suppress
from pathlib import Path

from bdc_capacity.errors import BdcError
from bdc_capacity.plan.all_jobs import PARTS, Plan
from bdc_capacity.plan.config import complete_config
from bdc_capacity.store.bundle import PUBLISHED
from bdc_capacity.store.files import read_text

log = logging.getLogger(__name__)


def _experiment(plan: Plan, part: str) -> dict[str, object]:
    """The settings of a part's jobs, but for its checks."""
    return {job.name: job.settings for job in plan.jobs(part) if "verified/" not in job.name}


def warn_of_overwriting(plan: Plan, figures: Path, due: dict[str, dict[str, str]]) -> None:
    """`due` has the outputs of each job that is going to run."""
    with suppress(BdcError):
        settings = json.loads(read_text(PUBLISHED / "provenance.json"))["settings"]
        for part in PARTS if figures.name == Path(settings["figures_dir"]).name else ():
            outputs = [due.get(job.name, {}) for job in plan.jobs(part.name, "figures/")]
            made = [Path(file) for each in outputs for file in each.values()]
            if at_risk := [str(x) for x in made if x.suffix in (".png", ".csv") and x.exists()]:
                published = Plan(complete_config([settings]), plan.have_mb)
                if _experiment(plan, part.name) != _experiment(published, part.name):
                    names, advice = ", ".join(at_risk), "set figures_dir to keep both"
                    log.warning("this run overwrites %s with an experiment; %s", names, advice)
