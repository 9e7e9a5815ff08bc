"""Where the notebooks and data that ship with runoff are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries them inside the package; a checkout has them at its root.
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parents[1]
DATA = ROOT / "data"
REPORTS = ROOT / "reports"
