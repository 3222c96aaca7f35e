"""What a person at a terminal gets: the answer, one small table and the cautions."""

import shutil
import textwrap
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from semicomp_core.cli.output import format_table
from semicomp_core.estimands.round_times import table_times
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import with_fewer_rows
from semicomp_core.runtime.escaping import for_terminal, isolated
from semicomp_core.sentences.estimates import tau_with_interval
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.names import arm_name, departure_clause, model_name, rho_in_words
from semicomp_core.trial import rounded_time

MOST_LINES = 60
# For how the file was read, and where files were written, which come before.
_LINES_BEFORE = 14
_MOST_RHOS, _WIDTHS = 3, (80, 100)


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
    return "\n\n".join(filter(None, [text, *_asked_texts(findings), "\n".join(shown), ending]))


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
    return [
        f"{_wrapped([title, words])}\n{format_table(pd.DataFrame(rows, columns=headings))}"
        for title, words, (headings, *rows) in tables
    ]


def _wrapped(paragraphs: Iterable[str], between: str = "\n") -> str:
    width = int(np.clip(shutil.get_terminal_size().columns, *_WIDTHS)) - 1
    return between.join(
        textwrap.fill(for_terminal(isolated(text)), width, break_on_hyphens=False)
        for text in paragraphs
        if text
    )
