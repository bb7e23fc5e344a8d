"""Where the public recordings are."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FOLDER = Path(os.environ.get("BCI_WHEELCHAIR_DATA", ROOT.parent / "shared" / "data"))
