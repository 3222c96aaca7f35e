"""What the commands print: JSON on standard output, and all else that is told on standard error."""

import sys

from semicomp_core.notices import SCREEN, worded
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.runtime.strict_json import to_json


def print_json(content: object) -> None:
    print(to_json(content))


def tell(message: str) -> None:
    print(for_terminal(worded(message, SCREEN)), file=sys.stderr)


def warn(message: str) -> None:
    tell("Warning: " + message)
