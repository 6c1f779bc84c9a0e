"""A report as JUnit XML: a case for each claim, which fails if its verdict is unexpected."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from exactlat.cli.runner import printable
from proofs_check.audit.outcomes import Report
from proofs_check.report.terminal import explanation


def junit_xml(report: Report) -> str:
    """Return the document. Control characters, which XML cannot hold, are written as escapes."""
    totals = {
        "name": printable(report.title),
        "tests": str(len(report.outcomes)),
        "failures": str(len(report.unexpected)),
        "errors": "0",
        "time": f"{sum(outcome.seconds for outcome in report.outcomes):.3f}",
    }
    root = Element("testsuites", totals)
    # Jenkins's schema, junit-10.xsd, allows `skipped` only on a single suite.
    suite = SubElement(root, "testsuite", totals, skipped=str(report.tally.get("not-checked", 0)))
    for outcome in report.outcomes:
        entry = outcome.entry
        names = {"name": printable(entry.id), "classname": printable(entry.where or report.title)}
        case = SubElement(suite, "testcase", names, time=f"{outcome.seconds:.3f}")
        if not outcome.as_expected:
            message = f"{outcome.verdict}, expected {entry.expect}"
            failure = SubElement(case, "failure", message=message, type=outcome.verdict)
            failure.text = explanation(outcome)
        elif outcome.verdict == "not-checked":
            SubElement(case, "skipped", message=printable(outcome.reason))
        else:
            SubElement(case, "system-out").text = explanation(outcome)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
