"""A notebook keeps what it prints, so no object shows a patient's values."""

import dataclasses
import importlib
import pkgutil
import pprint
import re

import pytest

from semicomp_core import load_analysis, reading, trial
from semicomp_core.reading.api import read_source
from semicomp_core.reading.formats import load_table
from semicomp_core.reading.mapping import Mapping
from tests.reading.trials import small_trial
from tests.saving.files import VERSION_1

TABLE = small_trial((0, 4321, 1, 8765, 1), (1, 70, 0, 70, 0)).assign(site=["A", "B"] * 3)


def narrow(held):
    """pprint goes through a dataclass's fields only if it is too long for a line."""
    return pprint.pformat(held, width=10)


@pytest.mark.parametrize("show", [repr, str, narrow])
def test_only_names_and_counts_are_shown(show):
    read = read_source(TABLE, {"strata": "site"}, name="Pilot")
    control = "Arm('0', patients=3, progressions=2, deaths=2)"
    treatment = "Arm('1', patients=3, progressions=1, deaths=1)"
    told = f"notes={len(read.trial.notes)}, warnings={len(read.trial.warnings)}"
    whole = f"Trial('Pilot', control={control}, treatment={treatment}, covariates=0, {told})"
    assert show(read.trial) == whole
    assert show(read.trial.strata[0]) == "Grouping('site', levels=2, patients=6)"
    assert show(read) == f"Reading({whole}, Review(problems=0, {told}))"
    assert show(load_table(TABLE, Mapping())) == "Table(rows=6, columns=6)"


@pytest.mark.parametrize("show", [repr, narrow])
def test_an_analysis_shows_no_time_of_a_patient(show):
    analysis = load_analysis(VERSION_1)
    times = {f"{time:.6f}"[:5] for time in analysis.result.trial.control.death_time}
    shown = show([analysis, vars(analysis.result)["trial"]])
    assert not times & {number[:5] for number in re.findall(r"[\d.]+", shown)}


def test_no_dataclass_of_reading_prints_a_column():
    """The printers of IPython and rich go by `repr`, or by the fields if that is generated."""
    found = pkgutil.walk_packages(reading.__path__, f"{reading.__name__}.")
    modules = [trial, *(importlib.import_module(module.name) for module in found)]
    classes = {held for module in modules for held in vars(module).values() if type(held) is type}
    printed = {
        f"{held.__name__}.{field.name}"
        for held in classes
        if dataclasses.is_dataclass(held) and held.__dataclass_params__.repr
        for field in dataclasses.fields(held)
        if field.repr and re.search("Series|DataFrame|ndarray", str(field.type))
    }
    assert printed == set()
