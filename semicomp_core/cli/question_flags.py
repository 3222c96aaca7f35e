"""The flags that say what to report. They are checked before any fit."""

import argparse

from semicomp_core.cli.output import add_all_flag, add_json_flag, add_times_flag
from semicomp_core.estimands.grids import DEFAULT_RHOS, MOST_KAPPA


def add_asking_flags(parser: argparse.ArgumentParser) -> None:
    add_times_flag(parser)
    add_json_flag(parser)
    add_all_flag(parser)
    group = parser.add_argument_group("asking")
    group.add_argument(
        "--rho",
        type=float,
        nargs="+",
        default=DEFAULT_RHOS,
        metavar="R",
        help="correlations between a patient's death times under the two arms, from -1 to 1; "
        "default: 0.2 0.5 0.8",
    )
    group.add_argument(
        "--kappa",
        type=float,
        nargs="+",
        metavar="K",
        help=f"relax Assumption 4, from -{MOST_KAPPA} to {MOST_KAPPA}: one value for both arms, or "
        "control's and then treatment's; default: 0, as in the paper, or the value that was saved",
    )
    group.add_argument(
        "--delta",
        type=float,
        nargs="+",
        metavar="D",
        help="relax Assumption 2: the multiple of the dropouts' hazard of progression, from 0 "
        "(never) to inf (at once), for both arms or for control and then treatment; default: 1, as "
        "in the paper, or the value that was saved",
    )
    group.add_argument(
        "--rho-prior",
        type=float,
        nargs="+",
        metavar="X",
        help="LOWER UPPER for a uniform prior on rho, or LOWER UPPER A B for a scaled beta",
    )
    group.add_argument(
        "--expert",
        nargs=4,
        action="append",
        default=[],
        metavar=("NAME", "LOWER", "UPPER", "REASON"),
        help="one expert's range of rho; repeat it to pool several",
    )
    group.add_argument(
        "--expert-kappa",
        nargs=3,
        action="append",
        default=[],
        metavar=("NAME", "LOWER", "UPPER"),
        help="the range of kappa of an expert who has given one of rho",
    )
    group.add_argument(
        "--contrasts",
        type=float,
        nargs="*",
        metavar="T",
        help="add the other usual summaries of survival and progression, up to T (one year)",
    )
    group.add_argument(
        "--profile",
        nargs="*",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="predict for a patient like this; repeat it for another",
    )
    group.add_argument(
        "--subgroup",
        nargs="+",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="fit one subgroup alone and add its tau, such as sex=1 age=60: or site=a site=b; "
        "repeat it for another",
    )
