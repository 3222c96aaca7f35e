"""Tell a binary format by its first bytes."""

import re

from semicomp_core.errors import InputError

_SIGNATURES = {
    "Excel": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[^\t -~]",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "SPSS": rb"\$FL[23]",
    "R": rb"RD[ABX][23]\n|X\n\x00|B\n[\x02\x03]\x00|A\r?\n[23]\r?\n\d{6}",
    "JSON": rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"',
}
READ_FORMATS = "CSV, Excel, SAS, Stata, SPSS, R, Parquet or Dataset-JSON"
_NOT_READ = {
    rb"\*\*COMPRESSED\*\*": (
        "This is a SAS CPORT file, which only SAS reads. Export it with the XPORT engine."
    ),
    rb"%PDF-": "This is a PDF, not a table of data.",
    rb"(\xef\xbb\xbf)?\s*<(?i:\?xml|html|!doctype|table)": (
        "This is HTML or XML, whatever its name. Open it in a spreadsheet and save it as xlsx."
    ),
}


def binary_format(content: bytes) -> str | None:
    """The name of the format, or None for what may be text."""
    start = content[:100]
    for signature, advice in _NOT_READ.items():
        if re.match(signature, start):
            raise InputError(advice)
    return next((kind for kind, mark in _SIGNATURES.items() if re.match(mark, start)), None)


def damaged(kind: str) -> InputError:
    return InputError(f"The {kind} file is damaged or cut short. Save it again, or as CSV.")
