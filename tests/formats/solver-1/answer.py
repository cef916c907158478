"""Asks for values at one point, and then fails, so that its folder is kept."""

import sys
from pathlib import Path

if Path("values.txt").exists():
    sys.exit("that is all")
Path("ask.txt").write_text("1 0.5 0.25 1 0\n")
