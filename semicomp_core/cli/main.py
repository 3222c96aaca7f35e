"""Choose a command, run it, and turn a refusal into a message and an exit status."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from semicomp_core.errors import InputError
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.runtime.release import VERSION

# Each is a module beside this one, with `add_arguments(parser)` and `run(args)`.
COMMANDS = {
    "app": "start the dashboard",
    "check": "read and describe a trial file; no fit",
    "analyze": "fit a trial, and report survival and tau",
    "run": "carry out an analysis plan, with its variants and subgroups",
    "show": "report a saved analysis",
    "simulate": "write a simulated trial from one of the study's scenarios",
    "study": "repeat the paper's simulation study, with coverage",
}
REFUSED, INTERRUPTED = 2, 130
_BRIEF = (["check"], ["analyze"], ["run"], ["show"])


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in a code page that has no τ. A terminal that
            # cannot show τ or a label must not lose the results.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    if arguments is None and words[:1] in _BRIEF:
        # Python's search for garbage would be a fifth of its start, and most of its exit.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    args = _build_parser(words[0] if words else None).parse_args(words)
    try:
        args.run(args)
        sys.stdout.flush()
    except InputError as error:
        print(f"semicomp {args.command}: {for_terminal(str(error))}", file=sys.stderr)
        return REFUSED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


class _LastCounts(argparse.Action):
    """argparse's usual action, but it says when a repeated flag drops what was given before."""

    given: object = None

    def __call__(self, _: object, args: object, values: object, flag: str | None = None) -> None:
        if self.given not in (None, values):
            print(f"Warning: {flag} is given twice. Only the last counts.", file=sys.stderr)
        self.given = values
        setattr(args, self.dest, values)


def _build_parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="semicomp",
        description="Treatment effects on progression in trials where death can come first.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        # Only the chosen command is imported, so that the others' libraries cost no time.
        if name == chosen:
            module = import_module(f"semicomp_core.cli.{name}")
            command.register("action", None, _LastCounts)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
