"""The words by which every reader knows a column, and a header split into such words."""

import functools
import re
import unicodedata
from collections.abc import Collection, Iterable, Set
from dataclasses import dataclass


def word_set(text: str) -> frozenset[str]:
    """The words of a text."""
    return frozenset(text.split())


# Whose row it is
ASSET = word_set(
    "unit engine asset machine equipment device component part item specimen serial sn esn battery "
    "cell bearing motor pump turbine vehicle truck aircraft tool disk drive system trajectory "
    "panel coupon axle bogie weld compressor"
)
ID = word_set("id ids uid uuid no nr num number name code key tag idx index")
PART = word_set("component part comp")
"""Beside another id, these name a kind of part, of which each asset has its own."""
FLEET = word_set("fleet dataset subset fd site plant farm batch")
MODEL = word_set("model candidate algorithm algo method estimator predictor regressor approach")

# When
TIME_UNIT = word_set(
    "cycle cycles kilocycles megacycles flight flights seconds minute minutes mins hour hours hr "
    "hrs day days week weeks month months years km kilometers kilometres miles"
)
CALENDAR = word_set("date datetime timestamp unix")
TIME = TIME_UNIT | CALENDAR | word_set("time times age t step timestep mileage odometer distance")
LIFE = word_set("life lives lifetime duration ttf")
IN_USE = word_set("operating operation run running runtime uptime service usage tbf meter")
INSTALLED = word_set("install installed installation commissioned commissioning birth")
ENTRY = word_set("entry entered enter truncation truncated")

# How a life ended
FAILED = word_set("failed fail fails failure failures event events dead died death broken broke")
RUNNING = word_set(
    "censored suspend suspended suspension running survive survived survivor surviving alive "
    "unfailed suspensions survivors withdrawn withdrawals runout runouts"
)
REMOVED = word_set("removed removal replaced replacement preventive")
FAULTY = FAILED | word_set("fault faulty breakdown anomaly uncensored")
HEALTHY = RUNNING | word_set("working active healthy normal ok intact operational")
CENSORING = word_set("censor censors censoring censorship cens")
"""Under these names, 1 is a failure to some authors and a survivor to others."""
STATUS = word_set("status outcome")
COUNT = word_set("count counts quantity qty frequency freq n")

# What a failure brought
STOPPAGE = word_set(
    "down downtime outage stoppage ttr mttr mdt wait waiting delay lead response labor labour man "
    "wrench lost restore restored restoration fix fixed resolution resolved closed spent"
)
MONEY = word_set("cost costs price expense spend amount eur usd gbp dollars euros")

# What was measured
LENGTH = word_set("length len size depth")
VALUE = word_set("value signal indicator health hi feature reading measurement sensor")

# What was predicted
RUL = word_set("rul ruls ttf remaining left")
TRUE = word_set("true truth actual actuals target label real observed ground gt measured reference")
PREDICTED = word_set(
    "predicted prediction predictions pred preds predict estimate estimated estimation est hat "
    "forecast"
)
PROBABILITY = word_set("probability prob proba")
SCORE = PROBABILITY | word_set("score scores risk logit")
SAMPLE = word_set("sample samples member draw particle mc dropout ensemble ens bootstrap")
CENTRE = word_set("mean median mu expected point")
CAPPED = word_set("capped cap clipped clip piecewise truncated")
STD = word_set("std sd stdev stddev sigma deviation")
VARIANCE = word_set("var variance")
LOWER = word_set("lower low lo lb lwr lcl")
UPPER = word_set("upper high hi ub upr ucl")
QUANTILE = word_set("q quantile percentile")
BOUND = word_set("bound bounds limit interval ci pi conf confidence standard dev p th")

SHARE = word_set("pct percent percentage ratio fraction frac norm normalized normalised scaled")
OTHER_QUANTITY = (
    SCORE
    | SHARE
    | word_set(
        "error err errors abs residual residuals diff difference delta width covered coverage "
        "loss rmse mae mse mape class flag alarm log rank threshold window lag soh capacity health "
        "temp temperature wear cost eol date timestamp"
    )
)
"""A column with one of these is about something other than a RUL in units of time."""

FILLER = TIME_UNIT | word_set(
    "y useful life lifetime time to of in until failure value values raw uncapped unclipped linear "
    "test val valid h d min s sec"
)
"""Words that may stand beside "RUL" without changing what it is."""

_ROLES = RUL | TRUE | PREDICTED | CENTRE | CAPPED | STD | VARIANCE | LOWER | UPPER | QUANTILE
_NOT_A_NAME = _ROLES | FILLER | BOUND
_KNOWN = _NOT_A_NAME | TIME | ASSET | ID | FLEET | MODEL | FAULTY | HEALTHY | OTHER_QUANTITY
_KNOWN |= LIFE | ENTRY | INSTALLED | REMOVED | STATUS | COUNT | LENGTH | VALUE | STOPPAGE | MONEY
_KNOWN |= IN_USE | {"crack", "repair", "mode", "cause", "start", "end", "run", "units"}
# Short words would spell too much by chance: "std" is not s, t, d.
_GLUABLE = frozenset(word for word in _KNOWN if len(word) > 2) | {"id", "y", "no", "nr", "to", "in"}

_CASE_CHANGE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[0-9]+(?:\.[0-9]+)?|[^\W\d_]+")
_LONGEST_GLUED = 40


def words(header: str, known: Collection[str] = ()) -> tuple[str, ...]:
    """A header's words in lower case: "TrueRUL (h)" is true, rul, h, and "q05" is q, 05.

    A run of letters made wholly of `known` words, such as "truerul", is split into them.
    """
    spaced = _CASE_CHANGE.sub(" ", unicodedata.normalize("NFKC", header))
    found = _WORD.findall(spaced.lower())
    return tuple(part for word in found for part in _unglued(word, known) or (word,))


def matching(names: Iterable[str], any_of: Collection[str], but: Collection[str] = ()) -> list[str]:
    """The names that have a word of `any_of` and no word of `but`."""
    wanted, unwanted = set(any_of), set(but)
    split = ((name, set(words(name, wanted | unwanted))) for name in names)
    return [name for name, its in split if its & wanted and not its & unwanted]


def _unglued(word: str, known: Collection[str]) -> tuple[str, ...]:
    """The fewest known words that spell `word`; none if there is no such spelling."""
    if not known or len(word) > _LONGEST_GLUED:
        return ()
    best: dict[int, tuple[str, ...]] = {0: ()}
    for end in range(1, len(word) + 1):
        ways = [(*head, word[cut:end]) for cut, head in best.items() if word[cut:end] in known]
        if ways:
            best[end] = min(ways, key=len)
    return best.get(len(word), ())


@dataclass(frozen=True)
class Header:
    """A column's name, as words."""

    name: str

    @functools.cached_property
    def parts(self) -> tuple[str, ...]:
        """Every word and number, with "time to failure" as "time rul" and "0_05" as 0.05."""
        text = " ".join(words(re.sub(r"(?<![0-9])0_(?=[0-9])", "0.", self.name), _GLUABLE))
        for phrase in ("residual life", "residual useful", "to fail", "until fail", "to eol"):
            text = text.replace(f"{phrase}ure", "rul").replace(phrase, "rul ")
        return tuple(text.split())

    @functools.cached_property
    def words(self) -> frozenset[str]:
        return frozenset(part for part in self.parts if not part[0].isdigit())

    @property
    def numbers(self) -> tuple[str, ...]:
        return tuple(part for part in self.parts if part[0].isdigit())

    @property
    def stem(self) -> frozenset[str]:
        """The words that are left to name a model: lstm, in "lstm_rul_lower_95"."""
        marked = self.has(LOWER | UPPER | QUANTILE | {"p"}) or "%" in self.name
        numbers_a_level = marked or any(number.startswith("0.") for number in self.numbers)
        return (self.words if numbers_a_level else frozenset(self.parts)) - _NOT_A_NAME

    def has(self, any_of: Set[str]) -> bool:
        return not any_of.isdisjoint(self.parts)

    def only(self, among: Set[str]) -> bool:
        """Whether it has words, and all are among these."""
        return bool(self.words) and self.words <= among

    def is_named(self, canonical: str) -> bool:
        """Whether it is this name, in any case and spacing."""
        return self.parts == tuple(canonical.split("_"))

    @property
    def is_known(self) -> bool:
        """Whether it has a word by which some reader knows a column."""
        return self.has(_GLUABLE)

    @property
    def may_be_rul(self) -> bool:
        """Whether nothing in it says another quantity, such as an error or a whole life."""
        whole_life = self.has(word_set("life lifetime failure")) and not self.has(RUL)
        return not whole_life and not self.has(OTHER_QUANTITY)

    @property
    def may_be_share(self) -> bool:
        """Whether it could be a RUL that was normalised."""
        return self.has(SHARE) and self.has(RUL | {"y"}) and not self.has(OTHER_QUANTITY - SHARE)
