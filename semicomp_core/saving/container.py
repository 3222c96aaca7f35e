"""A ZIP archive of JSON and NumPy arrays, in which nothing is unpacked before it is measured."""

import json
import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

# Above what the limits on draws and times let a fit reach.
MOST_BYTES = 2_500_000_000
MOST_JSON_BYTES = 50_000_000
_CHUNK = 2**22

Shape = tuple[int | range, ...]
_MANIFEST = b"analysis.json"


class Damaged(Exception):
    """The message names the part at fault, and never quotes its content."""


class Oversized(Exception):
    pass


class Writer:
    """Every name is within `folder`, which is empty or ends with a slash."""

    def __init__(self, archive: zipfile.ZipFile, folder: str = "") -> None:
        self._archive, self._folder = archive, folder

    def json(self, name: str, content: object) -> None:
        text = json.dumps(content, ensure_ascii=False, allow_nan=False, indent=1, default=float)
        self._archive.writestr(_entry(self._folder + name), text.encode(errors="replace"))

    def array(self, name: str, values: NDArray[Any], dtype: str) -> None:
        entry = _entry(f"{self._folder}{name}.npy")
        with self._archive.open(entry, "w", force_zip64=True) as member:
            npy.write_array(member, np.ascontiguousarray(values, dtype), (1, 0), allow_pickle=False)


class Reader:
    def __init__(self, archive: zipfile.ZipFile, folder: str = "") -> None:
        self._archive, self._folder = archive, folder
        if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
            raise Oversized

    def json(self, name: str) -> Any:
        name = self._folder + name
        with self._open(name) as member:
            text = member.read(MOST_JSON_BYTES + 1)
        if len(text) > MOST_JSON_BYTES:
            raise Damaged(f"{name} is larger than {MOST_JSON_BYTES // 10**6} MB")
        try:
            content = json.loads(text.decode())
            # Refuses NaN, and the halves of characters that could not be shown.
            json.dumps(content, ensure_ascii=False, allow_nan=False).encode()
        except (ValueError, RecursionError):
            raise Damaged(f"{name} is not JSON") from None
        return content

    def array(
        self, name: str, dtype: str, shape: Shape, within: tuple[float, float]
    ) -> NDArray[Any]:
        """An array of just this type, with each axis of the length, or in the range, given."""
        name = f"{self._folder}{name}.npy"
        with self._open(name) as member:
            found = _shape_in_header(member, name, dtype)
            if len(found) != len(shape) or not all(map(_fits, found, shape)):
                raise Damaged(f"{name} has the wrong shape")
            size = math.prod(found) * np.dtype(dtype).itemsize
            if member.tell() + size != self._archive.getinfo(name).file_size:
                raise Damaged(f"{name} has the wrong length")
            content = np.empty(size, np.uint8)
            # Reading the last byte checks the member's CRC.
            for start in range(0, size, _CHUNK):
                content[start : start + _CHUNK] = np.frombuffer(member.read(_CHUNK), np.uint8)
        # A byte other than 0 or 1 would be a flag that is both true and false.
        values = content if dtype == "|b1" else content.view(dtype)
        if size and not within[0] <= values.min() <= values.max() <= within[1]:
            raise Damaged(f"{name} holds a value that cannot be right")
        return content.view(dtype).reshape(found)

    def has(self, array: str) -> bool:
        return f"{self._folder}{array}.npy" in self._archive.namelist()

    def _open(self, name: str) -> IO[bytes]:
        try:
            entry = self._archive.getinfo(name)
        except KeyError:
            raise Damaged(f"{name} is missing") from None
        # Python unpacks the other methods without a limit on the size.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Damaged(f"{name} is compressed by an unknown method")
        return self._archive.open(entry)


def _entry(name: str) -> zipfile.ZipInfo:
    """Undated and uncompressed: draws are noise, which deflating shrinks little and slowly."""
    entry = zipfile.ZipInfo(name)
    entry.external_attr = 0o600 << 16
    return entry


def _shape_in_header(member: IO[bytes], name: str, dtype: str) -> tuple[int, ...]:
    if npy.read_magic(member) != (1, 0):
        raise Damaged(f"{name} is not an array of NumPy's format 1.0")
    shape, by_column, found = npy.read_array_header_1_0(member)
    if by_column or found != np.dtype(dtype):
        raise Damaged(f"{name} holds the wrong type of number")
    return shape


def _fits(length: int, wanted: int | range) -> bool:
    return length in wanted if isinstance(wanted, range) else length == wanted


def starts_like_analysis(file: IO[bytes]) -> bool:
    """Whether it is a ZIP archive with the manifest, even if its end is lost."""
    file.seek(0)
    start = file.read(30 + len(_MANIFEST))
    if start.startswith(b"PK") and start.endswith(_MANIFEST):
        return True
    try:
        with zipfile.ZipFile(file) as archive:
            return _MANIFEST.decode() in archive.namelist()
    except (zipfile.BadZipFile, OSError, RuntimeError, ValueError):
        return False
