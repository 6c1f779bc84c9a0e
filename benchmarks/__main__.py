"""Run every benchmark, and print its tables in Markdown."""

import os
import platform
from importlib import import_module

from benchmarks.harness import options

if __name__ == "__main__":
    options(__doc__)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in ("counting", "lattices", "bounds", "sampling", "reductions", "union", "claims"):
        print(f"\n## {name}")
        import_module(f"benchmarks.{name}").main()
