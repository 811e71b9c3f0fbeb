"""What the parts of a benchmark run share: its options, its labs and its results."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from lab import ROOT, NamespaceLab

VARCO = "Varco"
BASELINE = "Kamailio + rtpengine"
RESULTS_VERSION = 1
AnyLab = TypeVar("AnyLab", bound=NamespaceLab)


class Results:
    """Figures by measure and subject. A run replaces those that it takes, and keeps the others."""

    def __init__(self, path: Path) -> None:
        self._path = path
        stored: dict[str, Any] = json.loads(path.read_text()) if path.exists() else {}
        usable = stored.get("version") == RESULTS_VERSION
        self.figures: dict[str, dict[str, float]] = stored["figures"] if usable else {}

    def add(self, measure: str, subject: str, value: float) -> None:
        self.figures.setdefault(measure, {})[subject] = value
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.write_text(json.dumps({"version": RESULTS_VERSION, "figures": self.figures}, indent=2) + "\n")


def rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


@dataclass
class Run:
    quick: bool
    with_baseline: bool
    results: Results
    profile_folder: Path | None = None

    @property
    def tools(self) -> Path:
        return Path(os.environ.get("VARCO_TOOLS", ROOT / "build")).resolve()

    def tool(self, name: str) -> Path:
        return self.tools / f"{name}.tool"

    def lab(self) -> AbstractContextManager[NamespaceLab]:
        return self.lab_of(NamespaceLab)

    @contextmanager
    def lab_of(self, kind: type[AnyLab]) -> Iterator[AnyLab]:
        with tempfile.TemporaryDirectory(prefix="varco-bench-", dir="/var/tmp") as folder:
            lab = kind(Path(folder))
            try:
                yield lab
            except Exception:
                print(lab.report())
                raise
            finally:
                lab.close()

    @contextmanager
    def profiled(self, lab: NamespaceLab, pid: int, name: str) -> Iterator[None]:
        """With --profile, samples that process meanwhile."""
        if self.profile_folder is None:
            yield
            return
        self.profile_folder.mkdir(parents=True, exist_ok=True)
        output = self.profile_folder / f"{name}.perf"
        perf = lab.spawn(lab.border, "perf", "record", "-F", "2000", "-g", "-p", str(pid), "-o", output)
        yield
        perf.stop()
        print(f"  perf report --no-children -g none -i {output}")

    def report(self, measure: str, subject: str, value: float, unit: str = "") -> None:
        print(f"  {measure:36} {subject:22} {rounded(value):>10} {unit}", flush=True)
        self.results.add(measure, subject, value)
