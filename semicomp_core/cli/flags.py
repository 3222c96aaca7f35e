"""The options of a plan, as flags."""

import argparse
from collections.abc import Container
from functools import cache
from typing import Any

from semicomp_core.notices import flag_name
from semicomp_core.plans.options import OPTIONS, checked_value


def in_groups(*groups: str) -> list[str]:
    return [name for name, option in OPTIONS.items() if option.group in groups]


def add_flags(parser: argparse.ArgumentParser, names: Container[str]) -> None:
    group = cache(parser.add_argument_group)
    for name, option in OPTIONS.items():
        if name == "file" and name in names:
            parser.add_argument(name, help=option.help, **option.form)
        elif name in names:
            form = {"help": option.help, "default": None, **option.form}
            group(option.group).add_argument(flag_name(name), **form)


def keys_in(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, checked."""
    given = {name: getattr(args, name, None) for name in OPTIONS}
    return {
        name: checked_value(name, value, "FILE" if name == "file" else flag_name(name))
        for name, value in given.items()
        if value is not None
    }
