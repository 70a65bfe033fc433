"""Each form of the report gives the same answers, and the page works in a browser."""

import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.figure import Figure

from refimpl_validation.case import FINDINGS, Headline, Outcome, Verdict
from refimpl_validation.compare import Comparison
from refimpl_validation.report import html, json_report, junit, terminal
from refimpl_validation.report.overview import UNIMPLEMENTED


def against_r(name, evidence, library, plain=None):
    """Each layer is a status and its digits."""
    given = {"library": library, "plain": plain}
    layers = {
        key: dict(zip(("status", "digits"), each, strict=True))
        for key, each in given.items()
        if each
    }
    status = "fail" if plain and plain[0] == "fail" else library[0]
    compared = [Comparison("resid", status == "pass", library[1], "closed form", "expected 1.0")]
    verdict = Verdict(status, "" if status == "pass" else f"why {name}", compared)
    return Outcome(name, name.split(".")[0].upper(), evidence, verdict, details={"layers": layers})


def published(name, paper, status, finding, **more):
    details = {"paper": paper, "item": "Table 2", "statement": f"What {name} says."}
    verdict = Verdict(status, f"why {name}", finding=finding, **more)
    return Outcome(name, f"{paper} study", "published", verdict, details=details)


WIDE = pd.DataFrame({f"column {j}": [1234.5 + j] for j in range(20)})
RUN = [
    against_r("ar.fit/lynx", "r-package", ("pass", 13.0), ("pass", 12.0)),
    against_r("var.fit/ice", "r-package", ("pass", 11.5)),
    against_r("ar.select/lynx", "r-composed", ("pass", 14.0), ("pass", 14.5)),
    against_r("ar.fit/tiny", "r-package", ("known-difference", 0.0), ("known-difference", 0.0)),
    against_r("garch.fit/lynx", "r-composed", ("pass", 9.0)),
    published(
        "river/table-2",
        "River",
        "known-difference",
        "close",
        headline=Headline("River MSE", ["Near."]),
    ),
    published(
        "sunspot/table-2",
        "Spline",
        "known-difference",
        "contradicted",
        headline=Headline("Sunspot APE", ["Ours is larger."]),
        tables={"Errors": WIDE},
        figures={"Figure 4": Figure},
    ),
    published("sunspot/sums", "Spline", "pass", "consistent"),
    Outcome("coverage/bands", "Bands", "simulation", Verdict("known-difference", "78% cover")),
]
PLAIN_FAILS = against_r("ar.fit/flow", "r-package", ("pass", 13.0), ("fail", 3.0))


def row(text, first):
    (line,) = [line for line in text.splitlines() if line.strip().startswith(first)]
    return line.strip().removeprefix(first).split()


def test_parity_keeps_the_layers_the_sources_and_rs_differences_apart():
    text = terminal.summary(RUN)
    assert " ".join(row(text, "AR and VAR")) == "2/2 11.5 1/1 14.0 1/1 12.0 1/1 14.5 1"
    assert " ".join(row(text, "Garch")) == "- 1/1 9.0 - -"
    assert " ".join(row(text, "All")) == "2/2 11.5 2/2 9.0 1/1 12.0 1/1 14.5 1"


def test_the_summary_keeps_its_order_and_names_no_case():
    text = terminal.summary(RUN)
    marks = [
        "Parity with R",
        "Sunspot APE: contradicted",
        "River MSE: close",
        "  consistent",
        "-k TEXT",
    ]
    assert sorted(marks, key=text.index) == marks
    assert row(text, "consistent")[:2] == ["1", "1"] and "1 our-limit" in text
    assert not [outcome.id for outcome in RUN if outcome.id in text]


def test_a_failure_is_shown_in_full_and_against_its_own_layer():
    wrong = published("river/table-1", "River", "fail", None, tables={"Ours": WIDE})
    unread = Outcome("var.fit/lost", "VAR", "r-package", Verdict("fail", "the fixture is missing"))
    text = terminal.summary([*RUN, PLAIN_FAILS, wrong, unread])
    assert " ".join(row(text, "AR and VAR")) == "3/4 11.5 1/1 14.0 1/2 3.0 1/1 14.5 1"
    assert "FAIL ar.fit/flow\n  why ar.fit/flow" in text
    assert "FAIL river/table-1\n  River, Table 2: What river/table-1 says." in text
    assert "1253.5" in text


def test_chosen_cases_give_their_reasons_and_verbose_gives_every_case():
    text = terminal.render(RUN)
    assert "sunspot/sums: consistent (pass)" in text and "1253.5" in text
    assert "ar.fit/tiny: r-differs" in text and "ar.fit/lynx" not in text
    assert "ar.fit/lynx: pass\n  resid: expected 1.0" in terminal.render(RUN, verbose=True)


def test_every_finding_in_every_paper_and_family_fits_one_screen():
    words = [
        "ar",
        "arima",
        "threshold",
        "spline",
        "kernel",
        "backfit",
        "smoothing",
        "transfer",
        "solar",
        "rolling",
    ]
    cases = [against_r(f"{word}.fit/a", "r-package", ("pass", 9), ("pass", 9)) for word in words]
    papers = ("Dissertation", "River", "SBK", "SBLL", "Spline")
    cases += [published("a", p, "pass", finding) for p in papers for finding in FINDINGS]
    headline = Headline("Title", ["x" * 96] * 4)
    cases += [published("b", "River", "pass", "close", headline=headline)] * 3
    cases += [RUN[-1], replace(RUN[-1], evidence="high-precision")]
    cases += [replace(RUN[0], verdict=Verdict("skipped", f"no {name}")) for name in "abcd"]
    lines = terminal.summary(cases * 99).splitlines()
    assert max(map(len, lines)) <= 100
    assert len(terminal.summary(cases).splitlines()) <= 70


def test_json_and_junit_carry_each_finding():
    expected = [None] * 3 + ["r-differs", None, "close", "contradicted", "consistent", "our-limit"]
    report = json.loads(json_report.render(RUN))
    assert report["format"] == 1 and [case["finding"] for case in report["cases"]] == expected
    assert report["cases"][0]["layers"]["plain"] == {"status": "pass", "digits": 12.0}
    assert report["cases"][5]["headline"] == {"title": "River MSE", "lines": ["Near."]}
    cases = ElementTree.fromstring(junit.render(RUN)).iter("testcase")
    found = [case.find("properties/property[@name='finding']") for case in cases]
    assert [None if each is None else each.get("value") for each in found] == expected


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    attack = Verdict("fail", "</pre><script>document.title = 'forged'</script>")
    path.write_text(html.render([*RUN, replace(PLAIN_FAILS, verdict=attack)]), "utf-8")
    return path.as_uri()


def test_the_page_opens_with_the_answers_and_folds_the_rest(browser, page):
    browser.open(page)
    headings = ["Failures", "Parity with R", "Main results", "Findings", "Every case"]
    assert browser.visible("h2") == browser.visible("nav a") == headings
    (parity,) = [text for text in browser.visible("tr") if text.startswith("AR and VAR")]
    assert parity.split()[3:] == row(terminal.summary([*RUN, PLAIN_FAILS]), "AR and VAR")
    assert browser.visible(".case") == browser.visible("img") == []
    assert browser.evaluate("document.title") == "refimpl conformance report"
    assert browser.evaluate("performance.getEntriesByType('resource')") == []
    assert browser.send("/se/log", type="browser") == []


def test_the_filter_goes_by_words_and_by_finding(browser, page):
    browser.open(page)
    browser.type("#filter input", "LYNX fit")
    assert [text.split()[1] for text in browser.visible(".case")] == [
        "ar.fit/lynx",
        "garch.fit/lynx",
    ]
    assert browser.visible("output") == ["2 of 10 cases"]
    browser.click("option[value=close]")
    assert browser.visible(".group") == [] and browser.visible("output") == ["0 of 10 cases"]

    browser.click("a[data-label=consistent]")
    assert browser.visible(".case") == ["consistent Table 2. What sunspot/sums says."]


def test_a_link_unfolds_its_case_even_past_the_filter(browser, page):
    browser.open(page)
    browser.type("#filter input", "lynx")
    browser.click("a[href='#sunspot/table-2']")
    assert browser.visible("figcaption") == ["Figure 4"]
    assert browser.evaluate("document.querySelector('.case img').naturalWidth") > 0
    browser.open(f"{page}#river/table-2")
    assert "why river/table-2" in browser.visible(".case p")


def test_nothing_is_wider_than_a_phone(browser, page):
    browser.open(page, width=360)
    browser.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert browser.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_page_of_a_check_says_what_was_not_checked(browser, tmp_path):
    about = {
        "candidate": "my-port",
        "seed": 7,
        "profile": "float64",
        "caveat": "No large case was asked.",
        "largest": {"AR": {"rows": 70001, "lags": 33, "series": 0}},
        "coverage": {"AR": ["Not covered: trend none."]},
    }
    declined = Outcome("ar.fit/b", "AR", "fresh", Verdict("skipped"), details={"unsupported": "no"})
    lacking = Outcome("var.fit", "var.fit", UNIMPLEMENTED, Verdict("skipped"))
    (tmp_path / "check.html").write_text(html.render([RUN[0], declined, lacking], about), "utf-8")
    browser.open((tmp_path / "check.html").as_uri())
    assert browser.visible("h2") == ["Checked only in part", "Operations", "Every case"]
    text = re.sub(r"\s+", " ", browser.visible("body")[0])
    assert "1 unsupported; 1 operations not implemented. No large case was asked." in text
    assert (
        "Not covered: trend none." in text
        and "AR 2 13.0 1 pass, 1 unsupported rows 70,001, lags 33 1 not" in text
    )
