"""The bar that a command shows while it fits."""

from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from semicomp_core.cli.output import tell
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.runtime.threads import Progress


@contextmanager
def progress_bar() -> Iterator[Progress]:
    layout, named = "{desc} {percentage:3.0f}%|{bar}| {elapsed}", set()
    with tqdm(total=1000, bar_format=layout, leave=False, disable=None, miniters=0) as bar:

        def show(fraction: float, stage: str) -> None:
            # A log has no bar, and gets a line for each of several fits.
            if bar.disable and (name := stage.rpartition(": ")[0]) and name not in named:
                named.add(name)
                tell(f"{name}.")
            bar.set_description_str(for_terminal(stage), refresh=False)
            bar.update(int(1000 * fraction) - bar.n)

        yield show
