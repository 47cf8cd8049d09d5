"""Where the commands under test are, and the ways to run them."""
import os
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("JQJ_BUILD_DIR", SOURCE / "build")).resolve()
SANITIZED = bool(os.environ.get("JQJ_SANITIZE"))
JQJ = str(BUILD / "jqj")
JQC = str(BUILD / "jqc")

ENGINES = {
    "interpreter": [JQJ, "--engine", "interpreter"],
    "unoptimized": [JQJ, "--engine", "interpreter", "--no-optimize"],
    "jit": [JQJ, "--engine", "jit"],
    "auto": [JQJ],
}

# The exit status by which a test tells CTest that it did not run.
SKIPPED = 77
