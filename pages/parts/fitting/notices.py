"""What a reader must know of the fits on a page: progress, convergence, warnings and ranking."""

from collections.abc import Callable, Mapping, Sequence
from time import monotonic

import pandas as pd
import streamlit as st

from pages.parts import session
from semicomp_core import InputError, Result
from semicomp_core.analysis.previews import Preview
from semicomp_core.analysis.result import rank_results
from semicomp_core.jobs.fit_queue import Run, shared_queue
from semicomp_core.number_formats import counted
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.runtime.threads import COMPILING
from semicomp_core.sentences.comparison import ranking_in_words
from semicomp_core.sentences.names import model_name
from semicomp_core.workspace.workspace import CANCELLED, Workspace

_SHORT_WAIT = 10.0


def show_outdated() -> None:
    if changes := session.workspace().outdated_by:
        st.warning(
            "**These results no longer match the settings.** "
            + for_markdown(f"They were fitted with {', '.join(changes)}."),
            icon=":material/history:",
        )


def show_convergence(results: Sequence[Result], *, reassure: bool) -> None:
    """Warn of fits that have not converged, and offer to run on. `reassure` names the rest too."""
    with st.spinner("Checking the chains…"):
        checks = {model_name(result): result.diagnostics() for result in results}
    verdicts = {
        name: f"**{name}.** {for_markdown(check.verdict)}" for name, check in checks.items()
    }
    sound = [verdicts[name] for name, check in checks.items() if check.converged]
    if sound and reassure:
        st.success("  \n".join(sound), icon=":material/check_circle:")
    if len(sound) == len(checks):
        return
    presents = session.tab().presents
    longer = max(check.suggested_iterations or 0 for check in checks.values())
    unconverged = [
        verdicts[name]
        + ("" if check.suggested_iterations or presents else f" {for_markdown(check.advice)}")
        for name, check in checks.items()
        if not check.converged
    ]
    if results[0].requested.open_ended:
        longer = 0
        if not (results[0].diagnostics().converged or presents):
            unconverged.append("To run on, raise the budget under Sampler on Explore.")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning("  \n".join(unconverged), icon=":material/warning:")
        if longer and not presents:
            st.button(
                f"Run on to {longer:,} iterations",
                help="The chains go on from where they stopped. Those of a reopened analysis "
                "start again.",
                disabled=bool(session.tab().runs or session.workspace().outdated_by),
                on_click=session.act(Workspace.running_on, results[0].settings, longer),
            )


def show_warnings(results: Sequence[Result], *, folded: bool = False) -> None:
    """A warning names its model unless all share it. `folded` leaves the room to the results."""
    models_of: dict[str, list[str]] = {}
    for result in results:
        for warning in remembered(result, _warnings):
            models_of.setdefault(warning, []).append(model_name(result))
    lines = [
        ("" if len(models) == len(results) else f"**{', '.join(models)}.** ")
        + session.worded(warning)
        for warning, models in models_of.items()
    ]
    if folded:  # The headline has these in a few words.
        lines += map(for_markdown, session.workspace().cautions)
    text = "\n".join(f"- {line}" for line in lines) if lines[1:] else "".join(lines)
    if lines and folded:
        label = counted(len(lines), "warning")
        st.popover(label, icon=":material/warning:", key="warnings").markdown(text)
    elif lines:
        st.warning(text)


def _warnings(result: Result) -> tuple[str, ...]:
    return tuple(dict.fromkeys(result.warnings))


def show_progress(*, previews: Sequence[Preview | None] = ()) -> None:
    """The bar, and whatever keeps a fit from arriving."""
    workspace = session.workspace()
    cancel = session.act(Workspace.cancelling, workspace.fitted_with)
    follow(session.tab().runs, cancel, previews, len(workspace.due))
    try:
        workspace.controls.checked()
    except InputError as error:
        st.error(for_markdown(str(error)))
    for cause in dict.fromkeys(workspace.setbacks.values()):
        names = [
            name
            for name, job in workspace.lacking.items()
            if workspace.setbacks.get(job.key) == cause
        ]
        if cause == CANCELLED:
            st.info(cause)
        else:
            st.error(session.worded(cause), title=f"{' and '.join(names)} could not be fitted")
    if workspace.setbacks:
        st.button("Fit again", on_click=session.act(Workspace.retrying))


def follow(
    runs: Mapping[str, Run],
    cancel: Callable[[], None],
    previews: Sequence[Preview | None] = (),
    count: int = 1,
) -> None:
    """The first run, until it ends or, if `previews` has the one that is drawn, gives another.

    `count` is how many fits are to come, if not all have been asked for yet.
    """
    count = max(count, len(runs))
    for name, run in list(runs.items())[:1]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="medium"):
            more = f" (and {count - 1} more)" if count > 1 else ""
            # Each look costs the browser a tenth of a second, which a long wait should be spared.
            is_long = run.stage == COMPILING or monotonic() > run.asked + _SHORT_WAIT
            polled = st.fragment(_show_bar, run_every=1.0 if is_long else 0.4)
            # A poll can make Streamlit drop a bar that it has not sent yet. This holds its place,
            # or else the button would take that place and be lost.
            with st.container():
                polled(f"{name}{more}", run, list(previews))
            st.button("Cancel", icon=":material/close:", type="tertiary", on_click=cancel)


def _show_bar(name: str, run: Run, drawn: list[Preview | None]) -> None:
    if run.finished.is_set() or drawn not in ([], [run.preview]):
        st.rerun()
    ahead = shared_queue().ahead_of(run)
    stage = f"Waiting for {counted(ahead, 'other fit')}" if ahead else run.stage
    minutes, seconds = divmod(int(monotonic() - run.asked), 60)
    spent = f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
    st.progress(run.fraction, for_markdown(f"{name} · {stage} · {spent} so far"))


def show_best_model(results: Sequence[Result]) -> pd.DataFrame:
    """Give the verdict on two results or more, and return the table behind it."""
    with st.spinner("Leaving out each patient in turn…"):
        ranking = rank_results(results)
    sentence = ranking_in_words(ranking)
    if not all(result.diagnostics().converged for result in results):
        sentence += " Not every fit has converged, so this could change."
    with st.container(key="answer"):
        st.markdown(for_markdown(sentence))
    return ranking
