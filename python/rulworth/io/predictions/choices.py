"""What the user has settled about a predictions file."""

from dataclasses import dataclass

from rulworth.domain.forecasts import AlarmWhen
from rulworth.io.columns import Column
from rulworth.io.tables.sheet import Sheet


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The settings of `read_predictions`; a column's is named after its role."""

    unit: tuple[Column, ...] = ()
    time: Column | None = None
    true: Column | None = None
    predicted: tuple[Column, ...] = ()
    model: Column | None = None
    status: Column | None = None
    weight: Column | None = None
    lives: Sheet | None = None
    ends_in_failure: bool = False
    late_entry: bool = False
    join_rows: str | None = None
    in_service: bool = False
    """The units are running now, so that none needs a truth, and a single row needs no time."""
    time_unit: str | None = None
    """Dates are counted in it, and plain numbers are taken to be in it already."""
    bounds_level: float | None = None
    score: tuple[Column, ...] = ()
    alarm_when: AlarmWhen | None = None
    outcome: Column | None = None
    healthy_weight: float | None = None
    separate_models: bool = False
