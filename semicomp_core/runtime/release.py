"""Name the code that is running: by its version, and by a digest of its source."""

import hashlib

from semicomp_core.runtime.files import PACKAGE

# Here, since a copy that was never installed has no metadata to ask.
VERSION = "0.3.0"


def release() -> str:
    """The digest tells apart copies of the repository that share a version."""
    return f"{VERSION} (code {source_digest('*.py')})"


def source_digest(*patterns: str) -> str:
    """Of the core's files that match. It is the same on any system, however they are installed."""
    found = {path for pattern in patterns for path in PACKAGE.rglob(pattern)}
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(PACKAGE).as_posix() for path in found):
        if not name.startswith("_bundled/"):
            # Git on Windows changes the line endings.
            source = (PACKAGE / name).read_bytes().replace(b"\r\n", b"\n")
            digest.update(b"\0".join([name.encode(), source, b""]))
    return digest.hexdigest()[:16]
