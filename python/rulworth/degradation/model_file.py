"""Read the model file of any law."""

from typing import cast

from rulworth._errors import refusal
from rulworth._plain import PathLike
from rulworth.degradation.laws import SIGNAL_LAWS
from rulworth.degradation.laws.model import SignalModel
from rulworth.degradation.paris.model import CrackModel
from rulworth.degradation.stored_model import time_unit_in
from rulworth.io.files import read_toml, settings_text

MODELS: dict[str, type[CrackModel | SignalModel]] = {CrackModel.law: CrackModel, **SIGNAL_LAWS}


def read_model(path: PathLike) -> CrackModel | SignalModel:
    """Read a model file, as `rulworth fit degradation` and `rulworth fit crack` write it.

    Parameters
    ----------
    path
        A .toml file of version 1, which holds a crack, or of version 2, which names its law.
    """
    text = settings_text(path)
    stored = read_toml(path, text)
    if "law" not in stored and stored.get("version") == 2:
        raise refusal("missing_file_key", key="law", path=path)
    law = stored.get("law", CrackModel.law)  # version 1 knew no other
    if not isinstance(law, str) or law not in MODELS:
        raise refusal("unknown_law", path=path, law=law, laws=list(MODELS))
    file = MODELS[law]._format()
    values = {key: value for key, value in file.values(path, text).items() if key != "law"}
    values.setdefault("time_unit", time_unit_in(text))
    return cast("CrackModel | SignalModel", file.built(MODELS[law], values, path))
