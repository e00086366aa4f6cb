"""`bdc reproduce`: check the settings, then hand over to Snakemake."""

import hashlib
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import yaml

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.machine import cache_home, thread_count
from bdc_capacity.plan.config import Config, complete_config, overrides, read_config
from bdc_capacity.runner.snakemake_internals import has_profile
from bdc_capacity.runner.supervise import supervise
from bdc_capacity.store.bundle import ROOT
from bdc_capacity.store.files import require_writable, write_text

log = logging.getLogger(__name__)
SCRATCH = Path(".snakemake")


class ReproduceRequest(NamedTuple):
    """The flags of `bdc reproduce`. Those in `snakemake` are passed on."""

    targets: list[str]
    cores: str | None
    preset: str | None
    configfile: list[Path]
    config: list[str]
    profile: list[str]
    report: Path | None
    dry_run: bool
    snakemake: list[str]


def _workflow() -> Path:
    """A checkout that is the current folder, or else the copy in the package."""
    ours = Path("Snakefile").is_file() and Path("workflow/rules/settings.smk").is_file()
    return Path.cwd() if ours else ROOT


def _layers(args: ReproduceRequest, root: Path) -> list[Config]:
    layers = []
    if args.preset:
        presets = {path.stem: path for path in sorted(root.glob("workflow/presets/*.yaml"))}
        require(
            args.preset in presets,
            f"unknown preset {args.preset!r}; choose from {', '.join(presets)}",
        )
        layers.append(read_config(presets[args.preset]))
    return [*layers, *overrides(map(Path.expanduser, args.configfile), args.config)]


def _settings(args: ReproduceRequest, root: Path) -> tuple[Config, list[str]]:
    """The settings, and the flags that give Snakemake a clean copy: it reads only clean UTF-8."""
    layers, own = _layers(args, root), root / "config.yaml"
    if root != Path.cwd() and Path("config.yaml").exists() and not args.configfile:
        log.warning("config.yaml is not read here unless you add `--configfile config.yaml`")
    config = complete_config(layers, own)
    if not any(layers):
        return config, []
    text = yaml.safe_dump(config)
    clean = SCRATCH / f"settings-{hashlib.sha256(text.encode()).hexdigest()[:12]}.yaml"
    write_text(clean, text)
    return config, ["--configfile", str(clean.absolute())]


def _profile(name: str, root: Path) -> str:
    """Wherever Snakemake finds it, or else among those that come with the workflow."""
    if has_profile(name):
        return name
    shipped = root / "workflow" / "profiles" / name
    require(
        shipped.is_dir(),
        f"there is no profile {name!r} here, in ~/.config/snakemake or in {shipped.parent}",
    )
    return str(shipped)


def _cores(args: ReproduceRequest) -> list[str]:
    """All that we may use, unless a profile or --jobs has the say."""
    if args.cores is None:
        jobs = any(word.startswith(("--jobs", "-j")) for word in args.snakemake)
        if jobs or args.profile or os.environ.get("SNAKEMAKE_PROFILE"):
            return []
    if args.cores in (None, "all"):
        return ["--cores", str(thread_count(None))]
    require(
        args.cores.isdecimal() and int(args.cores) >= 1,
        f"--cores must be at least 1, or `all`, not {args.cores}",
    )
    return ["--cores", args.cores]


def _environment() -> dict[str, str]:
    """Snakemake cannot do without a cache, so it gets one here if the user's is closed."""
    with suppress(BdcError, OSError):
        require_writable(cache_home() / "snakemake" / "source-cache" / "file")
        return dict(os.environ)
    log.warning("%s cannot be written to, so the caches go in %s", cache_home(), SCRATCH / "cache")
    return os.environ | {"XDG_CACHE_HOME": str(SCRATCH.absolute() / "cache")}


def reproduce(args: ReproduceRequest) -> tuple[str, int]:
    """The summary of the run, and its exit status."""
    root = _workflow()
    cores = _cores(args)
    config, settings = _settings(args, root)
    flags = [*cores, *settings]
    flags += [word for name in args.profile for word in ("--profile", _profile(name, root))]
    flags += ["--report", str(args.report.expanduser())] if args.report else []
    flags += ["--dry-run"] if args.dry_run else []
    # Unless it is named, Snakemake takes any `default` or `profiles/default` here for our profile.
    profile = "--workflow-profile", str(root / "profiles" / "default")
    command = [sys.executable, "-P", "-m", "snakemake", *profile, *args.snakemake, *flags]
    command += ["--snakefile", str(root / "Snakefile"), "--", *args.targets]
    folders = [Path(config["results_dir"]), Path(config["figures_dir"])]
    return supervise(command, _environment(), SCRATCH / "log", folders)
