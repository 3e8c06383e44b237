"""Read a file of case counts into a case table."""

from collections.abc import Mapping, Sequence
from datetime import date
from difflib import get_close_matches

import pandas as pd

from epilib.cases import measures
from epilib.cases.header import Header, find_header, find_labels, find_times, likeliest_header
from epilib.cases.layouts import read_series
from epilib.cases.patients import is_line_list
from epilib.cases.request import RegionNotFound, Request, about
from epilib.cases.series import Counts
from epilib.cases.sheets import Sheet
from epilib.cases.sources import Files, open_sheets
from epilib.cases.tables import MEASURES, listed
from epilib.cases.totals import case_table
from epilib.cases.words import fold
from epilib.errors import unknown

Table = tuple[Sheet, Header]


def read_cases(
    path_or_paths: Files,
    region: str | tuple[str, ...] | None = None,
    *,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    cumulative: bool | Mapping[str, bool] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    start: str | date | None = None,
    year: int | None = None,
    weeks: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read case counts, as health agencies publish them or as people type them.

    Only the first two arguments are usually needed. Where a file is ambiguous, an error or a
    warning names the argument that settles it, and ``how_read`` shows every choice that was made.

    Args:
        path_or_paths: A text or xlsx file of up to 500 MB: a path, an open file, its bytes, an
            upload button's ``value``, or a DataFrame. Several go in a list, or a dict by name.
        region: A country, a province or a code. A tuple such as ``("Lake", "Ohio")`` tells
            namesakes apart, and ``"all"`` adds every region up.
        columns: The heading for ``date``, ``region``, ``confirmed``, ``recovered``, ``deaths`` or
            ``active``, as in ``{"confirmed": "PCR+"}``. A list is added up, and None is left out.
        cumulative: True for running totals, False for new counts, or ``{"deaths": False}``.
        dayfirst: True if 01/02/2020 is in February.
        decimal: The decimal mark, ``"."`` or ``","``.
        duplicates: ``"first"``, ``"last"`` or ``"sum"``, for rows with the same date.
        start: The date of the earliest row, where days, weeks or months are numbered.
        year: The year of the earliest row, where dates or weeks have none.
        weeks: ``"iso"`` if the weeks of a year end on Sunday, or ``"us"`` if on Saturday.
        sheet: The name of a sheet in a workbook.
        encoding: That of a text file, if its letters come out wrong.

    Returns:
        A case table: a row for each date, with cumulative ``confirmed``, ``recovered`` and
        ``deaths``, and ``active``. What the file does not tell is NaN. Faults in the data raise a
        ``CaseWarning``, and are left for you to repair.

    Example:
        >>> read_cases(b"Fecha;Casos nuevos\\n13/03/2020;3\\n14/03/2020;5").confirmed.to_list()
        [3.0, 8.0]
    """
    names = () if region is None else region if isinstance(region, tuple) else (region,)
    request = Request(
        names, columns or {}, cumulative, dayfirst, decimal, duplicates, start, year, weeks
    )
    files = open_sheets(path_or_paths, sheet, encoding)
    tables = [table for sheets in files for table in _tables(sheets, request)]
    _check_named([header for _, header in tables], request)
    by_sheet, found = _read_all(tables, request), {}
    for measure in MEASURES:
        options = [[one for one in series if one.measure == measure] for series in by_sheet]
        if any(options) and request.columns.get(measure, "") is not None:
            pieces = [measures.best(rivals, request) for rivals in options if rivals]
            found[measure] = measures.join(pieces, request)
    kinds = {one.said for series in by_sheet for one in series}
    cases = case_table(found, kinds >= {True, False}, request)
    for _, header in tables:
        measures.tell_left(header, found, cases.confirmed.notna().any(), request)
    return request.finish(cases)


def _tables(sheets: list[Sheet], request: Request) -> list[Table]:
    """The sheets of one file that hold counts: a workbook may also have notes and patients."""
    tables, patients = [], []
    for sheet in sheets:
        with about(sheet.name):
            if not any(map(request.named, MEASURES)) and is_line_list(sheet):
                patients.append(sheet)
            elif header := find_header(sheet, request):
                find_labels(header, request)
                tables.append((sheet, header))
    if patients and not tables:
        raise ValueError(
            f"{patients[0].name} is a line list, with a row for each patient. Read it with "
            "read_line_list. If it does have a column of counts, name that in columns=."
        )
    if not tables:
        fullest = max(sheets, key=lambda sheet: len(sheet.head))
        with about(fullest.name):
            raise _no_table(likeliest_header(fullest), request)
    own = [table for table in tables if fold(table[0].tab) in map(fold, request.region)]
    return own or tables


def _no_table(header: Header, request: Request) -> ValueError:
    _check_named([header], request)
    headings = [heading[:40] for heading in header.headings if heading]
    for name in set(request.region[:1]) - set(headings):
        if near := get_close_matches(name, headings, 1, 0.7):
            return ValueError(f"No column is headed {name!r}. Did you mean {near[0]!r}?")
    shown = listed(map(repr, headings))
    problem = f"Found no column of dates among {shown}. Name it in columns=, under 'date'."
    if find_times(header, request):
        problem = (
            f"No heading says that it counts cases: {shown}. Name one in columns=, under "
            "'confirmed', or list those to add. If each column is a region, choose with region=."
        )
    return ValueError(f"{problem} If it has a row for each patient, use read_line_list.")


def _check_named(headers: list[Header], request: Request) -> None:
    known = [heading for header in headers for heading in header.headings if heading]
    known += [cell for header in headers for i in header.indicator for cell in header.cells(i)]
    for name in (name for role in request.columns for name in request.named(role)):
        if fold(name) not in map(fold, known):
            raise unknown("column", name, known)


def _read_all(tables: list[Table], request: Request) -> list[list[Counts]]:
    """The series of each table that has the region."""
    by_sheet, regions, missing = [], {}, []
    for sheet, header in tables:
        try:
            with about(sheet.name):
                region, series = _read(sheet, header, len(tables) == 1, request)
        except RegionNotFound as error:
            missing.append(str(error))
            request.warn(f"{error} Nothing is read from it.")
        else:
            by_sheet.append(series)
            regions[fold(region)] = region
    if not by_sheet:
        raise ValueError(missing[0])
    if len(names := [repr(name) for name in regions.values() if name]) > 1:
        raise ValueError(f"The files are of different regions: {listed(names)}. Pass region=.")
    return by_sheet


def _read(sheet: Sheet, header: Header, alone: bool, request: Request) -> tuple[str, list[Counts]]:
    request.tell("File", f"{sheet.name} has its headings in row {header.row}.")
    title = " ".join(" ".join(row) for number, row in sheet.head if number < header.row)
    clues = [sheet.tab, sheet.name, title, header.headings[0] if header.wide else ""]
    measures.name_counts(header, clues, alone, request)
    region, series = read_series(sheet, header, request)
    asked = request.region[0] if request.region else "all"
    elsewhere = fold(" ".join([sheet.name, title, *header.headings])).replace(" ", "")
    if asked != "all" and not region and fold(asked).replace(" ", "") not in elsewhere:
        request.warn(
            f"{sheet.name} has no column of regions, so all of it is read as {asked!r}. If it has "
            "one, name it as in columns={'region': 'Hospital'}. If each region has a column of its "
            "own, give that column's heading as region=."
        )
    return region, series
