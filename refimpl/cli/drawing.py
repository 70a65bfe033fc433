"""The flags of a forecast's method."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from refimpl.cli.console import Refusal, flag
from refimpl.cli.family import Keywords
from refimpl.cli.plan import Plan, innermost

DEFAULT_SEED = 0
SIMULATED = ("bootstrap", "monte-carlo")
METHODS = ("naive", *SIMULATED, "multistage", "direct")

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

seed_option = click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help=f"Default: {DEFAULT_SEED}."
)
outside_option = click.option(
    "--outside",
    type=click.Choice(["clip", "discard", "extrapolate"], case_sensitive=False),
    help="Where the delay variable leaves its observed range. Default: clip.",
)
residuals_option = click.option(
    "--residuals",
    type=click.Choice(["regime", "pooled"], case_sensitive=False),
    help="What a threshold model's bootstrap draws from. Default: the step's regime.",
)
future_option = click.option(
    "--future", metavar="FILE", help="The future values of the outside series."
)


class _Method(click.Choice):
    def get_invalid_choice_message(self, value: Any, ctx: click.Context | None) -> str:
        return f"{super().get_invalid_choice_message(value, ctx)} A fit's is --fit-method."


def method_option(methods: Sequence[str], default: str) -> Decorator:
    """--method, among these. ``default`` tells the help."""
    return click.option(
        "--method",
        type=_Method(methods, case_sensitive=False),
        metavar="NAME",
        help=f"{', '.join(methods)}. Default: {default}.",
    )


def resampling(fit: Any, method: str, residuals: str | None) -> dict[str, bool]:
    """The keyword of a forecast for --residuals."""
    if method == "bootstrap" and innermost(fit).has_regimes:
        return {"by_regime": residuals != "pooled"}
    if residuals is not None:
        raise Refusal("--residuals is for the bootstrap of a threshold model")
    return {}


def check_drawing(plans: Sequence[Plan], methods: Sequence[str], flags: Keywords) -> None:
    """Refuse --seed, --paths and --outside where they would change nothing."""
    for keyword in ("seed", "paths"):
        if flags[keyword] is not None and not set(methods) & set(SIMULATED):
            raise Refusal(
                f"a {methods[-1]} forecast draws nothing: {flag(keyword)} is for --method "
                "bootstrap or monte-carlo"
            )
    if flags["outside"] is not None and not any(plan.family.has_range for plan in plans):
        raise Refusal(f"--model {plans[-1].family.name} does not use --outside")
