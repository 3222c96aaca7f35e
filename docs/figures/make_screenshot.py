"""Take the README's screenshot again: `python -m docs.figures.make_screenshot`."""

from pathlib import Path

from benchmarks.browser import dashboard

TARGET = Path(__file__).with_name("dashboard.png")


def main() -> None:
    with dashboard(scale=1.5) as app:
        app.page.get_by_text("Colon cancer trial", exact=True).click()
        app.expect_fitted()
        field = app.page.get_by_label("Any other time")
        field.fill("5 years")
        field.press("Enter")
        app.see("alive at 5 years")
        app.settle()
        app.page.wait_for_timeout(1000)  # for the plots
        app.page.mouse.move(0, 0)
        app.page.screenshot(path=TARGET, animations="disabled")


if __name__ == "__main__":
    main()
