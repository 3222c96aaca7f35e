"""One table in gzip, zlib, bzip2, xz or zip. It is unpacked in memory, never past the limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any

from semicomp_core.errors import InputError
from semicomp_core.reading import limits
from semicomp_core.reading.formats.signatures import damaged
from semicomp_core.reading.messages import listed_values

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_WORKBOOK = rb"xl/|docProps|Content_Types|_rels|mimetype"
# R compresses its own files, so one that is sent in a zip has two layers.
_MOST_LAYERS = 2


def unpacked(content: bytes) -> bytes:
    """The table's own bytes. What is not an archive comes back as it is."""
    for _ in range(_MOST_LAYERS + 1):
        try:
            if (stream := _opened(content)) is None:
                return content
            with stream:
                content = stream.read(limits.UNPACKED_BYTES + 1)
        except InputError:
            raise
        except NotImplementedError:
            raise InputError("The zip archive is packed in a rare way. Unpack it first.") from None
        except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
            raise damaged(
                "Excel" if re.search(_WORKBOOK, content[:500]) else "compressed"
            ) from None
        limits.require_at_most(len(content), limits.UNPACKED_BYTES, "bytes once unpacked")
    raise InputError("The file is an archive inside an archive. Unpack it first.")


def _opened(content: bytes) -> IO[bytes] | None:
    for signature, open_stream in _STREAMS.items():
        if re.match(signature, content):
            stream: IO[bytes] = open_stream(io.BytesIO(content))
            return stream
    # Compressed Dataset-JSON is a bare zlib stream. Text, too, can start with "x^".
    if re.match(rb"x([\x01\x9c\xda]|\^(?![\t-~]{8}))", content):
        inflater = zlib.decompressobj()
        plain = inflater.decompress(content, limits.UNPACKED_BYTES + 1)
        if not inflater.eof and len(plain) <= limits.UNPACKED_BYTES:
            raise EOFError
        return io.BytesIO(plain)
    if not content.startswith(b"PK\x03\x04"):
        return None
    limits.require_at_most(content.count(b"PK\x01\x02"), limits.ARCHIVE_FILES, "packed files")
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    if any(member.filename.lower().startswith(("xl/", "content.xml")) for member in members):
        size = sum(member.file_size for member in members)
        limits.require_at_most(size, limits.UNPACKED_BYTES, "bytes in the unpacked workbook")
        return None
    # macOS adds a hidden twin of each file.
    files = [m for m in members if m.file_size and PurePosixPath(m.filename).name[:1] != "."]
    if len(files) != 1:
        names = listed_values(member.filename for member in files) or "no file"
        raise InputError(f"The zip archive must hold one table, and holds {names}. Unpack it.")
    if files[0].flag_bits & 1:
        raise InputError("The zip archive has a password. Unpack it first.")
    # Only for these two does zipfile unpack no more than it is asked for.
    if files[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError
    return archive.open(files[0])
