"""A study's folder: its plan, and a small file for each finished fit, so that it can resume."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np

from semicomp_core.errors import InputError
from semicomp_core.json_text import to_json
from semicomp_core.saving.targets import PARTIAL, replacing
from semicomp_core.study.plan import Plan, Task
from semicomp_core.study.replicate import SURVIVAL_SHAPE, TAU_SHAPE, Estimates

FORMAT, VERSION = "semicomp study", 1
_PLAN = "plan.json"


class Folder:
    """Opens a folder that was begun with the same plan, or begins an empty one."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self.path, self.plan = path, plan
        try:
            path.mkdir(parents=True, exist_ok=True)
            if (path / _PLAN).exists():
                self._check_plan()
            elif any(entry.suffix != PARTIAL for entry in path.iterdir()):
                raise InputError(f"{path} holds files but no study. Name a new or empty folder.")
            else:
                self.write(_PLAN, to_json({"format": FORMAT, "version": VERSION, **asdict(plan)}))
            (path / "fits").mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot use the folder {path}: {error.strerror}.") from None

    def write(self, name: str, text: str) -> None:
        with replacing(self.path / name) as file:
            file.write(text.encode())

    def keep(self, task: Task, estimates: Estimates) -> None:
        self.write(_name(task), to_json(estimates._asdict()))

    def recall(self, task: Task) -> Estimates | None:
        """None if the fit is missing or damaged. Either way, it can be made again."""
        try:
            kept = json.loads((self.path / _name(task)).read_bytes())
            return Estimates(
                np.array(kept["survival"], float).reshape(SURVIVAL_SHAPE),
                np.array(kept["tau"], float).reshape(TAU_SHAPE),
                str(kept["refusal"]),
            )
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _check_plan(self) -> None:
        try:
            begun = json.loads((self.path / _PLAN).read_bytes())
        except ValueError:
            begun = None
        if not isinstance(begun, dict) or begun.get("format") != FORMAT:
            raise InputError(f"{self.path / _PLAN} is not a study's plan. Name another folder.")
        if begun.get("version") != VERSION:
            raise InputError(f"The study in {self.path} was begun by a newer semicomp.")
        changes = [
            f"--{name.replace('_', '-')} was {begun.get(name)} and is now {value}"
            for name, value in asdict(self.plan).items()
            if begun.get(name) != value
        ]
        if changes:
            raise InputError(
                f"The study in {self.path} was begun otherwise: {'; '.join(changes)}. "
                "Repeat its flags to resume it, or name another folder with --out."
            )


def _name(task: Task) -> str:
    return f"fits/{task.scenario}-{task.model}-{task.replicate}.json"
