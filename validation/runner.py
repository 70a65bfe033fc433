"""Run cases, against their fixtures or against a live R."""

import time
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from refimpl.core.errors import RefimplError, RefimplWarning
from refimpl_validation import wire
from refimpl_validation.case import (
    Case,
    Check,
    Context,
    KnownDifference,
    Outcome,
    RCase,
    Verdict,
    judge,
)
from refimpl_validation.compare import Comparison, claim, compare
from refimpl_validation.definitions import plain_twin
from refimpl_validation.fixtures import FixtureError, FixtureStore
from refimpl_validation.operation import Values
from refimpl_validation.r import bridge
from refimpl_validation.registry import UNLOADABLE, all_cases
from refimpl_validation.tolerances import CLOSED_FORM, Tolerance

_PIN = "right_"
# No time left is guessed: a simulation takes a thousand times as long as an R case.
_BAR = "{n_fmt}/{total_fmt} {bar:20} {elapsed} {desc}"


def run(cases: Sequence[Case], context: Context) -> list[Outcome]:
    """Every case's outcome, and a failure for each fixture that no case claims."""
    progress, outcomes = tqdm(cases, leave=False, disable=not context.progress, bar_format=_BAR), []
    # The matrices are small: more threads only wait for each other, and on a busy machine for long.
    with threadpool_limits(1), progress:
        for case in progress:
            progress.set_description_str(case.id)
            outcomes.append(run_case(case, context))
    return outcomes + _unclaimed(context.fixtures)


def run_case(case: Case, context: Context) -> Outcome:
    """A case that raises has failed; it does not stop the run."""
    started = time.perf_counter()
    details: dict[str, Any] = {}
    try:
        if isinstance(case, RCase):
            answer = ask_r(case) if context.live else read_fixture(case, context.fixtures)
            details = {"call": answer["call"], "versions": answer["versions"]}
            verdicts = _judge_layers(case, answer)
            details["layers"] = {
                layer: {"status": each.status, "digits": each.digits}
                for layer, each in verdicts.items()
            }
            verdict = _together(verdicts)
        else:
            about = {"paper": case.paper, "item": case.item, "statement": case.statement}
            details = {key: text for key, text in about.items() if text}
            if not case.needs or case.needs in context.data:
                verdict = _run_check(case, context)
            elif case.without_data is not None:
                verdict = case.without_data(context)
            else:
                needed = f"It needs the paper's data: supply them with --data {case.needs}=FILE."
                verdict = Verdict("not-checkable", needed)
    except bridge.MissingPackageError as error:
        verdict = Verdict("skipped", str(error))
    except Exception as error:
        verdict = _broke_down(error)
    seconds = time.perf_counter() - started
    return Outcome(case.id, case.method, case.evidence, verdict, seconds, details)


def _judge_layers(case: RCase, answer: Mapping[str, Any]) -> dict[str, Verdict]:
    """The library against R, and the definition too where the operation has one."""
    verdicts = {}
    for layer, operation in {
        "library": case.operation,
        "plain": plain_twin(case.operation),
    }.items():
        if operation is not None:
            try:
                ours = operation.run(answer["inputs"])
                verdicts[layer] = judge_against_r(case, ours, answer["outputs"])
            except Exception as error:
                verdicts[layer] = _broke_down(error)
    return verdicts


def _together(verdicts: Mapping[str, Verdict]) -> Verdict:
    """The library's verdict, unless the definition alone has failed."""
    library, plain = verdicts["library"], verdicts.get("plain")
    if plain is None or plain.status != "fail" or library.status == "fail":
        return library
    return replace(plain, message=f"in refimpl.plain, {plain.message}")


def _broke_down(error: Exception) -> Verdict:
    ours = isinstance(error, RefimplError)
    return Verdict("fail", str(error) if ours else f"{type(error).__name__}: {error}")


def _run_check(case: Check, context: Context) -> Verdict:
    """Warnings about a user's own file join the message. Our own data's are known."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always" if case.needs else "ignore", RefimplWarning)
        verdict = case.run(context)
    ours = dict.fromkeys(str(each.message) for each in caught if each.category is RefimplWarning)
    notes = [f"Warning: {text}." for text in ours]
    return replace(verdict, message=" ".join([verdict.message, *notes]).strip())


def ask_r(case: RCase) -> dict[str, Any]:
    """What a fixture holds, fresh from R."""
    versions = bridge.versions(case.packages)
    inputs = case.operation.complete({**case.data(), **case.options})
    outputs = bridge.call(case.r_function, inputs)
    for name, value in outputs.items():
        declared = case.operation.outputs.get(name.removeprefix(_PIN))
        # R has no scalars.
        if declared is not None and declared.ndim == 0 and value.size == 1:
            outputs[name] = value.reshape(())
    call = bridge.describe_call(case.r_function, inputs)
    return {"id": case.id, "call": call, "versions": versions, "inputs": inputs, "outputs": outputs}


def read_fixture(case: RCase, store: FixtureStore) -> dict[str, Any]:
    """A case's fixture, once it is known to answer the question that the case now asks."""
    content = store.recorded(case.id)
    stale = [
        name
        for name, value in case.options.items()
        if wire.to_plain(value) != wire.to_plain(content["inputs"].get(name))
    ]
    if not content["call"].startswith(f"{case.r_function}("):
        stale.append("R function")
    if stale:
        raise FixtureError(
            f"the fixture {case.id}.json is stale: it was recorded with another {stale[0]}; "
            f"run `refimpl-validate record -k {case.id}`"
        )
    return content


def judge_against_r(case: RCase, ours: Values, theirs: Mapping[str, Any]) -> Verdict:
    """Compare every output that either side has, but for those that the case omits."""
    pins = {name.removeprefix(_PIN): theirs[name] for name in theirs if name.startswith(_PIN)}
    expected = {name: value for name, value in theirs.items() if not name.startswith(_PIN)}

    def against(name: str, source: Mapping[str, Any]) -> Comparison:
        if name not in ours or name not in source:
            return claim(name, False, f"{'R' if name in ours else 'refimpl'} gave no such output")
        return compare(name, ours[name], source[name], tolerance_for(case, name))

    names = [name for name in {**ours, **expected} if name not in case.omits]
    comparisons = [against(name, expected) for name in names]
    if not case.known:
        return judge(comparisons)
    # Only the pinned outputs may differ from R's.
    unpinned = [each for each in comparisons if each.quantity not in pins and not each.agrees]
    held = [against(name, pins) for name in pins]
    return judge(comparisons, known=KnownDifference(case.known, held + unpinned))


def tolerance_for(case: RCase, output: str) -> Tolerance:
    usual = case.operation.outputs[output].tolerance
    return case.tolerances.get(
        output, case.tolerances.get("*", usual) if usual is CLOSED_FORM else usual
    )


def _unclaimed(store: FixtureStore) -> list[Outcome]:
    if any(case.id.startswith(UNLOADABLE) for case in all_cases()):
        return []  # The run has failed already, and that module's fixtures are not at fault.
    claimed = {name for case in all_cases() for name in case.fixtures}
    return [
        Outcome(
            f"unclaimed/{name}",
            "Fixtures",
            "r-package",
            Verdict("fail", f"the fixture {name}.json is unclaimed: delete it, or add its case"),
        )
        for name in sorted(store.names() - claimed)
    ]
