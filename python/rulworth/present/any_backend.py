"""Import this before Matplotlib, whose own import fails on an MPLBACKEND that is not installed.

A notebook passes its backend on to every command that it runs. Our figures need none.
"""

import contextlib
import os
import sys

if "matplotlib" not in sys.modules and (_backend := os.environ.pop("MPLBACKEND", None)) is not None:
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with contextlib.suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
