"""Tables 1 and 2 as Xu, Scharfstein, Müller and Daniels print them."""

from typing import NamedTuple

REPLICATES, PATIENTS = 500, 500
_STANDARD_ERRORS, _ROUNDING = 3, 0.0005


class Printed(NamedTuple):
    """The mean and standard deviation of RMSE over the paper's replicates."""

    mean: float
    sd: float

    def reproduced_by(self, rmse: float, replicates: int) -> bool:
        """Whether our mean could have come from the paper's distribution of RMSE."""
        error = self.sd * (1 / replicates + 1 / REPLICATES) ** 0.5
        return bool(abs(rmse - self.mean) <= _STANDARD_ERRORS * error + _ROUNDING)


def _by(keys: tuple[float, ...], *cells: tuple[float, float]) -> dict[float, Printed]:
    return {key: Printed(*cell) for key, cell in zip(keys, cells, strict=True)}


# By scenario and column heading, then by arm in Table 1 and by ρ in Table 2.
_ARMS, _RHOS = (0, 1), (0.2, 0.5, 0.8)
TABLE_1 = {
    (1, "BNP"): _by(_ARMS, (0.012, 0.007), (0.012, 0.006)),
    (1, "Naive"): _by(_ARMS, (0.013, 0.007), (0.013, 0.007)),
    (2, "BNP"): _by(_ARMS, (0.042, 0.022), (0.019, 0.007)),
    (2, "Naive"): _by(_ARMS, (0.088, 0.032), (0.073, 0.035)),
    (3, "BNP"): _by(_ARMS, (0.012, 0.006), (0.012, 0.007)),
    (3, "Naive"): _by(_ARMS, (0.013, 0.007), (0.014, 0.007)),
}
TABLE_2 = {
    (1, "BNP"): _by(_RHOS, (0.286, 0.087), (0.059, 0.035), (0.185, 0.037)),
    (1, "Naive"): _by(_RHOS, (0.328, 0.126), (0.073, 0.051), (0.207, 0.047)),
    (2, "BNP"): _by(_RHOS, (0.277, 0.128), (0.090, 0.062), (0.261, 0.070)),
    (2, "Naive"): _by(_RHOS, (0.493, 0.250), (0.199, 0.169), (0.243, 0.111)),
    (3, "BNP"): _by(_RHOS, (0.106, 0.032), (0.033, 0.016), (0.086, 0.028)),
    (3, "Naive"): _by(_RHOS, (0.105, 0.038), (0.035, 0.021), (0.097, 0.034)),
}
