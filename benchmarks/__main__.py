"""`python -m benchmarks [NAME...]` prints each benchmark's figures beside their targets."""

import importlib
import subprocess
import sys

from benchmarks.harness import ROOT, report

NAMES = (
    *("walk_accuracy", "walk_slips", "walk_scale", "walk_step", "tables", "sync", "supervisor"),
    *("thermal", "iv", "power", "trend_accuracy", "trend_speed"),
)


def main(names: list[str]) -> bool:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No benchmark is called {unknown.pop()}. Choose from: {', '.join(NAMES)}.")
    if len(names) == 1:
        print(f"\n### {names[0]}\n", flush=True)
        return report(importlib.import_module(f"benchmarks.{names[0]}").run())
    # A process each, so that none inherits another's memory or warm caches.
    command = [sys.executable, "-m", "benchmarks"]
    return not sum(subprocess.call([*command, name], cwd=ROOT) != 0 for name in names or NAMES)


sys.exit(0 if main(sys.argv[1:]) else 1)
