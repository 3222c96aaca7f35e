"""Which files an analysis reads, and with which choices."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from semicomp_core.errors import InputError
from semicomp_core.notices import hint
from semicomp_core.plans.options import FILES, Keys, given
from semicomp_core.plans.variant import Variant
from semicomp_core.reading import limits
from semicomp_core.reading.api import load_mapping, read_source
from semicomp_core.reading.formats import read_bytes
from semicomp_core.reading.mapping import ASSESSMENT_CHOICES, CHOICES, GROUP_CHOICES, Mapping
from semicomp_core.reading.pipeline import Reading
from semicomp_core.trial import Trial

# From a file's name in a plan to its path or its content.
Locate = Callable[[str], Path | bytes]
# What means nothing once the first is withdrawn.
_GOES_WITH = {"assessments": (*ASSESSMENT_CHOICES, "clear_code"), "covariates": ("factors",)}


def beside(plan: Path) -> Callable[[str], Path]:
    """A plan may have been written on any system."""
    return lambda name: plan.parent / os.path.expanduser(name.replace("\\", "/"))


def base_name(path: str) -> str:
    return PureWindowsPath(path).name


@dataclass(frozen=True)
class Recipe:
    """`files` are by key: file, adsl and assessments."""

    files: dict[str, str] = field(default_factory=dict)
    choices: Mapping = field(default_factory=Mapping)

    def changed(self, keys: Keys, locate: Locate) -> "Recipe":
        choices = self.choices
        if keys.get("mapping"):
            choices = load_mapping(_content("mapping", keys, locate, limits.MAPPING_BYTES))
        gone = [key for key, value in keys.items() if value is False and key != "pfs"]
        gone += [other for key in gone for other in _GOES_WITH.get(key, ())]
        choices = choices.with_choices(**dict.fromkeys(set(gone) & set(CHOICES)))
        own = {key: value for key, value in given(keys).items() if key in CHOICES}
        files = given(self.files | {key: keys[key] for key in FILES if key in keys})
        return Recipe(files, choices.overridden_by(Mapping().with_choices(**own)))

    def read(self, locate: Locate) -> Reading:
        if "file" not in self.files:
            raise InputError("No trial's file is named" + hint("file") + ".")
        found = {key: _content(key, self.files, locate, limits.FILE_BYTES) for key in self.files}
        name = base_name(self.files["file"])
        adsl, visits = found.get("adsl"), found.get("assessments")
        return read_source(found["file"], {}, adsl, self.choices, name, visits)

    def portable(self) -> "Recipe":
        """Without this computer's folders, which a report must not show."""
        files = {key: portable_path(path) for key, path in self.files.items()}
        return replace(self, files=files)

    def trial_of(self, variant: Variant, primary: Trial, locate: Locate) -> Trial:
        if not variant.reading:
            return primary
        if variant.changes.get("mapping") is False:
            raise InputError("A mapping cannot be withdrawn as a whole. Withdraw its choices.")
        own = self.changed(variant.reading, locate)
        choices = own.choices.with_choices(**dict.fromkeys(GROUP_CHOICES))
        if not (choices.is_settled or variant.changes.get("mapping")):
            # The primary's record is of another reading, to which this one's values are all new.
            choices = replace(choices, earlier=None)
        trial = replace(own, choices=choices).read(locate).checked_trial()
        check_comparable(trial, primary)
        return trial

    def keys(self) -> dict[str, Any]:
        """None of these columns is ever proposed, so an empty list of them says nothing."""
        unasked, choices = ("covariates", "factors", *GROUP_CHOICES), self.choices.choices()
        return self.files | {key: v for key, v in choices.items() if v or key not in unasked}

    def changes_from(self, primary: "Recipe") -> dict[str, Any]:
        """What a variant must say to be read in this way."""
        own, other = self.keys(), primary.keys()
        return {
            key: own.get(key, False)
            for key in other | own
            if own.get(key) != other.get(key) and key not in GROUP_CHOICES
        }


def portable_path(path: str) -> str:
    return base_name(path) if PureWindowsPath(path).anchor or path.startswith("~") else path


def _content(key: str, names: Keys, locate: Locate, limit: int) -> bytes:
    try:
        return read_bytes(locate(names[key]), limit)
    except InputError as error:
        error.option = key
        raise


def check_comparable(trial: Trial, primary: Trial) -> None:
    if trial.time_unit != primary.time_unit:
        own, other = (one.time_unit or "no stated unit" for one in (trial, primary))
        raise InputError(
            f"It counts time in {own} and the primary analysis in {other}, so their times cannot "
            "share a table."
        )
