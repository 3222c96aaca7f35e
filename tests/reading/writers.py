"""Write a table in each format, as other programs do."""

import gzip
import json
import zipfile

import pandas as pd
import pyreadstat
import rdata


def _text(encoding, lead="", **options):
    def write(table, path):
        path.write_bytes((lead + table.to_csv(index=False, **options)).encode(encoding))

    return write


def _dataset_json(table, path, lines=False):
    cells = table.astype(object).where(table.notna(), None)
    types = {name: "decimal" if table[name].dtype == float else "string" for name in table}
    for name in (name for name, kind in types.items() if kind == "decimal"):
        cells[name] = [None if cell is None else f"{cell:,}" for cell in cells[name]]
    rows = cells.astype(object).where(table.notna(), None).to_numpy().tolist()
    columns = [{"name": name, "dataType": kind} for name, kind in types.items()]
    about = {"datasetJSONVersion": "1.1.0", "records": len(rows), "columns": columns}
    parts = [about, *rows] if lines else [about | {"rows": rows}]
    path.write_text("\n".join(json.dumps(part, default=str) for part in parts))


def _for_r(table):
    """rdata writes no dates. The fixture that R wrote has them."""
    text = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    table = table.astype(dict.fromkeys(text, "string[python]"))
    return table.set_axis(pd.Index(table.columns, dtype=object), axis="columns")


def _zip(table, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/", "")
        archive.writestr("export/trial.csv", table.to_csv(index=False))
        archive.writestr("__MACOSX/export/._trial.csv", "Finder")


TEXT = {
    "csv": _text("utf-8"),
    "tsv": _text("utf-16", sep="\t", na_rep=".", lineterminator="\r\n"),
    "european": _text(
        "cp1252", "sep=;\r\nStudie 7\r\n\r\n", sep=";", decimal=",", lineterminator="\r\n"
    ),
    "titled": _text("utf-8-sig", "# cut of 3 May\nEfficacy listing,,\n,,\n", na_rep="#N/A"),
}
BINARY = {
    "xlsx": lambda table, path: table.to_excel(
        path, index=False, startrow=2, startcol=1, engine="openpyxl"
    ),
    "parquet": lambda table, path: table.to_parquet(path),
    "xpt": pyreadstat.write_xport,
    "dta": pyreadstat.write_dta,
    "sav": pyreadstat.write_sav,
    "json": _dataset_json,
    "ndjson": lambda table, path: _dataset_json(table, path, lines=True),
    "rds": lambda table, path: rdata.write_rds(path, _for_r(table), compression=None),
    "rda": lambda table, path: rdata.write_rda(path, {"trial": _for_r(table)}, compression="xz"),
    "gz": lambda table, path: path.write_bytes(gzip.compress(table.to_csv(index=False).encode())),
    "zip": _zip,
}
WRITERS = TEXT | BINARY


def written(table, kind, folder):
    path = folder / f"simulated.{kind}"
    WRITERS[kind](table, path)
    return path


def r_text(table, attributes):
    """R's ASCII serialization, since rdata writes no attributes. They are given by column."""

    def vector(values, tags=None):
        text = isinstance(values[0], str)
        cells = [f"262153\n{len(v)}\n{v}" if text else repr(float(v)) for v in values]
        return tagged(16 if text else 14, cells, tags)

    def tagged(kind, cells, tags):
        lines = [kind + 512 * bool(tags), len(cells), *cells]
        for name, values in (tags or {}).items():
            lines += [1026, 1, 262153, len(name), name, vector(values)]
        return "\n".join(map(str, lines + [254] * bool(tags)))

    columns = [vector(list(table[name]), attributes.get(name)) for name in table]
    frame = tagged(19, columns, {"names": list(table), "class": ["data.frame"]})
    return f"A\n3\n263424\n197888\n5\nUTF-8\n{frame}\n".encode()
