"""The models on offer, in the order in which they are listed everywhere."""

from typing import Any, NamedTuple

from semicomp_core.models.adaptive.model import AdaptiveModel
from semicomp_core.models.bnp.model import BnpModel, NaiveModel
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.protocol import Model

MODELS: dict[str, Model[Any]] = {}
PAPER_MODEL, RIVAL_MODEL = BnpModel.name, AdaptiveModel.name


class _Best(NamedTuple):
    """Offered like a model, but it stands for whichever of those two suits the trial."""

    name: str = "best"
    label: str = "Best"
    caption: str = "chosen for this trial"
    controls: tuple[str, ...] = tuple(ranges(Prior))


BEST = _Best()


def on_offer() -> dict[str, Model[Any] | _Best]:
    return {**MODELS, BEST.name: BEST}


def models_behind(name: str) -> tuple[str, ...]:
    """The models that a fit under this name may run."""
    return (PAPER_MODEL, RIVAL_MODEL) if name == BEST.name else (name,)


def register(model: Model[Any]) -> None:
    if MODELS.setdefault(model.name, model) is not model:
        raise ValueError(f"There is already a model named {model.name}.")


register(BnpModel())
register(NaiveModel())
register(AdaptiveModel())
