"""The pytest plugin: a test for each case, for a test function that asks for ``refimpl_case``.

pytest loads this in every run, so it imports nothing else until then. It must load under
pytest 6, which has no stash and exports few of its types.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import pytest

_SESSION = "refimpl-session"
_USAGE = "@pytest.mark.refimpl with one of module=, command= and functions="


class CaseUnderTest:
    """One case of the oracle. The test must call :meth:`check`."""

    def __init__(self, examiner: Any, case: Any, properties: list[tuple[str, object]]):
        self._examiner, self._case, self._properties = examiner, case, properties
        self.id, self.checked = case.id, False

    def check(self) -> None:
        """Pass, fail, skip or xfail the test, as the oracle judges the case.

        A declined case is skipped, unless a case that is judged in its place fails.
        """
        __tracebackhide__ = True
        from refimpl_validation.oracle.coverage import is_declined, is_matched

        self.checked = True
        first, *others = outcomes = list(self._examiner.examine(self._case))
        for name, test in (("refimpl_declined", is_declined), ("refimpl_matched", is_matched)):
            self._properties += [(name, each.evidence) for each in outcomes if test(each)]
        for each in outcomes:
            if each.verdict.status == "fail":
                pytest.fail(f"{each.id}\n{each.verdict.message}", pytrace=False)
        if first.verdict.status == "known-difference":
            pytest.xfail(first.verdict.message.splitlines()[0])
        if first.verdict.status != "pass":
            passed = sum(each.verdict.status == "pass" for each in others)
            pytest.skip(first.verdict.message + f" ({passed} passed in its place)" * bool(passed))


class _Session:
    """Holds the candidates. It counts from reports, which pytest-xdist's workers also send."""

    def __init__(self) -> None:
        self.candidates = ExitStack()
        self.drawn_seed: int | None = None
        self._seen: dict[str, list[str]] = {"seed": [], "declined": [], "matched": []}
        self._judged = False

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call" and "refimpl_seed" in dict(report.user_properties):
            self._judged |= not report.skipped
            for key, seen in self._seen.items():
                seen += [str(v) for name, v in report.user_properties if name == f"refimpl_{key}"]

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._shortfall() and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.NO_TESTS_COLLECTED

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if seeds := sorted(set(self._seen["seed"])):
            declined = len(self._seen["declined"])
            notes = [f"checked only in part: {declined} cases are unsupported"] * bool(declined)
            parts = [f"refimpl: seed {', '.join(seeds)}", *notes, self._shortfall()]
            terminalreporter.write_line("; ".join(filter(None, parts)))

    def _shortfall(self) -> str:
        if not self._seen["seed"]:
            return ""
        if not self._judged and not self._seen["matched"]:
            return "nothing was checked"
        from refimpl_validation.oracle.coverage import shortfall

        return shortfall(self._seen["declined"], self._seen["matched"])


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("refimpl")
    group.addoption("--refimpl-seed", type=int, metavar="N", help="the seed of the fresh cases")
    group.addoption("--refimpl-quick", action="store_true", help="leave out the large cases")
    group.addoption(
        "--refimpl-in-process",
        action="store_true",
        help="call a module's functions in pytest's own process, for a debugger",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "refimpl(...): the candidate that refimpl_case checks")
    session = _Session()
    config.pluginmanager.register(session, _SESSION)
    config.add_cleanup(session.candidates.close)


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    marker = metafunc.definition.get_closest_marker("refimpl")
    if ("refimpl_case" in metafunc.fixturenames) != (marker is not None):
        pytest.fail(f"the argument refimpl_case and {_USAGE} go together", pytrace=False)
    if marker is None:
        return
    from refimpl.core.errors import RefimplError

    try:
        examiner, selection = _prepare(metafunc.config, *marker.args, **marker.kwargs)
        plan = examiner.plan()
    except RefimplError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    values = [pytest.param((examiner, case, selection.seed), id=case.id) for case in plan]
    metafunc.parametrize("refimpl_case", values, indirect=True)


@pytest.fixture
def refimpl_case(request: pytest.FixtureRequest) -> Iterator[CaseUnderTest]:
    """Each case of the candidate that the marker ``refimpl`` names. Call its ``check()``."""
    examiner, case, seed = request.param
    request.node.user_properties.append(("refimpl_seed", seed))
    under_test = CaseUnderTest(examiner, case, request.node.user_properties)
    yield under_test
    if not under_test.checked:
        pytest.fail("the test never called refimpl_case.check()", pytrace=False)


def _prepare(
    config: pytest.Config,
    *,
    module: str | None = None,
    command: Any = None,
    functions: Any = None,
    limits: Any = None,
    expected_failures: Any = (),
    complete: bool = False,
    seed: int | None = None,
    quick: bool = False,
    **filters: Any,
) -> tuple[Any, Any]:
    from refimpl.core.errors import RefimplError
    from refimpl_validation.oracle.candidate import Candidate, InProcess
    from refimpl_validation.oracle.cases import Selection, seed_or_drawn
    from refimpl_validation.oracle.examiner import Examiner
    from refimpl_validation.oracle.expected_failures import read_entries
    from refimpl_validation.oracle.program import Program

    if sum(each is not None for each in (module, command, functions)) != 1:
        raise RefimplError(f"use {_USAGE}")
    candidate: Candidate
    if command is not None:
        candidate = Program(command, limits=limits)
    elif module is not None and not config.getoption("refimpl_in_process"):
        candidate = Program.from_module(module, limits=limits)
    else:
        candidate = InProcess(module or functions, propagate=config.getoption("usepdb", False))
    session: Any = config.pluginmanager.get_plugin(_SESSION)
    session.drawn_seed = seed_or_drawn(session.drawn_seed)
    seeds = (config.getoption("refimpl_seed"), seed, session.drawn_seed)
    selection = Selection(
        seed=next(each for each in seeds if each is not None),
        quick=quick or config.getoption("refimpl_quick"),
        **filters,
    )
    session.candidates.enter_context(candidate)
    entries = read_entries(expected_failures)
    return Examiner(candidate, selection, entries, complete=complete), selection
