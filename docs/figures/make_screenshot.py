"""Take the README's screenshot again: `python -m docs.figures.make_screenshot`."""

from pathlib import Path

from benchmarks.browser import dashboard

TARGET = Path(__file__).with_name("dashboard.png")


def main() -> None:
    with dashboard(scale=1.5) as app:
        app.page.get_by_text("Colon cancer trial", exact=True).click()
        app.expect_fitted()
        app.page.get_by_role("slider", name="Scale of Ψ").press("End")
        app.page.locator(".plots[data-state*=Scale]").wait_for()
        app.expect_fitted()
        app.page.mouse.move(0, 0)
        app.page.screenshot(path=TARGET, animations="disabled")


if __name__ == "__main__":
    main()
