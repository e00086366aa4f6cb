"""The flags that several commands share. Each function adds one set to a command's parser.

A number that need not be whole stays text, such as 1/2, which the public function reads.
"""

from argparse import ArgumentParser


def json_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print each answer as one line of JSON")


def threads_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="J", help="default: all cores")


def resource_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--minutes", metavar="M", help="about how long (default 2)")
    add("--output", metavar="DIR", help="keep the certificates and a table here")
    threads_flag(parser)


def format_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--format", choices=("csv", "markdown", "latex"), type=str.lower, help="print a table")
    add("--digits", type=int, metavar="N", help="round outwards to N decimals (at most 9)")


def figure_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--figure", metavar="FILE", help="draw the bounds, as PNG, PDF or SVG")


def repeat_flags(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--d", help="the deletion channel with this probability")
    add("--poisson", metavar="LAMBDA", help="or the Poisson repeat channel with this mean")


def channel_flags(parser: ArgumentParser, nargs: str | None = "+", alphabet: int = 2) -> None:
    add = parser.add_argument_group("the channel").add_argument
    add("--alphabet", type=int, metavar="Q", help=f"input symbols: 2 to 8 (default {alphabet})")
    rates = {
        "deletion": "probability of a deletion (default 0)",
        "insertion": "probability of an insertion (default 0)",
        "substitution": "probability of a substitution, conditional on the symbol being sent"
        " and not deleted; some papers give the unconditional rate (default 0)",
    }
    if parser.prog != "bdc capacity":
        rates["burst"] = "probability of a deletion right after a deletion"
    for rate, text in rates.items():
        add(f"--{rate}", metavar=rate[0].upper(), help=text, nargs=nargs)
    add("--model", type=str.lower, help="davey-mackay (the default) or gallager")
    add("--max-insertions", type=int, metavar="K", help="before each symbol (default: no limit)")
    add("--table", metavar="FILE", help="a table or a matrix, in place of the flags above")
    add("--max-run", type=int, metavar="R", help="the longest run of one symbol in the input")
