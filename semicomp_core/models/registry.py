"""The models on offer, in the order in which they are listed everywhere."""

from typing import Any

from semicomp_core.models.adaptive.model import AdaptiveModel
from semicomp_core.models.bnp.model import BnpModel, NaiveModel
from semicomp_core.models.protocol import Model

MODELS: dict[str, Model[Any]] = {}
DEFAULT_MODEL = BnpModel.name


def register(model: Model[Any]) -> None:
    if MODELS.setdefault(model.name, model) is not model:
        raise ValueError(f"There is already a model named {model.name}.")


register(BnpModel())
register(NaiveModel())
register(AdaptiveModel())
