"""Sums up the steps of scripts/test. Each is a folder with its exit status, its seconds and any JUnit files."""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def verdict(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    if (skipped := case.find("skipped")) is not None:
        reason = skipped.get("message", "").strip().rpartition("\n")[2]
        print(f"skipped {case.get('classname')}.{case.get('name')}: {reason}")
        return "skipped"
    return "passed"


def count(step: Path) -> Counter[str]:
    return Counter(verdict(case) for file in step.glob("*.xml") for case in ElementTree.parse(file).iter("testcase"))


def line(counts: Counter[str]) -> str:
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    return f"{counts['passed']} passed, {counts['failed']} failed{skipped}"


def main() -> int:
    total: Counter[str] = Counter()
    rows = []
    for step in sorted(path for path in Path(sys.argv[1]).iterdir() if path.is_dir()):
        noted = step / "status"
        status, seconds = noted.read_text().split() if noted.exists() else ("unfinished", "?")
        counts = count(step)
        if status != "0" and not counts["failed"]:  # A crash, a failed build or a linter leaves no failed case.
            counts["failed"] = 1
        rows.append(f"{step.name:<14}{seconds:>5} s  {'ok' if status == '0' else 'FAILED':<7}"
                    + (f"({line(counts)})" if counts["passed"] else ""))
        total += counts
    print("", *rows, "", line(total), sep="\n")
    return 1 if total["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
