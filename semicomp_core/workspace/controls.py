"""Where the controls of the fit stand, and the settings that they call for."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from semicomp_core.analysis.result import Result
from semicomp_core.errors import InputError
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import BEST, MODELS, on_offer
from semicomp_core.models.settings import Settings, for_model
from semicomp_core.plans.options import automatic

# Meetings store these names. "held" says that a slider, and not the user, named the model.
DEFAULTS: dict[str, Any] = {
    "model": Settings.model,
    "held": False,
    "with_others": False,
    "until_converged": True,
    **{name: getattr(Settings(), name) for name in ranges(Settings)},
    **asdict(Prior()),
}


@dataclass(frozen=True)
class Controls:
    """Unlike `Settings`, they may contradict each other."""

    values: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name, DEFAULTS[name])

    @classmethod
    def behind(cls, results: Sequence[Result]) -> "Controls":
        """Those that give these fits, with what can be left automatic."""
        asked = [result.requested for result in results]
        # A fit does not record the parts of the prior that it ignores.
        prior = max(asked, key=lambda one: len(on_offer()[one.model].controls)).prior
        values = cls.asking(replace(asked[0], prior=prior)).values
        return cls(values | {"with_others": len(results) > 1})

    @classmethod
    def asking(cls, settings: Settings) -> "Controls":
        run = automatic(settings)
        numbers = {name: getattr(run, name) for name in ranges(Settings)} | asdict(run.prior)
        rule = {"model": run.model, "until_converged": run.open_ended, "with_others": False}
        return cls(DEFAULTS | numbers | rule)

    def moved(self, changes: dict[str, Any], on_show: str | None = None) -> "Controls":
        """The prior's sliders hold the model `on_show`, until they are all back at their defaults.

        Were the model chosen afresh, a change of model could pass for the prior's effect.
        """
        values = DEFAULTS | self.values | changes
        if "model" in changes:
            values["held"] = False
        elif on_show and self.chooses_model:
            values |= {"model": on_show, "held": True, "until_converged": True}
        if values["held"] and all(values[name] == DEFAULTS[name] for name in ranges(Prior)):
            values |= {"model": BEST.name, "held": False}
        return Controls(values)

    @property
    def chooses_model(self) -> bool:
        return bool(self["model"] == BEST.name)

    def checked(self) -> Settings:
        """Raises `InputError` if they contradict each other."""
        prior = Prior(**{name: self[name] for name in ranges(Prior)})
        run = {name: self[name] for name in ranges(Settings)}
        # The choice of a model always runs until converged, and needs no flag to say so.
        until_converged = self["until_converged"] and not self.chooses_model
        return Settings(model=self["model"], prior=prior, until_converged=until_converged, **run)

    @cached_property
    def settings(self) -> list[Settings]:
        """The chosen model's, then any others'. Empty while the controls contradict each other."""
        try:
            chosen = self.checked()
        except InputError:
            return []
        # At the set length, since a model that suits the trial badly may never converge.
        fixed = replace(chosen, until_converged=False)
        others = [name for name in MODELS if name != chosen.model and self["with_others"]]
        return [for_model(chosen, chosen.model), *(for_model(fixed, name) for name in others)]

    def changes_from(self, before: "Controls") -> list[str]:
        """Each setting that differs, in words."""
        if not self.settings:
            return ["other settings"]
        return _differences(before.settings[0], self.settings[0])


def _differences(fitted: Settings, chosen: Settings) -> list[str]:
    """Each setting that differs, in words."""
    if fitted.model != chosen.model:
        return [
            f"the {on_offer()[fitted.model].label} model (now {on_offer()[chosen.model].label})"
        ]
    old, new = (for_model(settings, chosen.model).spelt_out() for settings in (fitted, chosen))
    rule = ["a run until converged" if fitted.open_ended else "a run of set length"]
    return (rule if fitted.open_ended != chosen.open_ended else []) + [
        f"{limits.label} {getattr(before, name):,.10g} (now {getattr(after, name):,.10g})"
        for before, after in ((old.prior, new.prior), (old, new))
        for name, limits in ranges(type(before)).items()
        if getattr(before, name) != getattr(after, name)
    ]
