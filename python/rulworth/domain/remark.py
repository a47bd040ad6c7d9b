"""Warnings and notes, as a code and its values. Their sentences are in ``words/messages``."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from rulworth._plain import DETAIL
from rulworth.words.catalogue import sentence


@dataclass(frozen=True, repr=False)
class Remark:
    """A warning, which may make the answer wrong, or a note of what was assumed or recognised."""

    code: str
    level: Literal["warning", "note"]
    values: Mapping[str, object]
    about: str | None = None
    """The model or the setting that it concerns, where it does not concern them all."""

    @property
    def text(self) -> str:
        """The remark in English."""
        said = sentence(self.code, self.values)
        return said if self.about is None else f"{self.about}: {said}"

    def of(self, about: str) -> "Remark":
        """The same remark, said of one model or setting among several."""
        return Remark(self.code, self.level, self.values, about)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<{self.level} {self.code}>"


def warning(code: str, /, **values: object) -> Remark:
    """Something that may make the answer wrong."""
    return Remark(code, "warning", values)


def note(code: str, /, **values: object) -> Remark:
    """Something that was assumed or recognised, such as the columns used."""
    return Remark(code, "note", values)


def uncoded(warnings: Iterable[str] = (), notes: Iterable[str] = ()) -> tuple[Remark, ...]:
    """Remarks that a user gave as text."""
    return (*(warning("given", text=x) for x in warnings), *(note("given", text=x) for x in notes))


def distinct(remarks: Iterable[Remark]) -> tuple[Remark, ...]:
    """Each remark once, in order."""
    return tuple({remark.text: remark for remark in remarks}.values())


def by_model(names: Sequence[str], remarks: Sequence[Sequence[Remark]]) -> list[Remark]:
    """Remarks true of every model once, and the others under their model's name."""
    shared = set.intersection(*({remark.text for remark in own} for own in remarks))
    pairs = zip(names, remarks, strict=True)
    apart = [each.of(name) for name, own in pairs for each in own if each.text not in shared]
    return [each for each in remarks[0] if each.text in shared] + apart


@dataclass(frozen=True, kw_only=True, eq=False)
class Remarked:
    """Data or a result, with what the user should know about it and the files that it came from."""

    remarks: tuple[Remark, ...] = field(default=(), metadata=DETAIL)
    """The warnings and notes, each with a `code`, a `level` and a `text`."""
    sources: tuple[str, ...] = field(default=(), metadata=DETAIL)
    """The files that were read, which no output may replace."""

    def with_remarks(self, *remarks: Remark) -> Self:
        """The same, with these remarks after its own."""
        return replace(self, remarks=(*self.remarks, *remarks))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may make the answer wrong."""
        return tuple(each.text for each in self.remarks if each.level == "warning")

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or recognised, such as the columns used."""
        return tuple(each.text for each in self.remarks if each.level == "note")
