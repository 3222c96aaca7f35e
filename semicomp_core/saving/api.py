"""`save_analysis` and `load_analysis`."""

import io
import os
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

from semicomp_core.analysis.estimates import assuming
from semicomp_core.analysis.record import Analysis, Record
from semicomp_core.analysis.result import Result, as_requested
from semicomp_core.assumptions.registry import PAPER
from semicomp_core.errors import InputError
from semicomp_core.notices import hint
from semicomp_core.runtime.files import FileKind, check_target, replacing
from semicomp_core.saving import manifest, members
from semicomp_core.saving.container import (
    MOST_BYTES,
    Damaged,
    Oversized,
    Reader,
    Writer,
    starts_like_analysis,
)
from semicomp_core.saving.keeping import check_nothing_lost, check_same_patients
from semicomp_core.saving.notices import notice_in
from semicomp_core.trial import Trial

_REFIT = "refits/{}/"
# What zipfile and NumPy raise on bytes that are not what they should be.
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    tokenize.TokenError,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
)


def save_analysis(analysis: Analysis | Result, path: str | os.PathLike[str]) -> None:
    """Write a file that holds the patients' data, and that only its owner can read.

    Args:
        analysis: An analysis, or a bare result.
        path: Where the file appears, whole or not at all.

    Raises:
        InputError: The path cannot be written, or holds something other than a sound saved
            analysis, or one with a range, an agreed prior or notes that `analysis` lacks.

    Example:
        >>> from semicomp_core import fit, load_sample
        >>> result = fit(load_sample("colon"))
        >>> save_analysis(result, "colon.semicomp")
        >>> load_analysis("colon.semicomp").result.tau().equals(result.tau())
        True
    """
    if isinstance(analysis, Result):
        analysis = Analysis(result=analysis)
    if not isinstance(analysis, Analysis):
        raise InputError("save_analysis takes an Analysis or a Result, then a path.")
    with replacing(Path(path), _kind(partial(check_nothing_lost, analysis))) as file:
        write_analysis(analysis, file)


def analysis_in_the_way(path: Path, trial: Trial, record: Record) -> Analysis | None:
    """What a new analysis of `trial` would replace. Raises `InputError` if it may not."""
    found = []

    def check(earlier: Analysis) -> None:
        check_same_patients(trial, record, earlier)
        found.append(earlier)

    check_target(path, _kind(check))
    return found[0] if found else None


def _kind(check: Callable[[Analysis], object]) -> FileKind:
    """`check` is given the saved analysis that is in the way, and raises if that must stay."""
    return FileKind("a saved analysis", (".semicomp",), lambda path: check(load_analysis(path)))


def load_analysis(path: str | os.PathLike[str]) -> Analysis:
    """Open a saved analysis. Nothing is refitted, and no code in the file can run.

    Args:
        path: A file from `save_analysis`, `semicomp analyze --save` or the dashboard.

    Raises:
        InputError: The file is missing, damaged, too large or from a newer release.
    """
    if not os.path.isfile(path):
        raise InputError(f"There is no file {os.fspath(path)}.")
    try:
        with open(path, "rb") as file:
            return _read(file)
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(path)}: {error.strerror}.") from None


def analysis_to_bytes(analysis: Analysis) -> bytes:
    file = io.BytesIO()
    write_analysis(analysis, file)
    return file.getvalue()


def analysis_from_bytes(content: bytes) -> Analysis:
    return _read(io.BytesIO(content))


def write_analysis(analysis: Analysis, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        _pack(Writer(archive), analysis)
        for index, refit in enumerate(analysis.refits.values()):
            _pack(Writer(archive, _REFIT.format(index)), Analysis(result=refit))
    # A file that would be refused next year must be refused now, while the fit still exists.
    try:
        _read(file)
    except InputError as error:
        raise InputError(f"Nothing was saved, as the file would not open again. {error}") from None


def _pack(writer: Writer, analysis: Analysis) -> None:
    result = analysis.result
    writer.json(manifest.NAME, manifest.describe(analysis))
    members.write_patients(writer, result.trial)
    members.write_posterior(writer, result.curves.posterior)
    members.write_summaries(writer, result)


def _read(file: IO[bytes]) -> Analysis:
    try:
        if file.seek(0, os.SEEK_END) > MOST_BYTES:
            raise Oversized
        with zipfile.ZipFile(file) as archive:
            analysis, keys = _unpack(Reader(archive))
            folders = {key: Reader(archive, _REFIT.format(at)) for at, key in enumerate(keys)}
            refits = {key: _unpack(reader)[0].result for key, reader in folders.items()}
            return replace(analysis, refits=refits)
    except manifest.Newer:
        raise
    except Oversized:
        limit = f"{MOST_BYTES / 1e9:g} GB"
        raise InputError(f"This file is too large: a saved analysis is at most {limit}.") from None
    except MemoryError:
        raise InputError("This analysis is too large for the memory that is free.") from None
    except (Damaged, InputError) as error:
        cause = str(error).rstrip(".")
    except _UNREADABLE:
        cause = "it is cut short, or some of its bytes have changed"
    if not starts_like_analysis(file):
        raise InputError(
            "This is not a saved analysis, as the dashboard's Report page or semicomp analyze"
            + hint("save")
            + " makes."
        )
    raise InputError(f"This saved analysis is damaged: {cause}. Use another copy, or fit again.")


def _unpack(reader: Reader) -> tuple[Analysis, list[str]]:
    """One fit, and the keys of those in folders of their own."""
    about = manifest.check(reader.json(manifest.NAME))
    trial = members.read_patients(reader, about["trial"])
    posterior = members.read_posterior(reader, trial, manifest.settings_in(about["settings"]))
    result = members.read_result(reader, trial, posterior, about["version"])
    result = assuming(result, PAPER.adding(manifest.departures_of(about)))
    requested = manifest.settings_in(about.get("requested") or about["settings"])
    return Analysis(
        result=as_requested(result, requested, manifest.choice_in(about)),
        mapping=about["mapping"],
        time=about["time"],
        time_fixed=about.get("time_fixed", False),
        unfitted={key: notice_in(why) for key, why in about.get("unfitted", ())},
        recipe=manifest.recipe_in(about),
        **manifest.record_in(about),
    ), about.get("refits", [])
