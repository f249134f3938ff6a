"""usage: count.py FAILED_STEPS LINT_LOG TEST_LOG...: print the totals of a CI run.

A test case counts once for each build that ran it, and so does a linter.
"""
import json
import re
import sys
from pathlib import Path


def cases(output: str) -> tuple[int, int]:
    """The passed and failed cases that cmocka or pytest reported."""
    summaries = " ".join(re.findall(r"^.*\d+ (?:passed|failed|error).* in [\d.]+s", output, re.M))
    passed = len(re.findall(r"^\[ +OK \]", output, re.M))
    failed = len(re.findall(r"^\[ RUN +\]", output, re.M)) - passed
    passed += sum(int(count) for count in re.findall(r"(\d+) passed", summaries))
    failed += sum(int(count) for count in re.findall(r"(\d+) (?:failed|error)", summaries))
    return passed, failed


def count_tests(log: Path) -> tuple[int, int]:
    """A program that reports no cases is one case; one that fails has at least one failure."""
    if not log.exists():
        return 0, 1
    passed = failed = 0
    for line in log.read_text().splitlines():
        test = json.loads(line)
        good, bad = cases(test.get("stdout") or "")
        passed += max(good, int(test["result"] == "OK"))
        failed += max(bad, int(test["result"] not in ("OK", "SKIP")))
    return passed, failed


def main(failed_steps: str, lint_log: str, *test_logs: str) -> int:
    lint = Path(lint_log).read_text(errors="replace")
    counts = {log: count_tests(Path(log)) for log in test_logs}
    counts["linters"] = lint.count("lint passed:"), lint.count("lint FAILED:")
    for name, (good, bad) in counts.items():
        print(f"{name}: {good} of {good + bad}")
    passed = sum(good for good, _ in counts.values())
    failed = max(sum(bad for _, bad in counts.values()), int(failed_steps))
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
