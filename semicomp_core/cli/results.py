"""An analysis as the command line gives it: one JSON object or text, and the files asked for."""

from collections.abc import Iterable
from pathlib import Path

from semicomp_core.analysis.record import Analysis, Record, said_in
from semicomp_core.assumptions.beliefs import Expert
from semicomp_core.cli.files import report_kind
from semicomp_core.cli.output import print_json, tell, warn
from semicomp_core.document.brief import asked_blocks, opening_blocks
from semicomp_core.document.outline import Document
from semicomp_core.document.renderers.terminal import filled, plain_text
from semicomp_core.document.sections.answer import AnswerSection, answer_box
from semicomp_core.document.sections.checks import ChecksSection
from semicomp_core.notices import SCREEN, worded
from semicomp_core.number_formats import counted
from semicomp_core.plans.plan import Plan
from semicomp_core.report import WRITERS
from semicomp_core.runtime.files import write_file
from semicomp_core.saving.api import analysis_in_the_way, save_analysis
from semicomp_core.saving.keeping import with_earlier_record

MOST_LINES = 60
# For how the file was read and where files were written, which come before, and for the last line.
_OTHER_LINES = 18


def give_results(analysis: Analysis, plan: Plan) -> None:
    try:
        if plan.save:
            _save(analysis, Path(plan.save))
        for path in map(Path, plan.report):
            kind = report_kind(path)
            write_file(path, kind, WRITERS[kind](analysis))
            tell(f"Wrote the report to {path}.")
    finally:
        # A full disk must not cost the results too.
        if plan.json or plan.all:
            _print_all(analysis, plan.json)
        else:
            print(_brief_text(analysis))


def warn_of_replaced_ranges(given: Iterable[Expert], record: Record) -> None:
    kept = {(one.name, one.lower, one.upper) for one in record.experts}
    for expert in given:
        if (expert.name, expert.lower, expert.upper) not in kept:
            warn(f"{expert.name} has more than one range of ρ. Only the last counts.")


def _save(analysis: Analysis, path: Path) -> None:
    """What is printed stays what was asked for, whatever the file held."""
    earlier = analysis_in_the_way(path, analysis.result.trial, analysis)
    whole = with_earlier_record(analysis, earlier) if earlier else analysis
    save_analysis(whole, path)
    tell(f"Saved the analysis to {path}. It contains patient data.")
    if said_in(whole) != said_in(analysis):
        tell("It keeps the ranges, notes and rows that it held, which semicomp show reports too.")


def _print_all(analysis: Analysis, as_json: bool) -> None:
    document = Document(analysis, in_full=True)
    if as_json:
        print_json(document.values())
    else:  # The answer comes again, where the screen stops.
        print(plain_text([*document.blocks(), answer_box(analysis)]))
    for warning in document.warnings():
        warn(warning)


def _brief_text(analysis: Analysis) -> str:
    """Tables that were asked for by name are given too, and may take it past its length."""
    opening, few_rows = plain_text(opening_blocks(analysis)), SCREEN._replace(most_runs=3)
    warnings = [*AnswerSection(analysis).warnings(), *ChecksSection(analysis).warnings()]
    cautions = ["Warning: " + words for words in warnings]
    cautions += ["Confirmed as right: " + words for words in analysis.result.trial.confirmed]
    cautions += ["Note: " + words for words in analysis.result.trial.notes]
    shown: list[str] = []
    for caution in (filled(worded(words, few_rows)) for words in cautions):
        if len("\n".join([opening, *shown, caution]).splitlines()) <= MOST_LINES - _OTHER_LINES:
            shown.append(caution)
    left = len(cautions) - len(shown)
    rest = f", and {counted(left, 'more caution')}" if left else ""
    parts = [
        opening,
        plain_text(asked_blocks(analysis)),
        "\n".join(shown),
        f"--all prints every table{rest}.",
    ]
    return "\n\n".join(filter(None, parts))
