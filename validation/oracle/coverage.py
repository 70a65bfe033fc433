"""What a run has checked, and what it has not."""

from collections.abc import Mapping, Sequence

from refimpl_validation.case import Outcome


def largest_sizes(outcomes: Sequence[Outcome]) -> dict[str, dict[str, int]]:
    """By operation, the most of each dimension in a case that passed."""
    largest: dict[str, dict[str, int]] = {}
    for outcome in outcomes:
        if outcome.verdict.status == "pass":
            for name, size in outcome.details.get("sizes", {}).items():
                sizes = largest.setdefault(outcome.method, {})
                sizes[name] = max(size, sizes.get(name, 0))
    return largest


def sizes_text(sizes: Mapping[str, int]) -> str:
    return ", ".join(f"{name} {size:,}" for name, size in sizes.items() if size)
