"""The report as JSON."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import refimpl
from refimpl_validation import wire
from refimpl_validation.case import Outcome

FORMAT = 1


def render(outcomes: Sequence[Outcome], about: Mapping[str, Any] | None = None) -> str:
    cases = [_case(outcome) for outcome in outcomes]
    report = {"format": FORMAT, "refimpl": refimpl.__version__, **(about or {}), "cases": cases}
    return json.dumps(wire.to_plain(report), indent=1, allow_nan=False, default=str) + "\n"


def _case(outcome: Outcome) -> dict[str, Any]:
    verdict = outcome.verdict
    return {
        "id": outcome.id,
        "method": outcome.method,
        "evidence": outcome.evidence,
        "status": verdict.status,
        "finding": outcome.finding,
        "digits": verdict.digits,
        "message": verdict.message,
        "seconds": round(outcome.seconds, 4),
        **outcome.details,
        **({"headline": asdict(verdict.headline)} if verdict.headline else {}),
        "quantities": [asdict(comparison) for comparison in verdict.comparisons],
        "tables": {name: table.to_dict("split") for name, table in verdict.tables.items()},
    }
