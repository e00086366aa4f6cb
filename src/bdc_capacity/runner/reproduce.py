"""`bdc reproduce`: check the settings, and run Snakemake in this process with our logger plugin."""

import hashlib
import io
import logging
import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import chdir, redirect_stderr
from pathlib import Path

import yaml
from snakemake.cli import args_to_api, get_profile_dir, parse_args
from snakemake.exceptions import CliException, WorkflowError
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.machine import cache_home, thread_count
from bdc_capacity.runner import logger_plugin, stop
from bdc_capacity.runner.controller import Controller
from bdc_capacity.runner.settings import complete_config, overrides
from bdc_capacity.runner.summary import failure, summary
from bdc_capacity.store.bundle import ROOT
from bdc_capacity.store.files import require_writable, write_text

log = logging.getLogger(__name__)
SCRATCH = Path(".snakemake")


def _settings(args: Namespace, root: Path) -> Iterator[str]:
    """Clean copies of the files and flags, since Snakemake reads only valid YAML in UTF-8."""
    if root != Path.cwd() and Path("config.yaml").exists() and not args.configfile:
        log.warning("config.yaml is not read here unless you add `--configfile config.yaml`")
    files = [path.expanduser() for path in args.configfile]
    if name := args.preset:
        presets = {path.stem: path for path in sorted(root.glob("workflow/presets/*.yaml"))}
        require(name in presets, f"unknown preset {name!r}; choose from {', '.join(presets)}")
        files.insert(0, presets[name])
    layers = overrides(files, args.config)
    complete_config(layers, root / "config.yaml")
    for text in map(yaml.safe_dump, filter(None, layers)):
        clean = SCRATCH / f"settings-{hashlib.sha256(text.encode()).hexdigest()[:12]}.yaml"
        write_text(clean, text)
        yield str(clean.absolute())


def _profile(name: str, root: Path) -> str:
    """Wherever Snakemake finds it, or else among those that come with the workflow."""
    if name == "none" or get_profile_dir(name):
        return name
    shipped = root / "workflow" / "profiles"
    missing = f"there is no profile {name!r} here, in ~/.config/snakemake or in {shipped}"
    require((shipped / name).is_dir(), missing)
    return str(shipped / name)


def _command(args: Namespace) -> list[str]:
    """For a checkout that is the current folder, or else for the workflow in the package."""
    root = Path.cwd() if Path("workflow/rules/settings.smk").is_file() else ROOT
    cores = str(thread_count(None)) if args.cores == "all" else args.cores
    is_count = cores is None or (cores.isdecimal() and int(cores) >= 1)
    require(is_count, f"--cores must be at least 1, or `all`, not {cores}")
    # Unless it is named, Snakemake takes any `default` or `profiles/default` here for our profile.
    words = ["--workflow-profile", str(root / "profiles" / "default"), *args.snakemake]
    words += [f"--profile={_profile(name, root)}" for name in args.profile]
    words += [f"--cores={cores}"] if cores else []
    words += [f"--report={args.report.expanduser()}"] if args.report else []
    words += ["--dry-run"] if args.dry_run else []
    words += ["--configfiles", *files] if (files := list(_settings(args, root))) else []
    return [*words, f"--snakefile={root / 'Snakefile'}", "--", *args.targets]


def _verify_command(args: Namespace) -> list[str]:
    """With the settings as they were typed."""
    words = ["bdc", "reproduce", "verify", *(["--preset", args.preset] if args.preset else [])]
    for flag, values in (("--configfile", args.configfile), ("--config", args.config)):
        words += [flag, *map(str, values)] if values else []
    return [*words, *(f"--profile={name}" for name in args.profile)]


def _parsed(command: list[str]) -> tuple[ArgumentParser, Namespace]:
    """With our logger, and with all cores unless a flag or a profile has the say."""
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_bdc", logger_plugin)
    try:
        with redirect_stderr(usage := io.StringIO()):
            parser, flags = parse_args(command)
    except SystemExit:
        raise BdcError(usage.getvalue().rpartition("error: ")[2]) from None
    flags.logger = [*flags.logger, "bdc"]
    flags.cores = flags.cores or (None if flags.jobs else thread_count(None))
    return parser, flags


def reproduce(args: Namespace) -> tuple[str, int]:
    """The summary of the run, and its exit status."""
    command = _command(args)
    try:
        require_writable(cache_home() / "snakemake" / "source-cache" / "file")
    except (BdcError, OSError):  # Snakemake cannot do without a cache
        log.warning("%s cannot be written to, so the caches go in %s", cache_home(), SCRATCH)
        os.environ["XDG_CACHE_HOME"] = str(SCRATCH.absolute() / "cache")
    logging.raiseExceptions = False  # or a full disk would give a traceback for each line of a log
    stop.stop_at([signal.SIGINT, signal.SIGTERM, *stop.unless_ignored(signal.SIGHUP)])
    try:
        parser, flags = _parsed(command)
        succeeded = args_to_api(flags, parser)
    except (CliException, WorkflowError) as error:
        raise BdcError(str(error)) from None
    heard, run = logger_plugin.LogHandler.latest, Controller.started
    if run:
        with chdir(flags.directory or "."):
            lines = summary(run, _verify_command(args)) if succeeded else failure(run, heard)
            return "\n".join([*lines, f"Log: {run.snakemake.log_file()}"]), int(not succeeded)
    for name in args.targets:
        require(name not in heard.no_rule, f"there is no target {name!r}; see `bdc reproduce -h`")
    print(*heard.output, sep="\n", file=sys.stdout if args.dry_run else sys.stderr)
    return "", int(not succeeded)
