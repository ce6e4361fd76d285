"""How long the user waits for the commands."""

import subprocess
import sys
import tempfile
from functools import partial

from timing import seconds


def soilfuncs(*arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "soilfuncs", *arguments], check=True, capture_output=True)


def main() -> None:
    print("| command | time |\n| --- | --- |")
    print(f"| `soilfuncs --help` | {seconds(partial(soilfuncs, '--help')):.2f} s |")
    with tempfile.TemporaryDirectory() as out:
        time = seconds(partial(soilfuncs, "reproduce", "--jobs", "2", "--out", out), 1, warm=False)
    print(f"| `soilfuncs reproduce --jobs 2` | {time:.0f} s |")
