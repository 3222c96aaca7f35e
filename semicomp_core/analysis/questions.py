"""What is asked of a fit, besides its answer."""

from dataclasses import dataclass

from semicomp_core.estimands.grids import DEFAULT_RHOS, Rhos, check_rhos
from semicomp_core.estimands.subgroups import Subgroup, Value


@dataclass(frozen=True)
class Questions:
    """`flags` are the words of the command line that ask for all but `rhos`.

    The `level` of each of the `subgroups` is its conditions in words.
    """

    rhos: tuple[float, ...] = DEFAULT_RHOS
    contrast_time: float | None = None
    profiles: tuple[dict[str, Value], ...] = ()
    subgroups: tuple[Subgroup, ...] = ()
    flags: tuple[str, ...] = ()

    @classmethod
    def at(cls, rhos: Rhos) -> "Questions":
        return cls(tuple(check_rhos(rhos).tolist()))

    @property
    def go_further(self) -> bool:
        """Whether they ask for any table besides τ's."""
        return self.contrast_time is not None or bool(self.profiles or self.subgroups)
