"""What a command prints unless all is asked for: the answer, one small table and the cautions."""

import shutil
import textwrap
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from semicomp_core.cli.output import format_rows, format_table
from semicomp_core.estimands.round_times import table_times
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import with_fewer_rows
from semicomp_core.runtime.escaping import for_terminal, isolated
from semicomp_core.sentences.estimates import tau_with_interval
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.hazards import HAZARDS_TITLE, hazard_note, hazard_rows
from semicomp_core.sentences.names import arm_name, departure_clause, model_name, rho_in_words
from semicomp_core.sentences.sensitivity import SENSITIVITY_TITLE, sensitivity_rows
from semicomp_core.sentences.subgroups import SUBGROUPS_TITLE, subgroup_rows, whether_they_differ
from semicomp_core.trial import rounded_time

MOST_LINES = 60
# For how the file was read, and where files were written, which come before.
_LINES_BEFORE = 14
_MOST_RHOS, _WIDTHS = 3, (80, 100)
_NARROWEST_NAME = 12


def answer_text(findings: Findings) -> str:
    patients, answer = findings.everyone(findings.time), findings.answer(findings.time)
    basis = f"{answer.basis} {answer.caution}"
    return _wrapped([answer.lead, f"{patients} {patients.deaths}", answer.survivors, basis], "\n\n")


def brief_text(findings: Findings, warnings: Sequence[str]) -> str:
    """Tables that were asked for by name are given too, and may take it past its length."""
    result, trial = findings.result, findings.result.trial
    patients = counted(sum(arm.patients for arm in trial.arms), "patient")
    title = (
        f"{trial.name}: {arm_name(trial.treatment)} against {arm_name(trial.control)}, {patients}, "
        f"{model_name(result)} model."
    )
    text = "\n\n".join([_wrapped([title]), answer_text(findings), _tau_text(findings)])
    cautions = [f"Warning: {words}" for words in warnings]
    cautions += [f"Note: {note}" for note in trial.notes]
    shown: list[str] = []
    for caution in (_wrapped([with_fewer_rows(words, most=3)]) for words in cautions):
        if "\n".join([text, *shown, caution]).count("\n") + 5 <= MOST_LINES - _LINES_BEFORE:
            shown.append(caution)
    left = len(cautions) - len(shown)
    rest = f", and {counted(left, 'more caution')}" if left else ""
    ending = f"--all prints every table{rest}."
    asked = _asked_texts(findings)
    if findings.has_rows:
        asked += [*forest_texts(findings, findings.times), _hazards_text(findings)]
    return "\n\n".join(filter(None, [text, *asked, "\n".join(shown), ending]))


def forest_texts(findings: Findings, times: Sequence[float]) -> list[str]:
    """The sensitivity table and the subgroups at each time, with their notes."""
    trial, texts = findings.result.trial, []
    for time in times:
        rows = sensitivity_rows(findings.sensitivity(time))
        texts.append(_noted_table([SENSITIVITY_TITLE, findings.what_matters(time)], rows))
    texts.append(_wrapped([findings.sensitivity_note]))
    for time in times if len(findings.subgroups(times[0])) else ():
        table = findings.subgroups(time)
        _, *rows = subgroup_rows(trial, table)
        headings = ["Subgroup", *(arm.label for arm in trial.arms), "τ", "Ratio of τs", "Note"]
        lead = [SUBGROUPS_TITLE, whether_they_differ(trial, table), "Counts are events / patients."]
        texts.append(_noted_table(lead, [headings, *rows]))
    return [*texts, *filter(None, [_wrapped([findings.subgroup_note, findings.declaration])])]


def _noted_table(lead: list[str], rows: list[list[str]]) -> str:
    """The last column is too wide for a terminal, so each of its cells goes below its row."""
    cells = [[for_terminal(" ".join(cell.split())) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    room = _width() - sum(widths[1:-1]) - 2 * (len(widths) - 2)
    widths[0], lines = min(widths[0], max(room, _NARROWEST_NAME)), [_wrapped(lead)]
    for place, (name, *others, note) in enumerate(cells):
        first, *rest = textwrap.wrap(name, widths[0], subsequent_indent=" ")
        aligned = (cell.ljust(width) for cell, width in zip([first, *others], widths, strict=False))
        lines += ["  ".join(aligned).rstrip(), *rest]
        if place:
            lines += textwrap.wrap(note, _width(), initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines)


def _hazards_text(findings: Findings) -> str:
    trial = findings.result.trial
    rows = [[*row, ""] for row in hazard_rows(trial)]
    rows[0][2:5] = ["Events", rows[0][3].removesuffix(" (95% CI)"), "Hazard ratio"]
    return f"{_noted_table([HAZARDS_TITLE], rows)}\n{_wrapped([hazard_note(trial)])}"


def _tau_text(findings: Findings) -> str:
    result, trial = findings.result, findings.result.trial
    rhos = np.unique(findings.questions.rhos)
    rhos = rhos[np.unique(np.linspace(0, len(rhos) - 1, _MOST_RHOS).round().astype(int))]
    rows = [
        {"Time": rounded_time(trial, time)}
        | {
            rho_in_words(row["rho"]): tau_with_interval(row)
            for row in result.tau(rhos, [time]).to_dict("records")
        }
        for time in table_times(trial, result.times, findings.time)
    ]
    title = (
        f"τ, the risk on {arm_name(trial.treatment)} over that on {arm_name(trial.control)} among "
        f"those survivors (95% interval){departure_clause(result)}:"
    )
    return f"{_wrapped([title])}\n{format_table(pd.DataFrame(rows))}"


def _asked_texts(findings: Findings) -> list[str]:
    analysis, time, tables = findings.analysis, findings.time, []
    if findings.questions.go_further or analysis.experts:
        from semicomp_core.report.tables import expert_rows, further_tables  # It imports Plotly.

        tables = list(further_tables(findings, np.array([time])))
        if analysis.experts:
            title = f"τ at {rounded_time(analysis.result.trial, time)} for each expert"
            rows = [[*row[:2], *row[4:]] for row in expert_rows(analysis, time)]
            tables.insert(0, (title, "", rows))
    return [f"{_wrapped([title, words])}\n{format_rows(rows)}" for title, words, rows in tables]


def _wrapped(paragraphs: Iterable[str], between: str = "\n") -> str:
    return between.join(
        textwrap.fill(for_terminal(isolated(text)), _width(), break_on_hyphens=False)
        for text in paragraphs
        if text
    )


def _width() -> int:
    return int(np.clip(shutil.get_terminal_size().columns, *_WIDTHS)) - 1
