"""Fixtures of the end-to-end tests. See docs/testing.md."""

import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite("lab")

from lab import ROOT, LoopbackLab, NamespaceLab, namespaces_refused  # noqa: E402
from lab.hosts import MissingProgram  # noqa: E402


def cannot_run(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@pytest.fixture
def lab(tmp_path):
    """Three network namespaces, in which the examples run unchanged."""
    if reason := namespaces_refused():
        cannot_run(reason)
    made = NamespaceLab(tmp_path)
    yield made
    made.close()


@pytest.fixture
def loopback(tmp_path):
    """The same network on loopback addresses, for a test that needs no XDP."""
    made = LoopbackLab(tmp_path)
    yield made
    made.close()


@pytest.fixture
def tool():
    """Finds the program built from tests/tools/NAME.cpp."""
    def find(name):
        path = Path(os.environ.get("VARCO_TOOLS", ROOT / "build")).resolve() / f"{name}.tool"
        assert path.exists(), f"{path} is missing: build the target {name}.tool, or set VARCO_TOOLS to its folder"
        return path
    return find


@pytest.fixture
def corpus():
    if not os.environ.get("VARCO_CORPUS"):
        pytest.skip("VARCO_CORPUS does not name the folder of public test data")
    return Path(os.environ["VARCO_CORPUS"])


@pytest.hookimpl(hookwrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    """Makes the borders' final checks part of the test, and attaches the logs to a failure."""
    labs = [pyfuncitem.funcargs[name] for name in ("lab", "loopback") if name in pyfuncitem.funcargs]
    body = pyfuncitem.obj

    def checked(**arguments):
        try:
            body(**arguments)
        except MissingProgram as missing:
            cannot_run(str(missing))
        for each in labs:
            each.finish()

    pyfuncitem.obj = checked
    outcome = yield
    pyfuncitem.obj = body
    if outcome.excinfo:
        for each in labs:
            pyfuncitem.add_report_section("call", "lab", each.report())
