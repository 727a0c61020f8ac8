"""Prints "N passed, N failed" for the test cases in Bazel's event files and JUnit reports."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlparse
from xml.etree import ElementTree


def outcome_of(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    if case.find("skipped") is not None or case.get("status") == "notrun":
        return "skipped"
    return "passed"


def count_report(report: Path) -> Counter[str]:
    try:
        return Counter(map(outcome_of, ElementTree.parse(report).iter("testcase")))
    except ElementTree.ParseError:
        return Counter(failed=1)


def count_test_program(result: dict[str, Any]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for output in result.get("testActionOutput", []):
        report = Path(unquote(urlparse(output.get("uri", "")).path))
        if output["name"] == "test.xml" and report.is_file():
            counts += count_report(report)
    # A program can fail after its last case, for instance by leaking memory.
    if result["status"] != "PASSED":
        counts["failed"] = max(counts["failed"], 1)
    return counts


def count_run(events: Path) -> Counter[str]:
    counts: Counter[str] = Counter()
    succeeded = False
    for event in map(json.loads, events.read_text().splitlines() if events.exists() else []):
        if "testResult" in event:
            counts += count_test_program(event["testResult"])
        elif "finished" in event:
            succeeded = event["finished"]["exitCode"]["name"] == "SUCCESS"
    # So does a build that fails before any test has run.
    if not succeeded:
        counts["failed"] = max(counts["failed"], 1)
    return counts


if __name__ == "__main__":
    total: Counter[str] = Counter()
    for file in map(Path, sys.argv[1:]):
        total += count_report(file) if file.suffix == ".xml" else count_run(file)
    skipped = f", {total['skipped']} skipped" if total["skipped"] else ""
    print(f"{total['passed']} passed, {total['failed']} failed{skipped}")
