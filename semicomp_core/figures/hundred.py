"""What has become of 100 patients on each arm, as HTML. It needs no Plotly."""

from html import escape

from semicomp_core.runtime.escaping import isolated
from semicomp_core.sentences.counts import Everyone
from semicomp_core.sentences.timing import model_free_name
from semicomp_core.trial import arm_name

STATE_COLOURS = ("#4dbb9d", "#f0c75a", "#9aa0ac")


def hundred_html(everyone: Everyone) -> str:
    """A table with a bar under each arm. `browser.HUNDRED` has its style."""
    colours = [*STATE_COLOURS[: len(everyone.states) - 1], STATE_COLOURS[-1]]

    def text(words: str) -> str:
        return escape(isolated(words))

    def bar(counts: list[int]) -> str:
        parts = zip(counts, colours, strict=False)
        spans = "".join(f'<span style="flex: {n}; background: {c}"></span>' for n, c in parts)
        return f"<div>{spans}</div>"

    rows = []
    for arm, own, seen in zip(
        everyone.trial.arms, everyone.counts, everyone.model_free, strict=True
    ):
        beside = list(map(str, seen)) or ["–"] * len(own)
        cells = "".join(
            f"<td><b>{n}</b> ({free})</td>" for n, free in zip(own, beside, strict=True)
        )
        rows.append(
            f'<tr><th scope="row">{text(arm_name(arm))}</th>{cells}</tr>'
            f'<tr aria-hidden="true"><td colspan="{1 + len(own)}">{bar(own)}{bar(seen)}</td></tr>'
        )
    # Or those alive after the event would be taken for all who have had it.
    states = [*everyone.states[:-1], "Dead, after it or not" if everyone.states[2:] else "Dead"]
    headings = "".join(
        f'<th scope="col"><i style="background: {colour}"></i>{text(state)}</th>'
        for state, colour in zip(states, colours, strict=True)
    )
    free = model_free_name(everyone.trial).lower()
    return (
        f'<div class="hundred"><table aria-label="{text(str(everyone))}"><tr>'
        f"<th><b>Of 100 patients, at {text(everyone.when)}</b></th>{headings}</tr>{''.join(rows)}"
        f"</table><p>{text(everyone.deaths)} Brackets and thin bars are {free}.</p></div>"
    )
