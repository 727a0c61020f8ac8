"""Starts the programs that the wheel carries. It lies outside the package to spare its import."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn


def _become(name: str) -> NoReturn:
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    program = Path(__file__).parent / "tesseral" / "_prefix" / "bin" / name
    os.execv(program, [name, *sys.argv[1:]])


def tesseral() -> NoReturn:
    _become("tesseral")


def autotune() -> NoReturn:
    _become("tesseral-autotune")
