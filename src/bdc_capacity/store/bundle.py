"""Where the workflow and the published tables are: in an installed wheel, or in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parents[1]
PUBLISHED = ROOT / "results" / "published"
