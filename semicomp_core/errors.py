"""The errors that semicomp raises on purpose, and what to say of any other."""

import logging
import traceback

_LOG = logging.getLogger("semicomp")


class InputError(ValueError):
    """A file, flag or setting is refused. The message names the cause and is safe to show."""

    # The option at fault, where the message does not name it.
    option: str | None = None

    @property
    def notice(self) -> str:
        """The message with its parts, for wording it for an audience."""
        message: str = self.args[0]
        return message


class FitCancelled(Exception):
    """The caller stopped a fit before it finished."""


class FitWarning(UserWarning):
    """A fit has not converged, or something in it or in its trial looks doubtful."""


def explain_failure(error: BaseException) -> str:
    """The cause in words. The log gets no message, since one may quote patient data."""
    if isinstance(error, InputError):
        return error.notice
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Keep fewer draws, or use fewer covariates."
    kind = type(error).__name__
    _LOG.error("%s at\n%s", kind, "".join(traceback.format_tb(error.__traceback__)))
    return f"An unexpected error occurred ({kind}: {error}). The server's terminal shows where."
