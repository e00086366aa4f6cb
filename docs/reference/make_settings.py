"""Write settings.md from the schema's descriptions and the defaults in config.yaml.

Run `python docs/reference/make_settings.py` after changing either. A test fails until you do.
"""

from pathlib import Path

import yaml

PAGE = Path(__file__).with_name("settings.md")
ROOT = PAGE.parents[2]
# Each section starts at this key of the schema, and runs to the start of the next.
SECTIONS = {
    "results_dir": "Folders and resources",
    "n_max": "The paper's upper bound",
    "lower_d": "The paper's lower bound",
    "frontier_d": "The frontier",
    "channel_minutes": "Other channels",
    "finite_minutes": "Finite block lengths",
}
RANGES = {"minimum": ">=", "exclusiveMinimum": ">", "maximum": "<=", "exclusiveMaximum": "<"}
LONGEST_DEFAULT = 60  # characters; a longer list would crowd out the description
INTRODUCTION = """\
<!-- Written by make_settings.py. Edit workflow/schemas/config.schema.yaml or config.yaml. -->
# Settings

The defaults are those of [config.yaml](../../config.yaml), and any other key is an error. See
[how to change them](workflow.md#changing-the-settings), and the [glossary](../glossary.md).
"""


def allowed(rule):
    if "enum" in rule:
        return ", ".join(f"`{value}`" for value in rule["enum"])
    if rule["type"] == "array":
        item = rule["items"]
        kinds = {"object": "entries", "array": "pairs"}
        return f"list of {kinds.get(item['type']) or allowed(item)}"
    limits = " and ".join(f"{sign} {rule[name]}" for name, sign in RANGES.items() if name in rule)
    return f"{rule['type']} {limits}".strip()


def shown(default):
    text = yaml.safe_dump([default], default_flow_style=True, width=10**6).strip()[1:-1]
    if len(text) > LONGEST_DEFAULT:
        return f"[{len(default)} items](../../config.yaml)"
    return f"`{text}`"


def row(*cells):
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def entry_table(key, entry, seen):
    """A field that an earlier table describes in the same words is only named."""
    lines = ["", f"### An entry of `{key}`", "", row("Field", "Values", "Meaning"), "|---|---|---|"]
    old = []
    for name, rule in entry["properties"].items():
        label = f"`{name}`" + " (required)" * (name in entry["required"])
        if (line := row(label, allowed(rule), rule["description"])) in seen:
            old.append(label)
        else:
            lines.append(line)
    seen.update(lines)
    return lines + ["", f"As above: {', '.join(old)}."] * bool(old)


def page():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text("utf-8"))
    defaults = yaml.safe_load((ROOT / "config.yaml").read_text("utf-8"))
    lines, entries, seen = INTRODUCTION.splitlines(), [], set()
    for key, rule in schema["properties"].items():
        if key in SECTIONS:
            lines += [*entries, "", f"## {SECTIONS[key]}", ""]
            lines += [row("Setting", "Default", "Values", "Meaning"), "|---|---|---|---|"]
            entries = []
        lines.append(row(f"`{key}`", shown(defaults[key]), allowed(rule), rule["description"]))
        if "properties" in rule.get("items", {}):
            entries += entry_table(key, rule["items"], seen)
    return "\n".join([*lines, *entries, ""])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
