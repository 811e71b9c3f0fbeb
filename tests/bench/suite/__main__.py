"""Measures Varco beside Kamailio + rtpengine, in network namespaces."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from lab import ROOT, namespaces_refused

from . import capacity, chart, cost, media, restart
from .run import Results, Run

PARTS: dict[str, Callable[[Run], None]] = {
    "media": media.measure,
    "cpu": cost.cpu_per_call,
    "memory": cost.memory_per_call,
    "scale": cost.cost_by_established_calls,
    "delay": cost.invite_delay,
    "rate": capacity.highest_rate,
    "overload": capacity.overload,
    "restore": restart.restore,
    "pair": restart.pair,
    "soak": capacity.soak,
}


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="short runs, whose rough figures are kept apart")
    parser.add_argument("--varco-only", action="store_true", help="leave the baseline out")
    parser.add_argument("--profile", action="store_true", help="record with perf too, which raises the figures")
    parser.add_argument("--output", type=Path, default=ROOT / "build/bench", metavar="FOLDER",
                        help="where the results go (build/bench)")
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"no part is called {unknown[0]}. Choose from: {', '.join(PARTS)}")
    if reason := namespaces_refused():
        sys.exit(f"scripts/bench: {reason}")

    folder = options.output.resolve()
    path = folder / ("rough.json" if options.quick or options.profile else "results.json")
    results = Results(path)
    run = Run(options.quick, not options.varco_only, results, folder if options.profile else None)
    for part in options.parts or PARTS:
        print(f"== {part}", flush=True)
        PARTS[part](run)
    path.with_suffix(".svg").write_text(chart.draw(results))
    print(f"== the figures are in {path}, and their chart in {path.with_suffix('.svg')}")


main()
