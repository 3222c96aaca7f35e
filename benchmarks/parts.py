"""What the benchmarks share: the parts that a command line names, and a stopwatch."""

import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

Part = TypeVar("Part")
Output = TypeVar("Output")
# Each piece of work, and what was measured of it.
Rows = Iterator[tuple[str, str]]

# The `semicomp` command of whichever copy is on the path.
MAIN = "from semicomp_core.cli.main import main; raise SystemExit(main())"


def parser_of(description: str | None, names: Iterable[str]) -> ArgumentParser:
    parser = ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(names)}")
    return parser


def chosen_parts(parser: ArgumentParser, names: list[str], parts: Mapping[str, Part]) -> list[Part]:
    """All of them, if none is named."""
    if unknown := set(names) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    return [parts[name] for name in names or parts]


def timed(work: Callable[[], Output]) -> tuple[Output, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start
