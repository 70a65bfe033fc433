"""The oracle passes what is right and catches what is wrong. study.py does this at full size."""

import ast
import re
from pathlib import Path

import pytest
from outside.port import CORRECT, DOUBLE_ONLY, FUNCTIONS, HOUSEHOLDER, SINGLE
from outside.slips import KINDS, MISREADINGS, RULES, SLIPS, WrongPort, wrong_ports
from outside.trials import alarms, cases_of, first_catch, tried, verdict

SEEDS = (0, 1)
# The large cases of these few are cheap, and meet every kind of slip.
SAMPLED = (
    "arima.evaluate",
    "backfit.pseudo_responses",
    "basis.knots",
    "diagnostics.autocorrelations",
    "kernel.forecast",
    "measures.errors",
    "smoothing.bin",
    "solar.time_average",
    "spline.fit",
    "spline.joint",
    "threshold.forecast",
    "threshold.search",
    "transfer.fit",
    "var.bootstrap",
)
OF_SIZE = [port for port in wrong_ports() if port.slip not in MISREADINGS | RULES]
SOURCES = sorted(Path(__file__).with_name("outside").glob("*.py"))


def assert_no_alarm(port, cases):
    raised = alarms(port, cases)
    assert not raised, "\n".join(raised)
    assert any(tried(port, case)[0].status == "pass" for case in cases if case.kind != "refusal")


def drawn(operation, seed, **options):
    cases = cases_of(operation, seed, fresh=1, quick=True, **options)
    return [case for case in cases if case.kind != "fixed"]


@pytest.mark.parametrize(
    ("operation", "port"),
    [pytest.param(name, p, id=f"{name}-{p.name}") for p in CORRECT for name in p.functions()],
)
def test_a_correct_port_raises_no_alarm(operation, port):
    for seed in SEEDS[:1] if operation in DOUBLE_ONLY else SEEDS:
        assert_no_alarm(port, drawn(operation, seed))


def test_a_zero_that_is_rounding_is_excused_and_an_error_there_is_not():
    # A window holds one row, so a standard error is 0 or 3e-13, as its residual happens to round.
    (case,) = cases_of("backfit.fit", 19, ids=["backfit.fit/fresh/sparse-3"])
    right = HOUSEHOLDER.functions()["backfit.fit"]

    def off_at_zeros(**inputs):
        outputs = case.problem.reference.outputs
        errors = outputs["standard_errors"]
        return {**outputs, "standard_errors": errors + 1e-9 * (errors < 1e-12)}

    assert verdict({"backfit.fit": right}, case).status == "pass"
    assert verdict({"backfit.fit": off_at_zeros}, case).status == "fail"


@pytest.mark.parametrize("port", [p for p in wrong_ports() if p.slip in MISREADINGS], ids=str)
def test_a_slip_is_caught_by_the_quick_check(port):
    for seed in SEEDS:
        assert first_catch(port, cases_of(port.operation, seed, quick=True))


@pytest.mark.parametrize("port", [p for p in wrong_ports() if p.slip in RULES], ids=str)
def test_an_ignored_rule_is_caught(port):
    assert first_catch(port, cases_of(port.operation, 0))


@pytest.mark.parametrize("operation", SAMPLED)
def test_large_cases_pass_what_is_right_and_catch_the_slips_of_size(operation):
    cases = cases_of(operation, 0, patterns="/large/")
    assert_no_alarm(HOUSEHOLDER, cases)
    cases += cases_of(operation, 0, quick=True)
    own = [port for port in OF_SIZE if port.operation == operation]
    assert not [str(port) for port in own if not first_catch(port, cases)]


def test_a_long_series_far_from_zero_passes_lapacks_qr_and_fails_the_normal_equations():
    # Sums of nearly equal terms round the same way throughout, most of all on these data.
    cases = cases_of("threshold.fit", 2, patterns="/large/level")
    assert_no_alarm(HOUSEHOLDER, cases)
    (wrong,) = (port for port in OF_SIZE if str(port) == "threshold.fit:normal-equations-when-long")
    assert first_catch(wrong, cases)


def test_the_sample_meets_every_kind_and_every_operation_has_a_wrong_port():
    sampled = {port.slip for port in wrong_ports() if port.operation in SAMPLED}
    assert all(sampled & slips.keys() for slips in KINDS.values())
    assert {port.operation for port in wrong_ports()} == FUNCTIONS.keys()
    assert len(SLIPS) == sum(map(len, KINDS.values()))


@pytest.mark.parametrize("operation", SINGLE.functions())
def test_single_precision_passes_its_profile(operation):
    assert_no_alarm(SINGLE, drawn(operation, 0, profile="float32"))


@pytest.mark.parametrize("port", wrong_ports("float32"), ids=str)
def test_a_slip_is_caught_in_single_precision(port):
    assert first_catch(port, cases_of(port.operation, 0, quick=True, profile="float32"))


def test_memorised_answers_pass_the_fixed_cases():
    functions = WrongPort("memorised", "basis.bspline").functions()
    cases = cases_of("basis.bspline", 0, patterns=("/fixed/", "/refusal/"))
    assert {verdict(functions, case).status for case in cases} == {"pass"}


def test_every_slip_in_the_source_is_tried():
    source = "".join(path.read_text() for path in SOURCES)
    marked = set(re.findall(r'\.(?:has|cap)\(\s*"(.+?)"', source))
    assert marked == SLIPS.keys() - {"float32-inside", "memorised"}


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.stem)
def test_the_ports_borrow_no_computation(path):
    imported = {
        alias.name
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom) and "refimpl" in ast.unparse(node)
        for alias in node.names
    }
    allowed = {"slips": {"Selection"}, "trials": {"check", "Selection", "VARIANTS"}}
    assert imported <= allowed.get(path.stem, {"Refused"})
