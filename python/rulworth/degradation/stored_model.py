"""The TOML file of a degradation model. Version 2 names its `law`; version 1 holds a crack."""

import re
from collections.abc import Mapping

from rulworth._errors import asking, refusal
from rulworth.io.stored import Format
from rulworth.io.tables.dates import length_of

_COMMAND = "rulworth fit degradation readings.csv --out model.toml"
_TIME_IS_IN = "# Keep this line. Time is in: "
"""It is a comment, since a release that reads these versions refuses an unknown key."""


def model_format(
    version: int, preamble: str, comments: Mapping[str, str], time_unit: str | None = None
) -> Format:
    """The file of one law, with these keys and their comments."""
    law = {"law": "the kind of degradation"} if version > 1 else {}
    preamble += f"{_TIME_IS_IN}{time_unit}\n" if time_unit else ""
    return Format("model", version, _COMMAND, preamble, {**law, **comments})


def time_unit_in(text: str) -> str | None:
    """The unit of time that a model file states, if it does."""
    line = re.search(f"{re.escape(_TIME_IS_IN)}(.*)", text)
    return line[1].strip() if line else None


def check_time_unit(model: object, given: str | None) -> None:
    """Refuse a unit of time other than that in which a model was fitted, where both are known."""
    own = getattr(model, "time_unit", None)
    if own and length_of(given) not in (None, length_of(own)):
        error = refusal("model_in_other_time_unit", own=own, given=given)
        raise asking(error, [{"time_unit": own}])
