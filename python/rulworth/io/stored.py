"""The TOML files that rulworth writes and reads back, each with a version."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from rulworth._errors import InputError, nearest, refusal
from rulworth._plain import PathLike
from rulworth.io.files import atomic_output, read_toml

Stored = TypeVar("Stored")


@dataclass(frozen=True)
class Format:
    """A kind of file, whose keys are the fields of a dataclass."""

    kind: str
    version: int
    command: str
    """A command that writes such a file."""
    preamble: str
    comments: Mapping[str, str]
    """Each key, in order, with the comment beside it."""

    def write(self, values: Mapping[str, Any], path: PathLike, inputs: Iterable[PathLike]) -> None:
        lines = (f"{f'{k} = {values[k]!r}':<36} # {said}\n" for k, said in self.comments.items())
        with atomic_output(path, inputs=inputs, suffixes=(".toml",)) as draft:
            draft.write_text(
                f"{self.preamble}version = {self.version}\n\n{''.join(lines)}", "utf-8"
            )

    def read(self, path: PathLike, record: Callable[..., Stored]) -> Stored:
        return self.built(record, self.values(path), path)

    def values(self, path: PathLike, text: str | None = None) -> dict[str, Any]:
        """What a file holds, once its version is known to be one that can be read."""
        values = read_toml(path, text)
        found = values.pop("version", None)
        if type(found) is not int or not 1 <= found < 10**9:
            raise refusal("no_file_version", path=path, **vars(self))
        if found > self.version:
            raise refusal("newer_file_version", path=path, found=found, **vars(self))
        return values

    def built(self, record: Callable[..., Stored], values: object, path: PathLike) -> Stored:
        """What `record` makes of one table of the file, whose keys are its arguments."""
        arguments = inspect.signature(record).parameters
        names = list(arguments)
        if not isinstance(values, dict):
            raise refusal("not_a_file_table", path=path, keys=names)
        for key in (key[:60] for key in values if key not in names):
            like = nearest(key, [*names, "version"])
            raise refusal("unknown_file_key", path=path, key=key, nearest=like, kind=self.kind)
        for name, argument in arguments.items():
            if argument.default is argument.empty and name not in values:
                raise refusal("missing_file_key", key=name, path=path)
        try:
            return record(**values)
        except InputError as error:
            raise refusal("bad_file_value", path=path, error=error) from None
