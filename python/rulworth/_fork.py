"""A forked child inherits polars' pool without its threads, and would wait for them for ever."""

import contextlib
import os
import re
import sys
from pathlib import Path

_THREADS = Path("/proc/self/task")
_parent_has_pool = False
_pool_is_dead = False


def check() -> None:
    """Refuse to use polars where it would hang."""
    if _pool_is_dead:
        from rulworth._errors import refusal  # here, since `import rulworth` loads this module

        raise refusal("forked_child")


def _has_pool() -> bool:
    """Whether polars has started its threads. Where those cannot be listed, whether it may have."""
    if "polars" not in sys.modules or not _THREADS.is_dir():
        return "polars" in sys.modules
    for name in _THREADS.glob("*/comm"):
        with contextlib.suppress(OSError):  # the thread has just ended
            if re.match(rb"polars-[0-9]", name.read_bytes()):
                return True
    return False


def _before_fork() -> None:
    global _parent_has_pool
    _parent_has_pool = _pool_is_dead or _has_pool()


def _in_child() -> None:
    global _pool_is_dead
    _pool_is_dead = _parent_has_pool


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_in_child)
