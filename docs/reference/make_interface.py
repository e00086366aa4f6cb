"""Write commands.md from `bdc --help`, and functions.md from the docstrings.

Run `python docs/reference/make_interface.py` after changing either. A test fails until you do.
"""

import inspect
import re
import textwrap
from collections import Counter
from pathlib import Path

import bdc_capacity
from bdc_capacity.channels.results import OnChannel
from bdc_capacity.cli.commands import make_parser

FOLDER = Path(__file__).parent
COMMANDS = """\
<!-- Written by make_interface.py. Edit src/bdc_capacity/cli/. -->
# Commands

This is the text of `bdc --help` and `bdc COMMAND --help`. Each command but `reproduce` has
[a Python function](functions.md) of the same name. The [glossary](../glossary.md) has the terms.
"""
FUNCTIONS = """\
<!-- Written by make_interface.py. Edit the docstrings. -->
# Python functions

These are the public names of `bdc_capacity`, with `__version__`; submodules are private.
Python's `help` adds an example for each. A number may be given as text, such as `"1/2"`.
"""
SHARED_BY = 2  # commands, for a flag to be described once for all of them


def as_markdown(text):
    """Indented paragraphs of a help text are laid out by hand."""
    return "\n\n".join(
        f"```\n{textwrap.dedent(part)}\n```" if part.startswith(" ") or ":\n  " in part else part
        for part in text.strip().split("\n\n")
    )


def flags(parser):
    """Each flag as it is typed, and its help."""
    for action in parser._actions[1:]:
        value = "" if action.nargs == 0 else action.metavar or action.dest.upper()
        value = " ".join(value) if isinstance(value, tuple) else value
        value = "|".join(action.choices) if action.choices else value
        value += "..." * (action.nargs in ("+", "*"))
        yield f"{', '.join(action.option_strings)} {value}".strip(), action.help


def items(pairs):
    return "\n".join(f"- `{name}`: {text}" for name, text in pairs)


def commands_page():
    parser = make_parser()
    commands = {name: x for name, x in parser._actions[-1].choices.items() if name != "stage"}
    uses = Counter(flag for command in commands.values() for flag in flags(command))
    shared = [flag for flag, count in uses.items() if count >= SHARED_BY]
    parts = [COMMANDS.strip(), as_markdown(parser.description), "## Shared flags", items(shared)]
    for name, command in commands.items():
        command.format_help()  # which fills in its epilog
        parts += [f"## bdc {name}", as_markdown(f"{command.description}\n{command.epilog or ''}")]
        parts.append(items(flag for flag in flags(command) if flag not in shared))
        if others := [f"`{flag[0].split()[0]}`" for flag in flags(command) if flag in shared]:
            parts.append(f"It also takes {', '.join(others)}.")
    return "\n\n".join(filter(None, parts)) + "\n"


def described(thing, seen):
    """Its docstring without the example, and without what was described before."""
    text, *sections = re.split(r"\n\n(\w+):\n", inspect.getdoc(thing))
    parts = [text]
    for heading, body in zip(sections[::2], map(textwrap.dedent, sections[1::2]), strict=True):
        if heading == "Returns" and not body.startswith("None"):
            parts.append(f"Returns {body[0].lower()}{body[1:]}")
        elif heading in ("Args", "Attributes"):
            pairs = re.findall(r"(?m)^(\S+): (.*)", re.sub(r"\n +", " ", body))
            parts.append(items(pair for pair in pairs if pair not in seen))
            if old := [f"`{pair[0]}`" for pair in pairs if pair in seen]:
                parts[-1] += f"\n- As above: {', '.join(old)}"
            seen.update(pairs)
    return [part.strip() for part in parts]


def members(kind):
    """The methods and properties that have an example, and so are public."""
    found = {name: getattr(kind, name, None) for name in dir(kind) if not name.startswith("_")}
    routines = {n: x for n, x in found.items() if inspect.isroutine(x) or isinstance(x, property)}
    return {name: x for name, x in routines.items() if "Example:" in (x.__doc__ or "")}


def call(name, function):
    """Its arguments with their defaults, and without their types."""
    if isinstance(function, property):
        return name
    signature = inspect.signature(function)
    bare = [
        x.replace(annotation=x.empty) for x in signature.parameters.values() if x.name != "self"
    ]
    return f"{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}"


def functions_page():
    names = [name for name in bdc_capacity.__all__ if name != "__version__"]
    parts, seen = [FUNCTIONS.strip()], set()
    for name in sorted(names, key=lambda name: (name[0].isupper(), name)):
        thing = getattr(bdc_capacity, name)
        if not inspect.isclass(thing):
            parts += [f"## Function {name}", f"`{call(name, thing)}`", *described(thing, seen)]
            continue
        parts += [f"## {name}", *described(thing, seen)]
        if thing.__base__ is OnChannel:
            parts += described(thing.__base__, seen)[1:]
        for own, member in members(thing).items():
            text = "As above." if own in seen else "\n\n".join(described(member, seen))
            parts.append(f"`{call(f'.{own}', member)}`: {text}")
            seen.add(own)
    return "\n\n".join(parts) + "\n"


PAGES = {FOLDER / "commands.md": commands_page, FOLDER / "functions.md": functions_page}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), "utf-8")
