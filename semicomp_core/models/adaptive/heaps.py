"""Events that are taken to be exact but share a time, such as a scheduled scan or a whole month.

A component could shrink onto such a heap without limit, so the posterior would not exist.
So the heap is spread evenly in log time, at most half-way to the next. LPML still scores the
recorded times. A progression with a last clear assessment is imputed in its interval, not spread.
"""

import numpy as np

from semicomp_core.arrays import Flags, Floats

# Fewer cannot outweigh the prior that ties a component's Σ to the others'.
_LEAST_HEAP = 5
# An even spread this far each way has the standard deviation of the paper's nugget.
_MOST_REACH = 0.1 * np.sqrt(3)
# Multiples of these shuffle a heap, so that the spread follows neither covariates nor endpoints.
_SHUFFLES = (np.sqrt(5) / 2 - 0.5, np.sqrt(2) - 1)


def spread_heaps(log_times: Floats, observed: Flags) -> Floats:
    """What to add to each log time, so that a heap lies evenly around it, clear of the next."""
    shifts = np.zeros(log_times.shape)
    for endpoint, shuffle in enumerate(_SHUFFLES):
        times, seen = log_times[:, endpoint], observed[:, endpoint]
        values, counts = np.unique(times[seen], return_counts=True)
        heaps = values[counts >= _LEAST_HEAP]
        gaps = np.diff(heaps, prepend=-np.inf, append=np.inf)
        reaches = np.minimum(np.minimum(gaps[:-1], gaps[1:]) / 2, _MOST_REACH)
        for heap, reach in zip(heaps, reaches, strict=True):
            members = np.flatnonzero(seen & (times == heap))
            places = np.arange(len(members))
            shuffled = members[np.argsort((places + 1) * shuffle % 1)]
            shifts[shuffled, endpoint] = reach * ((2 * places + 1) / len(members) - 1)
    return shifts
