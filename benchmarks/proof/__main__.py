"""The long form of the sampler's proofs: `python -m benchmarks.proof`.

The larger sample of docs/evidence/proofs.md is `--cases "low rank, scans" --ranks 12000 --seed 11`.
The trajectories are also tested alone, since the other steps would half undo an error in them.
"""

import argparse
import sys

from scipy.stats import norm

from benchmarks.proof.cases import CASES, SCAN_CASES, TRAJECTORIES, build_case
from benchmarks.proof.geweke import geweke_scores
from benchmarks.proof.ranks import rank_p_values

# The chance that a right sampler fails anywhere in the table.
FALSE_ALARM = 0.01


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geweke", type=int, default=40_000, help="replicates of the joint test")
    parser.add_argument("--ranks", type=int, default=2_000, help="replicates of the calibration")
    parser.add_argument("--seed", type=int, default=2)
    cases = (*CASES, TRAJECTORIES, *SCAN_CASES)
    parser.add_argument("--cases", nargs="+", choices=cases, default=cases)
    args = parser.parse_args()
    p_values: list[float] = []
    print("| Case | Geweke: statistics | Largest abs(z) | Ranks: quantities | Smallest p |")
    print("|---|---|---|---|---|")
    for name in args.cases:
        case = build_case(name)
        scores = [abs(score) for score in geweke_scores(case, args.geweke, args.seed).values()]
        ranks = []
        if not name.startswith(TRAJECTORIES):
            ranks = list(rank_p_values(case, args.ranks, args.seed).values())
        p_values += [2 * float(norm.sf(score)) for score in scores] + ranks
        smallest = f"{min(ranks):.2g}" if ranks else ""
        cells = [name, len(scores), f"{max(scores):.2f}", len(ranks) or "", smallest]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
    limit = FALSE_ALARM / len(p_values)
    passed = min(p_values) > limit
    print(f"{'Passed' if passed else 'FAILED'}: smallest p {min(p_values):.2g}, limit {limit:.2g}.")
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
