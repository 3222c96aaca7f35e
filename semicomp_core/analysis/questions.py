"""What is asked of a fit, besides its answer."""

from dataclasses import dataclass

from semicomp_core.estimands.grids import DEFAULT_RHOS
from semicomp_core.estimands.subgroups import Condition, Value


@dataclass(frozen=True)
class Questions:
    """`flags` are the words of the command line that ask for all but `rhos`."""

    rhos: tuple[float, ...] = DEFAULT_RHOS
    contrast_time: float | None = None
    profiles: tuple[dict[str, Value], ...] = ()
    subgroups: tuple[dict[str, Condition], ...] = ()
    flags: tuple[str, ...] = ()

    @property
    def go_further(self) -> bool:
        """Whether they ask for any table besides τ's."""
        return self.contrast_time is not None or bool(self.profiles or self.subgroups)
