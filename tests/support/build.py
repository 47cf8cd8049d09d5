"""Where the commands under test are, and the ways to run them."""
import os
import platform
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("JQJ_BUILD_DIR", SOURCE / "build")).resolve()
SANITIZED = bool(os.environ.get("JQJ_SANITIZE"))
JQJ = str(BUILD / "jqj")
JQC = str(BUILD / "jqc")
# What goes before a program of this build to run it: nothing, unless it is for another processor.
EMULATOR = os.environ.get("JQJ_EMULATOR", "").split()
ON_AARCH64 = bool(EMULATOR) or platform.machine() == "aarch64"

ENGINES = {
    "interpreter": [*EMULATOR, JQJ, "--engine", "interpreter"],
    "unoptimized": [*EMULATOR, JQJ, "--engine", "interpreter", "--no-optimize"],
    "jit": [*EMULATOR, JQJ, "--engine", "jit"],
    "auto": [*EMULATOR, JQJ],
}
# These learn a layout from the first two records, so that later ones may fit it, take detours or miss.
MATCHING_ENGINES = {
    "matched": ["env", "JQJ_LEARN_FROM=2", *ENGINES["interpreter"]],
    "matched-jit": ["env", "JQJ_LEARN_FROM=2", *ENGINES["jit"]],
}
ENGINES |= MATCHING_ENGINES
# This starts threads for a few lines, and takes any record of several lines for a document.
ENGINES["streamed"] = ["env", "JQJ_STREAM_AFTER=1", "JQJ_CHUNK_SIZE=24", *ENGINES["interpreter"]]
# These index every container that is searched by equality.
ENGINES["indexed"] = ["env", "JQJ_INDEX_ALWAYS=1", *ENGINES["interpreter"]]
ENGINES["indexed-jit"] = ["env", "JQJ_INDEX_ALWAYS=1", *ENGINES["jit"]]

# The exit status by which a test tells CTest that it did not run.
SKIPPED = 77
