"""`semicomp check`: read and describe a trial file, with no fit."""

import argparse
from typing import NamedTuple

from semicomp_core.arrays import Floats
from semicomp_core.cli import output
from semicomp_core.cli.reading_flags import add_reading_flags, reading_from_flags
from semicomp_core.estimands.grids import DEFAULT_RHOS, check_rhos, check_times, default_times
from semicomp_core.reading.messages import with_fewer_rows
from semicomp_core.reading.pipeline import Reading
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.trial import Trial


class _Asked(NamedTuple):
    rhos: Floats
    times: Floats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    output.add_times_flag(parser)
    output.add_json_flag(parser)
    parser.add_argument(
        "--rho",
        type=float,
        nargs="+",
        metavar="R",
        help="values of rho for the model-free tau; default with --times: 0.2 0.5 0.8",
    )
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> None:
    reading = reading_from_flags(args)
    asked = _asked(args, reading.checked_trial())
    if args.json:
        output.print_json(_as_json(reading, asked))
    else:
        print(_as_text(reading, asked))
    for warning in reading.checked_trial().warnings:
        output.warn(with_fewer_rows(warning))


def _asked(args: argparse.Namespace, trial: Trial) -> _Asked | None:
    if not (args.times or args.rho):
        return None
    times = check_times(args.times) if args.times else default_times(trial)
    return _Asked(check_rhos(args.rho or DEFAULT_RHOS), times)


def _as_json(reading: Reading, asked: _Asked | None) -> dict[str, object]:
    trial = reading.checked_trial()
    content: dict[str, object] = {"data": output.data_json(trial), "reading": reading.review.words}
    content["hazard_ratios"] = output.hazards_json(trial)
    if asked:
        # SciPy is slow to import, and a refusal should not wait for it.
        from semicomp_core.cli.model_free import model_free_json
        from semicomp_core.estimands.model_free import kaplan_meier_json

        content["times"] = asked.times.tolist()
        content["kaplan_meier"] = kaplan_meier_json(trial, asked.times)
        content |= model_free_json(trial, *asked)
    return content


def _as_text(reading: Reading, asked: _Asked | None) -> str:
    trial = reading.checked_trial()
    parts = [
        output.data_text(trial),
        for_terminal("\n".join(["How the file was read", *reading.review.words])),
        f"Censoring patterns\n{output.format_table(trial.censoring_patterns())}",
        output.censoring_text(trial),
        output.hazards_text(trial),
    ]
    if trial.covariates and reading.baseline is not None:
        parts.append(f"Baseline\n{output.format_table(reading.baseline)}")
    if asked:
        from semicomp_core.cli.model_free import model_free_text
        from semicomp_core.estimands.model_free import kaplan_meier

        table = output.format_table(kaplan_meier(trial, asked.times))
        parts += [f"Kaplan–Meier, with 95% limits\n{table}", model_free_text(trial, *asked)]
    return "\n\n".join(parts)
