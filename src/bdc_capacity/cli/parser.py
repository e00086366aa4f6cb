"""What every command shares: its parser, and the form of its answer."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn

from bdc_capacity.errors import BdcError

# The text to print, and the exit status.
Outcome = tuple[str, int]


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, and takes no abbreviation that a new flag could break."""

    def __init__(self, *args: Any, later_epilog: Callable[[], str] | None = None, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.allow_abbrev = False
        self.formatter_class = argparse.RawDescriptionHelpFormatter
        # If set, this attribute of the result gets each unknown flag and the words after it.
        self.passes_on = ""
        self.later_epilog = later_epilog  # which is called only for `--help`

    def format_help(self) -> str:
        self.epilog = self.later_epilog() if self.later_epilog else self.epilog
        return super().format_help()

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if not self.passes_on:
            return super().parse_known_args(args, namespace)
        own: list[str] = []
        other: list[str] = []
        into = own
        for word in args:
            if word.startswith("-"):
                flag = "-c" if re.fullmatch(r"-c(\d+|all)", word) else word.partition("=")[0]
                into = own if flag in (*self._option_string_actions, "--") else other
            into.append(word)
        found, rest = super().parse_known_args(own, namespace)
        setattr(found, self.passes_on, other)
        return found, rest

    def error(self, message: str) -> NoReturn:
        raise BdcError(f"{message} (see `{self.prog} --help`)")
