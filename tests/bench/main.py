"""Runs the named benchmarks, or all: each is a file here with a `run()`. Fails if a target is missed."""
import argparse
import importlib
import re
import sys
import traceback
from pathlib import Path

import measure


def topics() -> list[str]:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return [file.stem for file in files if re.search(r"^def run\(", file.read_text(), re.MULTILINE)]


def passes(topic: str) -> bool:
    print(f"\n{topic}", flush=True)
    try:
        with measure.Tally() as tally:
            importlib.import_module(topic).run()
    except Exception:
        traceback.print_exc()
        return False
    return tally.missed == 0


def main() -> int:
    known = topics()
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = parser.parse_args().names or known
    for name in names:
        if name not in known:
            parser.error(f"there is no benchmark '{name}'; there are: {', '.join(known)}")

    print(measure.machine())
    failed = [name for name in names if not passes(name)]
    if failed:
        print(f"\nFailed or missed a target: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
