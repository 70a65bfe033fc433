"""The report as JUnit XML. Only a pass is shown as one: other statuses are skips."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

from refimpl_validation.case import Outcome

FORMAT = 1
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def render(outcomes: Sequence[Outcome], about: Mapping[str, Any] | None = None) -> str:
    statuses = [outcome.verdict.status for outcome in outcomes]
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name="refimpl-validate",
        tests=str(len(outcomes)),
        failures=str(statuses.count("fail")),
        errors="0",
        skipped=str(len(statuses) - statuses.count("fail") - statuses.count("pass")),
        time=f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    )
    properties = ElementTree.SubElement(suite, "properties")
    for name, value in {"format": FORMAT, **(about or {})}.items():
        ElementTree.SubElement(properties, "property", name=name, value=str(value))
    for outcome in outcomes:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=outcome.method,
            name=outcome.id,
            time=f"{outcome.seconds:.3f}",
        )
        status, message = outcome.verdict.status, outcome.verdict.message
        if status == "fail":
            ElementTree.SubElement(case, "failure", message=message[:200]).text = message
        elif status != "pass":
            ElementTree.SubElement(case, "skipped", message=f"{status}: {message}")
        if outcome.finding:
            own = ElementTree.SubElement(case, "properties")
            ElementTree.SubElement(own, "property", name="finding", value=outcome.finding)
    ElementTree.indent(root)
    text = _NOT_XML.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'
