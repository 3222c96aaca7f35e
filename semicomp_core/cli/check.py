"""`semicomp check`: read and describe a trial file, with no fit."""

import argparse

from semicomp_core.cli import output
from semicomp_core.cli.reading_flags import add_reading_flags, reading_from_flags
from semicomp_core.reading.messages import with_fewer_rows
from semicomp_core.reading.pipeline import Reading
from semicomp_core.runtime.escaping import for_terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    output.add_times_flag(parser)
    output.add_json_flag(parser)
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> None:
    reading = reading_from_flags(args)
    if args.json:
        output.print_json(_as_json(reading, args.times))
    else:
        print(_as_text(reading, args.times))
    for warning in reading.checked_trial().warnings:
        output.warn(with_fewer_rows(warning))


def _as_json(reading: Reading, times: list[float] | None) -> dict[str, object]:
    trial = reading.checked_trial()
    content: dict[str, object] = {
        "data": output.data_json(trial),
        "reading": reading.findings.words,
    }
    if times:
        # SciPy's statistics take a second to import, so only those who ask for times wait.
        from semicomp_core.estimands.model_free import kaplan_meier_json

        content |= {"times": times, "kaplan_meier": kaplan_meier_json(trial, times)}
    return content


def _as_text(reading: Reading, times: list[float] | None) -> str:
    trial = reading.checked_trial()
    parts = [
        output.data_text(trial),
        for_terminal("\n".join(["How the file was read", *reading.findings.words])),
        f"Censoring patterns\n{output.format_table(trial.censoring_patterns())}",
    ]
    if trial.covariates and reading.baseline is not None:
        parts.append(f"Baseline\n{output.format_table(reading.baseline)}")
    if times:
        from semicomp_core.estimands.model_free import kaplan_meier

        parts.append(
            f"Kaplan–Meier, with 95% limits\n{output.format_table(kaplan_meier(trial, times))}"
        )
    return "\n\n".join(parts)
