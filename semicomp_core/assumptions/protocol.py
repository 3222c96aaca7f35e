"""What an assumption must provide. Plans, tables, tipping points and controls then follow."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

from semicomp_core.arrays import Floats
from semicomp_core.number_formats import exact
from semicomp_core.trial import ROLES, Trial, arm_name

if TYPE_CHECKING:  # They load numba, for which --help and a refusal should not wait.
    from semicomp_core.estimands.curves import Curves, Integrator
    from semicomp_core.estimands.quadrature import Integrals

Span = tuple[float, float]


class Assumption(ABC):
    """One value of something that no data can check. `name` is that of its flag and its key."""

    name: ClassVar[str]
    symbol: ClassVar[str]

    @abstractmethod
    def words(self, trial: Trial) -> str:
        """Such as "κ = 0.3"."""

    @abstractmethod
    def rows(self, trial: Trial, span: Span | None) -> dict[str, Self]:
        """The other values for the sensitivity table, by name. `span` is the experts' range."""

    @abstractmethod
    def paths(self, trial: Trial) -> dict[str, list[Self]]:
        """Ways to move from this value to a tipping point, by name. Each has its nearest first."""

    def tip_words(self, trial: Trial, start: Self) -> str:
        """This value as the tipping point of a path from `start`."""
        return self.words(trial)


class Slider(NamedTuple):
    """With no `step`, it stops at the values of the scale. `apart` starts with one for each arm."""

    label: str
    step: float | None = None
    apart: bool = False


@dataclass(frozen=True)
class Departure(Assumption):
    """A departure from one of the paper's assumptions, with a value for each arm.

    Attributes:
        paper: The value that is no departure.
        scale: The values that are offered and searched.
        relaxes: Which of the four assumptions it replaces, as an ordinal.
        help: That of its flag.
        moves_each_arm: Whether an arm's own curves of progression would differ too. They are
            given for the paper's value all the same, and say so.
    """

    control: float
    treatment: float

    paper: ClassVar[float]
    scale: ClassVar[Floats]
    relaxes: ClassVar[str]
    help: ClassVar[str]
    moves_each_arm: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def checked(cls, values: float | Sequence[float]) -> Self:
        """From one value for both arms, or control's and then treatment's."""

    @staticmethod
    @abstractmethod
    def integrals(
        curves: Curves, trial: Trial, times: Floats, pairs: Floats, how: Integrator | None = None
    ) -> Integrals:
        """At some times under one pair of values, or at one time under each of some pairs."""

    @staticmethod
    def bears_on(trial: Trial) -> bool:
        """Whether it can change anything in this trial."""
        return True

    @staticmethod
    def is_ready(curves: Curves, times: Floats) -> bool:
        """Whether any value is now quick to apply."""
        return True

    @staticmethod
    @abstractmethod
    def title(event: str) -> str:
        """The doubt as a question. `event` is the user's word for progression."""

    @staticmethod
    @abstractmethod
    def explanation(event: str) -> list[str]:
        """Paragraphs for a clinician."""

    @staticmethod
    @abstractmethod
    def slider(event: str) -> Slider: ...

    @staticmethod
    @abstractmethod
    def rows_note(trial: Trial, span: Span | None) -> str:
        """Where the values of its rows come from."""

    @staticmethod
    @abstractmethod
    def planned_rows(span: Span | None) -> str:
        """Its rows, as a plan announces them before there are data."""

    @abstractmethod
    def meaning(self, trial: Trial) -> str:
        """What this value says of patients, as a clause."""

    @abstractmethod
    def methods(self, trial: Trial) -> str:
        """Its sentences in a paper's methods."""

    @staticmethod
    def label(value: float) -> str:
        """One value of its scale."""
        return exact(value)

    @property
    def pair(self) -> Span:
        return self.control, self.treatment

    @property
    def is_papers(self) -> bool:
        return self.pair == (self.paper, self.paper)

    def on_arm(self, arm: int, value: float) -> Self:
        return replace(self, **{ROLES[arm]: value})

    def words(self, trial: Trial | None) -> str:
        first, second = map(exact, self.pair)
        if first == second:
            return f"{self.symbol} = {first}"
        control, treatment = map(arm_name, trial.arms) if trial else ROLES
        return f"{self.symbol} = {first} on {control} and {second} on {treatment}"

    @classmethod
    def papers_value(cls) -> str:
        return f"{cls.symbol} = {exact(cls.paper)}"
