"""Explore in a real browser: from a slider's release to new curves, and what many moves leave."""

import statistics
import time
from collections.abc import Callable

import psutil
from playwright.sync_api import expect

from benchmarks.browser import Analyst, Dashboard, dashboard
from benchmarks.parts import Rows, chosen_parts, parser_of
from benchmarks.trials import NINE_COVARIATES
from semicomp_core.reading.samples import SAMPLES

_SLIDER = "Scale of Ψ"
# Shares of the slider's length, each at another value.
PLACES = (0.62, 0.3, 0.75, 0.2, 0.87, 0.1, 1.0, 0.0, 0.68, 0.37)
# The browser's own clock, from the release to the frame after both plots have been drawn.
_STOPWATCH = """() => {
  const plots = document.querySelector(".plots"), fit = () => plots.dataset.state.split(": ")[1];
  const before = fit();
  window.lap = new Promise((done) => addEventListener("pointerup", ({ timeStamp }) => {
    new MutationObserver((_, observer) => {
      if (fit() === before) return;
      observer.disconnect();
      requestAnimationFrame(() => done((performance.now() - timeStamp) / 1000));
    }).observe(plots, { attributeFilter: ["data-state"] });
  }, { once: true, capture: true }));
}"""


def move(app: Dashboard, place: float, slider: str = _SLIDER) -> float:
    """Drag the slider, and return the seconds from its release to new curves."""
    page = app.page
    row = page.get_by_test_id("stSlider").filter(has=page.get_by_role("slider", name=slider))
    row.scroll_into_view_if_needed()
    track, thumb = row.bounding_box(), row.get_by_role("slider").bounding_box()
    assert track is not None
    assert thumb is not None
    height = thumb["y"]
    page.mouse.move(thumb["x"] + 1, height)
    page.mouse.down()
    page.mouse.move(track["x"] + 8 + place * (track["width"] - 16), height, steps=3)
    page.evaluate(_STOPWATCH)
    page.mouse.up()
    return float(page.evaluate("window.lap"))


def open_colon(app: Analyst, covariates: tuple[str, ...] = ()) -> None:
    app.page.get_by_text("Colon cancer trial", exact=True).click()
    app.page.locator(".plots[data-state]").wait_for()
    if covariates:
        app.open("Data")
        field = app.page.locator("[class*=st-key-data_covariates] input")
        # Any later scrolling would close its list.
        field.evaluate("field => field.scrollIntoView({block: 'center'})")
        for name in covariates:
            field.fill(name)
            app.page.get_by_role("option", name=name, exact=True).click()
            expect(app.page.locator(".st-key-baseline")).to_contain_text(name)
            app.page.keyboard.press("Escape")
            app.settle()
        app.open("Explore")
    app.expect_fitted()


def releases(covariates: tuple[str, ...]) -> None:
    with dashboard() as app:
        open_colon(app, covariates)
        model = app.page.locator(".plots").get_attribute("data-state")
        laps: dict[str, list[float]] = {"just after a fit": [], "during a fit": [], "visited": []}
        whole = []
        for place in PLACES[:4]:
            laps["just after a fit"].append(move(app, place))
            began = time.perf_counter()
            app.expect_fitted()
            whole.append(laps["just after a fit"][-1] + time.perf_counter() - began)
        for place in PLACES[4:]:
            laps["during a fit"].append(move(app, place))
            app.page.wait_for_timeout(1000)
        for place in PLACES[:4]:
            laps["visited"].append(move(app, place))
            app.expect_fitted()
        full = statistics.median(whole)
        print(f"Colon, {len(covariates)} covariates ({model}). To the final curves: {full:.1f} s")
        for name, seconds in laps.items():
            middle = statistics.median(seconds)
            print(
                f"  {name}: median {middle:.2f} s ({middle / full:.3f} of that), "
                f"slowest of {len(seconds)} {max(seconds):.2f} s"
            )


def first_kappa(app: Dashboard) -> tuple[float, float]:
    """Seconds to new curves and to the final ones, at once after its fold opens: the worst case."""
    app.unfold("foretell life on the other arm")
    app.page.get_by_role("slider", name="κ").wait_for()
    first, began = move(app, PLACES[0], "κ"), time.perf_counter()
    app.page.locator(".plots[data-state^=Final]").wait_for()
    return first, first + time.perf_counter() - began


def kappa_releases(covariates: tuple[str, ...]) -> None:
    with dashboard() as app:
        open_colon(app, covariates)
        first, whole = first_kappa(app)
        laps = []
        for place in PLACES[1:]:
            app.settle()
            laps.append(move(app, place, "κ"))
        middle = statistics.median(laps)
        print(
            f"Colon, {len(covariates)} covariates. The first κ: curves in {first:.2f} s, final in "
            f"{whole:.2f} s. Later ones: median {middle:.2f} s ({middle / whole:.3f} of that), "
            f"slowest of {len(laps)} {max(laps):.2f} s"
        )


def delta_releases() -> Rows:
    """Each release is to a new δ, beside the time that the sample's fit took."""
    with dashboard() as app:
        began = time.perf_counter()
        app.page.get_by_text(SAMPLES["phase3"].name, exact=True).click()
        app.expect_fitted()
        whole = time.perf_counter() - began
        app.unfold("Did dropouts fare differently")
        app.page.get_by_role("slider", name="δ on Drug X").wait_for()
        laps = []
        for place in PLACES:
            app.settle()
            laps.append(move(app, place, "δ on Drug X"))
        middle = statistics.median(laps)
        yield "The simulated export, to its final curves", f"{whole:.1f} s"
        yield "A new δ", f"median {middle:.2f} s, slowest of {len(laps)} {max(laps):.2f} s"


def many_moves() -> Rows:
    """Each fit is left to finish, with a range on record: the case that stores the most."""
    with dashboard() as app:
        open_colon(app)
        app.open("Meeting")
        app.page.get_by_label("Name or role").fill("Oncologist")
        app.page.get_by_role("button", name="Add this range").click()
        app.page.locator("table").wait_for()
        app.open("Explore")
        # Short chains that keep as many draws as the default's, and so take as much room.
        app.set(iterations=400, most_iterations=400)
        app.expect_fitted()
        server = psutil.Process(app.process_id)
        for count in range(1, 51):
            slider = (_SLIDER, "Coefficient variance")[count % 10 == 0]
            move(app, PLACES[count // 10 + 1] if count % 10 == 0 else PLACES[count % 10], slider)
            app.expect_fitted()
            if count == 1 or count % 10 == 0:
                disk = sum(path.stat().st_size for path in app.folder.rglob("*") if path.is_file())
                memory = server.memory_info().rss
                yield f"After {count} moves", f"{memory / 1e9:.2f} GB, {disk / 1e6:.0f} MB on disk"


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "colon": lambda: releases(()),
        "covariates": lambda: releases(tuple(NINE_COVARIATES)),
        "kappa": lambda: kappa_releases(()),
        "kappa-covariates": lambda: kappa_releases(tuple(NINE_COVARIATES)),
    }
    parser = parser_of(__doc__, parts)
    for part in chosen_parts(parser, parser.parse_args().parts, parts):
        part()


if __name__ == "__main__":
    main()
