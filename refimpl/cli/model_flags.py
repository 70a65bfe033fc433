"""The flags that specify and fit a model. Each spells a Python keyword."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import click

from refimpl.cli.console import flag
from refimpl.cli.families import FAMILIES
from refimpl.cli.family import Family
from refimpl.cli.help import HeadedOption
from refimpl.cli.values import ChoiceByName, Numbers, WordOrNumber, merged, one_of

Settings = dict[str, Any]

_SWITCH: Settings = {"is_flag": True}
_WHOLE: Settings = {"type": int, "metavar": "N"}
_NUMBER: Settings = {"type": float, "metavar": "X"}
_WHOLES: Settings = {"type": Numbers(), "metavar": "LIST"}
_LIST: Settings = {"type": Numbers(fractions=True, always_list=True), "metavar": "LIST"}
_NAMES: Settings = {"multiple": True, "metavar": "NAME"}


def _by_name(kind: click.ParamType, metavar: str = "LIST") -> Settings:
    return {"type": kind, "metavar": f"[NAME=]{metavar}", "multiple": True, "callback": merged}


def _splines(context: click.Context, parameter: click.Parameter, names: Sequence[str]) -> Any:
    return False if tuple(names) == ("none",) else list(names) or None


def _terms(context: click.Context, parameter: click.Parameter, lists: Sequence[str]) -> Any:
    terms = [term for text in lists for term in text.lower().removesuffix(",").split(",")]
    return [int(term) if term.strip().isdecimal() else term.strip() for term in terms] or None


def _knots(context: click.Context, parameter: click.Parameter, given: Sequence[Any]) -> Any:
    """By term, or else the last one given, as for any other flag."""
    by_term = any(isinstance(each, dict) for each in given)
    return merged(context, parameter, given if by_term else given[-1:])


_LAGS = _by_name(Numbers(by_regime=True, by_name=True))
_BREAKS = _by_name(Numbers(fractions=True, by_name=True, counts_or_positions=True))
_KNOTS = _by_name(Numbers(by_name=True)) | {"callback": _knots}
_BANDWIDTH = Numbers(fractions=True, by_regime=True, words=("rule-of-thumb", "cross-validation"))
_TRANSFORMS = ("none", "log", "sqrt", "box-cox")
_SEASONS = ("month", "quarter", "week", "day-of-year", "day-of-week", "time-of-day", "time-of-week")

# By heading and keyword: the help, and the settings for click.
_FLAGS: dict[str, dict[str, tuple[str, Settings]]] = {
    "Preparing the series, for any model": {
        "transform": (
            "log, sqrt, a Box-Cox power such as 0.3, box-cox to estimate one, or none.",
            {"type": WordOrNumber(float, *_TRANSFORMS), "metavar": "NAME"},
        ),
        "seasonal_difference": (
            "Subtract the value this many rows before, such as 12 for months.",
            {"type": int, "metavar": "PERIOD"},
        ),
        "difference": ("Subtract the value before, D times.", {"type": int, "metavar": "D"}),
        "seasonal_means": (
            f"Subtract the means by {', '.join(_SEASONS)}, or place in a cycle of so many rows.",
            {"type": WordOrNumber(int, *_SEASONS), "metavar": "SEASON"},
        ),
        "raw_regressors": ("Take no differences or means of regressors and inputs.", _SWITCH),
    },
    "Specification": {
        "lags": (
            "2 is lags 1 and 2; 1,2,12 is those; 1,2/1 is by regime. Default: 1. For transfer they "
            "are the inputs' and start at 0, the default.",
            _LAGS,
        ),
        "order": ("Default: 1,0,1.", {"type": Numbers(always_list=True), "metavar": "P,D,Q"}),
        "seasonal_order": (
            "0,1,1,12 with --order 0,1,1 is the airline model.",
            {"type": Numbers(always_list=True), "metavar": "P,D,Q,PERIOD"},
        ),
        "drift": ("Add a steady rise or fall per step.", _SWITCH),
        "trend": (
            "The intercept; linear adds a slope on time.",
            one_of("constant", "common", "none", "linear"),
        ),
        "delay": ("The lag of the threshold or functional variable. Default: 1.", _WHOLES),
        "momentum": ("Use that variable's change over so many steps.", _WHOLES),
        "regimes": ("Default: 2.", _WHOLE),
        "transition": ("Default: logistic.", one_of("logistic", "exponential")),
        "common": (
            "The terms that all regimes share: const, trend, lags, exog, or a lag's number.",
            {"metavar": "LIST", "multiple": True, "callback": _terms},
        ),
        "trim": ("The least share of the rows on each side of a break or a location.", _NUMBER),
        "splines": ("An input or term to curve, or none.", _NAMES | {"callback": _splines}),
        "cutoffs": ("By term: how many to estimate (temp=1), or where (temp=-1.5).", _BREAKS),
        "ar_order": ("Of the errors. A spline fit compares several.", _WHOLES),
        "ma_order": ("Of the errors.", _WHOLE),
    },
    "Other series": {
        "threshold_variable": ("A column, or weights: a=1,b=-1. Default: the first.", _NAMES),
        "functional_variable": ("Likewise; repeatable for vfcar.", _NAMES),
        "regressors": ("A column; repeatable. Default: all the others.", _NAMES),
        "inputs": ("A column; repeatable. Default: all the others.", _NAMES),
        "exog": ("A column; repeatable.", _NAMES),
        "exog_lags": ("1 is lags 0 and 1. Default: 0.", _LAGS),
        "input_lags": ("1 is lags 0 and 1. Default: 0.", _LAGS),
        "input_ar_order": ("To forecast the inputs.", _by_name(Numbers(by_name=True), "N")),
        "input_trend": ("constant or none.", _by_name(ChoiceByName(["constant", "none"]), "TREND")),
    },
    "Estimation": {
        "fit_method": (
            "ar: ols, yule-walker. arima: css-ml, ml, css. spline: joint, cochrane-orcutt. "
            "transfer: joint, alternating.",
            {"metavar": "NAME"},
        ),
        "select": ("Search the order up to --lags, the delay, regimes or smoothing.", _SWITCH),
        "criterion": (
            "For --select, or among splines. tsay is for tar and tvar.",
            one_of("aic", "aicc", "bic", "tsay"),
        ),
        "delays": ("The delays that --select tries.", _WHOLES),
        "regime_orders": ("Let --select try each of these orders in each regime.", _WHOLES),
        "objective": (
            "What thresholds optimise. likelihood gives each regime its own variance.",
            one_of("ssr", "likelihood"),
        ),
        "standard_errors": (
            "How they treat the error variance.",
            one_of("classical", "regime", "robust", "hc0", "hc1"),
        ),
        "with_noise": ("Let --select score splines under the ARMA noise.", _SWITCH),
        "select_with_ar": ("Compare splines by their fits with AR errors.", _SWITCH),
        "thresholds": ("Use these, and search for none.", _LIST),
        "search": (
            "sequential is for two thresholds; smooth passes over steps and edges.",
            one_of("exhaustive", "sequential", "smooth"),
        ),
        "start": ("Descend from this gamma and location, and search no further.", _LIST),
        "fixed": ("Use these coefficients, or this gamma and location, as they are.", _LIST),
        "degree": ("Of the splines, or of EXPAR's factor.", _by_name(Numbers(by_name=True))),
        "knots": ("How many, both ends included; or by term. Default: the best of 2-6.", _KNOTS),
        "knot_positions": ("The knots, both ends included.", _LIST),
        "interior_knots": ("How many; or for transfer, where.", _BREAKS),
        "optimise_knots": ("Move the knots to lower the sum of squares.", _SWITCH),
        "placement": ("Of the knots.", one_of("equal", "quantile")),
        "basis": ("Of the spline.", one_of("b-spline", "truncated-power")),
        "smoothing": ("The weight of the penalty; inf is linear. Default: by REML.", _NUMBER),
        "temper": (
            "Forecast by the linear fit where the curves are unsure. Default: yes.",
            {"type": bool, "metavar": "yes|no"},
        ),
        "bandwidth": (
            "Numbers, rule-of-thumb or cross-validation. 2,1/1,3 is a matrix.",
            {"type": _BANDWIDTH, "metavar": "LIST"},
        ),
        "kernel": ("epanechnikov, quartic, triweight, uniform or gaussian.", {"metavar": "NAME"}),
        "smoother": ("For backfitted.", one_of("local-linear", "local-constant")),
        "sequential": ("Backfit each term on the latest estimates.", _SWITCH),
        "pilot_knots": (
            "Of a backfit's pilot: how many, or by the rule sbll (the default) or sbk.",
            {"type": Numbers(words=("sbll", "sbk")), "metavar": "N"},
        ),
        "pilot_placement": ("Of those knots.", one_of("equal", "quantile")),
        "grid": ("The bandwidths to cross-validate.", _LIST),
        "folds": ("Of the cross-validation.", _WHOLE),
        "fold_size": ("The rows in a fold.", _WHOLE),
        "window": ("The length of the arranged window.", _NUMBER),
        "min_size": ("The fewest rows in that window.", _WHOLE),
    },
}
PREPARATION = tuple(next(iter(_FLAGS.values())))
_ESTIMATORS = [*dict.fromkeys(n for each in FAMILIES.values() for n in each.estimators if n)]


def keywords_of(family: Family) -> set[str]:
    """Every keyword that the family uses with one estimator or another."""
    calls = [call for each in family.estimators.values() for call in (each.fit, each.select)]
    keywords = {word for call in calls if call for word in call.keywords.split()}
    searches = any(each.select for each in family.estimators.values())
    return {*family.keywords.split(), *keywords, *["select"] * searches}


def models_help() -> str:
    """The paragraph of help that lists the models."""
    lines = [f"  {family.name:<9} {family.title}" for family in FAMILIES.values()]
    notation = "A LIST is 1,2,12 or 1-4; a list of one is 12, with its comma."
    return "\n".join(["\b", "Models:", *lines, "", notation])


def model_options(*, several: bool = False, required: bool = True, **aliases: str) -> Any:
    """Add --model, --estimator and the flags above. Those given arrive in the dict ``given``.

    ``several`` makes the first two repeatable, and ``aliases`` gives keywords a second flag.
    """
    keywords = [keyword for flags in _FLAGS.values() for keyword in flags]
    repeatable = " Repeatable." * several

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def with_model(*args: Any, **kwargs: Any) -> Any:
            values = {keyword: kwargs.pop(keyword) for keyword in keywords}
            given = {key: value for key, value in values.items() if value not in (None, ())}
            return command(*args, given=given, **kwargs)

        for heading, flags in reversed(_FLAGS.items()):
            for keyword, (text, settings) in reversed(flags.items()):
                users = [name for name, each in FAMILIES.items() if keyword in keywords_of(each)]
                click.option(
                    *[flag(keyword), *([aliases[keyword]] if keyword in aliases else []), keyword],
                    cls=HeadedOption,
                    heading=heading,
                    help=text if keyword in PREPARATION else f"{text} [{', '.join(users)}]",
                    **settings,
                    **({"default": None} if settings is _SWITCH else {}),
                )(with_model)
        click.option(
            "--estimator",
            metavar="NAME",
            multiple=several,
            help=f"{', '.join(_ESTIMATORS)}. Default: spline for fcar and fcr, local-linear for "
            f"vfcar, backfitted for additive.{repeatable}",
            **one_of(*_ESTIMATORS),
        )(with_model)
        click.option(
            "--model",
            metavar="NAME",
            multiple=several,
            required=required,
            help=f"{', '.join(FAMILIES)}.{repeatable}",
            **one_of(*FAMILIES),
        )(with_model)
        return with_model

    return decorate
