"""Who is one patient, judged by the values: an identifier under any name, or numbered by site."""

import dataclasses

import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.reading.mapping import CODED_COLUMN, REQUIRED_COLUMNS, Mapping, columns_of
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.candidates import holds_dates
from semicomp_core.reading.proposal.columns import find_column
from semicomp_core.reading.table import Table, is_blank
from semicomp_core.reading.values.labels import labels
from semicomp_core.reading.values.numbers import read_numbers

_BY_CHANCE = 1e-3


def settle_identity(table: Table, mapping: Mapping, review: Review) -> tuple[Table, Mapping]:
    """With an identifier that has one value for each patient, or a question about it."""
    if mapping.site and mapping.id and (site := find_column(table, mapping.site, "site", review)):
        table = within_site(table, mapping.id, site)
        review.words.append(f"A patient is one {mapping.id} within one {site}.")
    if mapping.shape not in ("wide", "dates"):
        if mapping.site is None and (site := _site(table, mapping)):
            review.refuse(
                f"The values of {quoted(str(mapping.id))} repeat across {quoted(site)}, for "
                "patients with different arms or deaths. Each site seems to number its own.",
                site,
                remedies=[
                    Remedy(f"Tell patients apart by {site} too", "site", site),
                    Remedy("Each value is one patient", "site", ""),
                ],
            )
    elif mapping.repeated_ids != "keep" and (column := _identifier(table, mapping)):
        # The roster then asks about it. An identifier that never repeats numbers only the rows.
        mapping = dataclasses.replace(mapping, id=column)
    elif mapping.repeated_ids == "merge" and not mapping.id:
        review.refuse("Which column holds the patient identifier, to merge rows by?", asks="id")
    return table, mapping


def has_one_row_each(mapping: Mapping) -> bool:
    merges = mapping.repeated_ids == "merge" and bool(mapping.id)
    return mapping.shape in ("wide", "dates") and not merges


def patient_of_rows(ids: pd.Series) -> pd.Series:
    """A patient goes by the number of their first row. A row with no identifier stands alone."""
    first = ids.index.to_series().groupby(ids).transform("min")
    return first.where(ids != "", ids.index.to_numpy())


def within_site(table: Table, column: str, site: str) -> Table:
    sites, ids = (labels(table, name, Mapping()) for name in (site, column))
    cells = table.cells.assign(**{column: (sites + " " + ids).mask(ids == "", "")})
    return dataclasses.replace(table, cells=cells)


def outcome_keys(table: Table, mapping: Mapping) -> pd.Series:
    """One number for all the rows that agree in arm, times and flags."""
    columns = {getattr(mapping, choice) for choice in REQUIRED_COLUMNS[str(mapping.shape)]}
    columns |= {mapping.last_contact_time, mapping.last_contact_date}
    return table.cells.groupby(list(filter(None, columns)), dropna=False).ngroup()


def _free(table: Table, mapping: Mapping) -> list[str]:
    used = {getattr(mapping, choice) for choice in columns_of(str(mapping.shape))}
    return [column for column in table.columns if column not in used]


def _identifier(table: Table, mapping: Mapping) -> str | None:
    """A column whose values repeat just where the outcomes do, more often than chance allows."""
    if mapping.id and not table.cells[mapping.id].is_unique:
        return None
    keys = outcome_keys(table, mapping)
    if keys.is_unique:
        return None
    sizes = keys.value_counts()
    chance = (sizes * (sizes - 1)).sum() / (len(keys) * (len(keys) - 1))
    for column in _free(table, mapping):
        cells = table.cells[column]
        repeats = int(cells.duplicated().sum())
        if not 0 < repeats <= len(keys) * 0.9 or is_blank(cells).mean() > 0.1:
            continue
        copies = int(pd.DataFrame({"own": cells, "key": keys}).duplicated().sum())
        # Survival in another unit, or a date, repeats with the outcomes too, but names nobody.
        numbers = read_numbers(table, column, mapping, Review()).values.dropna()
        if copies >= 0.9 * repeats and chance**copies < _BY_CHANCE and (numbers % 1 == 0).all():
            times = (c for c in (mapping.progression_time, mapping.death_time) if c)
            ranks = (read_numbers(table, c, mapping, Review()).values.rank() for c in times)
            follows = numbers.nunique() > 1 and any(r.corr(numbers.rank()) > 0.99 for r in ranks)
            if not (follows or holds_dates(table, column)):
                return column
    return None


def _site(table: Table, mapping: Mapping) -> str | None:
    """The column that parts the rows of one identifier which have two arms, or two deaths."""
    cells, own = table.cells, str(mapping.id)
    facts = labels(table, str(mapping.arm), mapping).replace("", None).to_frame("arm")
    if mapping.shape in ("long", "adtte", "events"):
        kinds = labels(table, getattr(mapping, CODED_COLUMN[mapping.shape]), mapping)
        facts["death"] = cells[str(mapping.time)].where(kinds.isin(mapping.death_code or ()))

    def clashes(*keys: str) -> int:
        return int((facts.groupby([cells[key] for key in keys]).nunique() > 1).sum().sum())

    # Two assessors or data cuts repeat many deaths to the day, as two patients would not.
    copies = facts.assign(own=cells[own]).dropna().duplicated().sum() if "death" in facts else 0
    if (count := clashes(own)) < max(3, 5 * copies):
        return None
    for column in sorted(_free(table, mapping), key=lambda column: cells[column].nunique()):
        # A column that numbers a patient's rows parts them too, but leaves none together.
        whole = not is_blank(cells[column]).any() and cells.duplicated([own, column]).mean() > 0.05
        if whole and clashes(own, column) <= count / 20:
            return column
    return None
