"""The bar that a command shows while it fits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from semicomp_core.cli.output import tell
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.runtime.threads import Progress


@contextmanager
def progress_bar() -> Iterator[tuple[Progress, Callable[[str], None]]]:
    """What moves the bar, and what announces one of several fits to a log, which has no bar."""
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(total=1000, bar_format=layout, leave=False, disable=None, miniters=0) as bar:

        def show(fraction: float, stage: str) -> None:
            bar.set_description_str(for_terminal(stage), refresh=False)
            bar.update(int(1000 * fraction) - bar.n)

        yield show, lambda title: tell(f"{title}.") if bar.disable else None
