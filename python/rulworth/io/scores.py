"""A classifier's scores, each with what really followed."""

from dataclasses import dataclass

from rulworth._errors import refusal
from rulworth._types import Bools, Floats
from rulworth.domain.remark import Remarked
from rulworth.io import outcomes
from rulworth.io import vocabulary as v
from rulworth.io.columns import Column, columns_used
from rulworth.io.roles import Candidate, Columns, Role, heading
from rulworth.io.tables.read import Source, read_table

_SCORE_WORDS, _PREDICTED_WORDS = v.SCORE | {"p"}, v.PREDICTED | {"alarm"}
_says_outcome = heading(
    v.STATUS | v.TRUE | v.FAULTY | {"class", "y"}, but=_SCORE_WORDS | _PREDICTED_WORDS
)


def _is_one_of_two(column: Candidate) -> bool:
    return len(column.table.every) == 2


_OUTCOME = Role(
    name="outcome",
    headings=[_says_outcome],
    hints=[_is_one_of_two],
    fits=lambda column: column.kind != "empty" and not column.is_dated,
    borne_out=lambda column: column.is_yes_or_no,
    merits=lambda column, rivals: [column.is_yes_or_no],
)
_SCORE = Role(
    name="score",
    headings=[heading(_SCORE_WORDS), heading(_PREDICTED_WORDS)],
    hints=[_is_one_of_two],
    fits=lambda column: column.is_number,
    borne_out=lambda column: not (column.counts_rows or column.has(v.ID | v.MONEY)),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Scores(Remarked):
    """A higher score says that a failure is more likely. Both outcomes occur."""

    score: Floats
    failed: Bools


def read_scores(
    source: Source, *, score_column: Column | None = None, outcome_column: Column | None = None
) -> Scores:
    """Read a table with the columns `score` and `outcome`, which is 1 if a failure followed."""
    sheet = read_table(source)
    table = Columns(sheet, {"outcome": outcome_column, "score": score_column})
    table.require(_OUTCOME)
    table.require(_SCORE)
    columns = table.names(["score", "outcome"])
    failed = outcomes.read_outcomes(sheet, columns["outcome"])
    if failed.all() or not failed.any():
        raise refusal("one_outcome_only", table=sheet.label)
    score, remarks = sheet.numbers(columns["score"]), columns_used(sheet, columns)
    return Scores(score=score, failed=failed, remarks=remarks, sources=sheet.sources)
