"""A saved rule beside the predictions and the settings that a user gives with it."""

from dataclasses import replace

from rulworth._errors import refusal
from rulworth.analyses.inputs import Data, Inputs
from rulworth.io.rule_file import SavedRule
from rulworth.renewal.settings import Request


def under_rule(predictions: Data, request: Request, saved: SavedRule) -> tuple[Inputs, Request]:
    """The rule's own model, and the request with the rule's settings.

    The lead time, the costs and the discount rate belong to the plant, so the user's own hold.
    """
    for name in ("interval", "threshold", "risk", "confirm_window"):
        if getattr(request, name) not in (None, getattr(saved, name)):
            raise refusal("setting_beside_rule", name=name)
    estimator = request.estimator or ("window" if saved.estimator == "window" else None)
    inputs = Inputs.of(predictions, estimator, saved)
    names = [each.name for each in inputs.models]
    name, remarks = saved.model_among(names)
    source = inputs.models[names.index(name)]
    saved.rule.trigger.check_fits(name, source.alarm_when)
    contrary = [
        x.values["model"] for x in inputs.remarks if x.code == "score_direction_contradicted"
    ]
    if source.alarm_when != saved.alarm_when or name in contrary or len(contrary) == len(names):
        raise refusal("rule_for_other_direction", model=name, side=saved.alarm_when)
    own = replace(
        inputs,
        models=(source,),
        remarks=(*inputs.remarks, *remarks),
        sources=(*inputs.sources, *saved.sources),
    )
    return own, request.filled_in(saved.rule, saved.costs, saved.discount_rate)
