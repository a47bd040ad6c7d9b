"""Reading text and writing outputs so that nothing is lost."""

import codecs
import contextlib
import os
import reprlib
import secrets
import shutil
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from rulworth._errors import refusal
from rulworth._plain import PathLike

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LARGEST_SETTINGS_FILE = 1 << 20


def decode(raw: bytes) -> str:
    """Text by its byte-order mark, else as UTF-16 if NULs say so, else UTF-8, else cp1252."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    even, odd = raw[0:200:2].count(0), raw[1:200:2].count(0)
    if abs(even - odd) > len(raw[:200]) // 4:
        return raw.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def first_line(error: BaseException) -> str:
    """What a library's error says, for a message."""
    return str(error).partition("\n")[0][:200].rstrip(".")


def as_path(path: object) -> Path:
    """Anything that can name a file."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(Path(path)):
        raise refusal("not_a_path", value=reprlib.repr(path))
    return Path(path)


def read_bytes(path: PathLike, limit: int = -1) -> bytes:
    """A file's content, or its first `limit` bytes."""
    try:
        with as_path(path).open("rb") as file:
            return file.read(limit)
    except OSError as error:
        raise refusal("cannot_read", path=path, reason=error.strerror) from None


def settings_text(path: PathLike) -> str:
    """The text of a study, rule or model file."""
    raw = read_bytes(path, _LARGEST_SETTINGS_FILE + 1)
    if len(raw) > _LARGEST_SETTINGS_FILE:
        raise refusal("settings_file_too_large", path=path)
    return decode(raw).replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: PathLike, text: str | None = None) -> dict[str, Any]:
    """What such a file holds. `text` is its own, if that has been read."""
    text = settings_text(path) if text is None else text
    try:
        with contextlib.suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        return tomllib.loads(text.replace("\xa0", " "))  # pasted from a page or a document
    except (ValueError, RecursionError) as error:
        raise refusal("not_toml", path=path, reason=error) from None


def check_output(
    path: PathLike, *, inputs: Iterable[PathLike] = (), suffixes: tuple[str, ...] = ()
) -> Path:
    """Refuse an output that cannot be written or would replace an input, before any work."""
    target = as_path(path)
    try:
        if target.is_dir():
            raise refusal("output_is_folder", path=target)
        if not target.parent.is_dir():
            raise refusal("no_output_folder", folder=target.parent)
        if target.exists() and not target.is_file():
            raise refusal("output_not_a_file", path=target)
        if target.exists() and any(Path(p).exists() and target.samefile(p) for p in inputs):
            raise refusal("output_is_input", path=target)
    except OSError as error:
        raise refusal("cannot_write", path=target, reason=error.strerror) from None
    if suffixes and target.suffix.lower() not in suffixes:
        raise refusal("output_suffix", path=target, suffixes=" or ".join(suffixes))
    return target


@contextlib.contextmanager
def atomic_output(
    path: PathLike, *, inputs: Iterable[PathLike] = (), suffixes: tuple[str, ...] = ()
) -> Iterator[Path]:
    """Yield a draft path with the same suffix, which replaces `path` once it is whole."""
    named = check_output(path, inputs=inputs, suffixes=suffixes)
    target = named.resolve()
    draft = target.with_name(f".rulworth-{secrets.token_hex(6)}{named.suffix.lower()}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise refusal("cannot_write", path=path, reason=error.strerror or error) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
