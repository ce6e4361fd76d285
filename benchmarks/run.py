"""Every benchmark as a Markdown table, or the named ones: `python benchmarks/run.py speed flow`."""

import importlib
import os
import platform
import sys

PARTS = ["speed", "scale", "flow", "commands", "optimum"]

if __name__ == "__main__":
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # before numpy loads, so that every side has one core
    from soilfuncs.datasets import missing

    if unknown := set(sys.argv[1:]).difference(PARTS):
        sys.exit(f"there is no benchmark {min(unknown)!r}; choose from {', '.join(PARTS)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for part in sys.argv[1:] or PARTS:
        print(f"\n## {part}\n", flush=True)
        if part in ("speed", "scale", "optimum") and missing():
            print("Skipped: it needs UNSODA, which `soilfuncs fetch` gets.")
        else:
            importlib.import_module(part).main()
