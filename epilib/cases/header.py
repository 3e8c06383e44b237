"""Find the row of headings, and decide from them and the cells below what each column is for."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from epilib.cases import words
from epilib.cases.dates import is_date, is_month
from epilib.cases.numerals import is_number, is_unknown
from epilib.cases.request import Request
from epilib.cases.sheets import HEAD_ROWS, Row, Sheet
from epilib.cases.tables import MEASURES, listed
from epilib.cases.words import UNSAID, Meaning, find, fold

# The sets of columns that can make up a date, the most exact first.
_EXACT = "date, year month day, month day, year week, year biweek, day, week, biweek"
_PIECES = [pieces.split() for pieces in f"{_EXACT}, year month, year quarter".split(",")]


@dataclass
class Header:
    """The headings, the first rows ``below`` them, and the positions of the columns that matter.

    A long table has ``times``: the date, or its pieces. A ``wide`` one has none, since each of its
    ``counts`` is headed by a date.
    """

    row: int
    headings: list[str]
    below: list[Row]
    times: dict[str, int] = field(default_factory=dict)
    counts: dict[int, Meaning] = field(default_factory=dict)
    wide: bool = False
    indicator: list[int] = field(default_factory=list)  # says what each row counts
    places: list[int] = field(default_factory=list)  # the largest first
    groups: list[int] = field(default_factory=list)  # sex, age and other ways to split a count
    codes: list[int] = field(default_factory=list)

    @cached_property
    def publisher(self) -> str | None:
        """Some publishers have headings of their own, and customs that these do not state."""
        names = {fold(heading).replace(" ", "") for heading in self.headings}
        if "jour" in names and names & {"sexe", "clage90"}:
            return "SPF"  # Santé publique France
        if "daterep" in names and names & {"deaths", "geoid", "countriesandterritories"}:
            return "ECDC"
        return "JHU" if "countryregion" in names else None

    @property
    def custom(self) -> bool | None:
        """Whether the publisher's counts are cumulative, if that is known."""
        return {"JHU": self.wide or None, "ECDC": False}.get(self.publisher or "")

    def labels(self) -> list[int]:
        """The columns that tell apart the rows of one date."""
        return self.places + self.groups + self.codes + self.indicator

    def free(self) -> list[int]:
        """The columns that have no job yet."""
        taken = {*self.times.values(), *self.counts, *self.labels()}
        return [i for i in range(len(self.headings)) if i not in taken]

    def cells(self, column: int, most: int | None = None) -> list[str]:
        """A column's first cells, blank or not."""
        return [row[column] if column < len(row) else "" for _, row in self.below[:most]]

    def holds(self, column: int) -> str:
        """What most of a column's first cells are: "date", "number", "text" or "nothing"."""
        kinds = [
            "number" if is_number(cell) else "date" if is_date(cell) else "text"
            for cell in self.cells(column, HEAD_ROWS)
            if not is_unknown(cell)
        ]
        return max(("number", "date", "text"), key=kinds.count) if kinds else "nothing"

    def numbers(self) -> list[int]:
        """The free columns that might be counts."""
        free = [i for i in self.free() if words.may_be_counts(self.headings[i])]
        return [i for i in free if self.holds(i) == "number"]

    def names(self, columns: list[int]) -> str:
        """Their headings, for a message."""
        return listed(repr(self.headings[i]) for i in columns)


def likeliest_header(sheet: Sheet) -> Header:
    """The row that looks most like headings, among those above the first date."""
    if not sheet.head:
        raise ValueError("It is empty.")
    if sheet.head[0][1][0].lower().startswith(("<!doctype", "<html")):
        raise ValueError("It is a web page. Download the raw file, not the page that shows it.")
    rows = [row for _, row in sheet.head[:HEAD_ROWS]]
    end = next((at for at, row in enumerate(rows) if at and any(map(is_date, row))), len(rows))
    merits = [
        (sum(map(words.is_heading, row[:30])), sum(map(bool, row)), -at)
        for at, row in enumerate(rows[:end])
    ]
    return _header_at(sheet, merits.index(max(merits)))


def _header_at(sheet: Sheet, at: int) -> Header:
    (number, row), below = sheet.head[at], sheet.head[at + 1 :]
    numbered = (len(one) == len(row) + 1 and one[0].isdecimal() and one[-1] for _, one in below)
    if sheet.separator in (" ", "\t") and all(numbered):  # R gives its row numbers no heading
        row = ["", *row]
    lower = below[0][1] if below else []
    if (  # "New" and "Total" stand under headings such as "Cases" and "Deaths"
        sum(map(words.is_bare, lower[:HEAD_ROWS])) > 1
        and any(map(words.measure_in, row))
        and not any(map(words.measure_in, lower))
    ):
        merged, over = [], ""
        for upper, cell in zip_longest(row, lower, fillvalue=""):
            over = upper or over
            merged.append(f"{over} {cell}" if words.is_bare(cell) else cell or upper)
        return Header(below[0][0], merged, below[1:])
    return Header(number, row, below)


def find_header(sheet: Sheet, request: Request) -> Header | None:
    """The header of a sheet, if it has one with dates and counts."""
    for layout in (_long, _wide):
        candidates = (_header_at(sheet, at) for at in range(min(len(sheet.head), HEAD_ROWS)))
        if found := [header for header in candidates if layout(header, request)]:
            return max(found, key=lambda one: (len(one.counts), sum(map(bool, one.headings))))
    header = likeliest_header(sheet) if sheet.head else None
    if not header or not (header.times or find_times(header, request)):
        return None
    # No heading says what is counted: there is one column of numbers, or one for each region.
    numbers = [i for i in header.numbers() if words.place_rank(header.headings[i]) is None]
    header.counts = dict.fromkeys(find(request.region[:1], header.headings) or numbers, UNSAID)
    return header if len(header.counts) == 1 else None


def _mostly_numbers(row: list[str]) -> bool:
    return sum(map(str.isdecimal, row)) > len(row) / 2


def _long(header: Header, request: Request) -> bool:
    row = header.headings
    if (_mostly_numbers(row) and not request.columns) or any(map(is_date, row)):
        return False
    meanings = request.meanings(row)
    own = find(request.region[:1], row)  # there may be a column for each region
    if not (meanings or own or any(map(words.meaning, row))) or not find_times(header, request):
        return False
    header.indicator = [i for i in header.free() if _says_what_is_counted(header, i, request)][-1:]
    chosen = any(find(request.named(measure), row) for measure in MEASURES)
    if header.indicator and not chosen:  # it says what is counted, so the headings need not
        meanings |= {i: one for i in header.free() if (one := words.meaning(row[i]))}
    for i in set(header.free()) & set(meanings):
        if meanings[i].sure or header.holds(i) in ("number", "nothing"):
            header.counts[i] = meanings[i]
    # "Acumulado" belongs to the count on its left, if every count has one beside it.
    sure = {i: one for i, one in header.counts.items() if one.sure}
    running = [
        i for i, cell in enumerate(row) if words.is_bare(cell) and words.has(cell, "running")
    ]
    if all(i + 1 in running for i in sure):
        header.counts |= {i + 1: one._replace(cumulative=True) for i, one in sure.items()}
    if own and not sure:
        header.counts = dict.fromkeys(own, UNSAID)
    return bool(header.counts)


def _says_what_is_counted(header: Header, column: int, request: Request) -> bool:
    """Whether a column tells rows of cases from rows of deaths: by its heading, or by its cells."""
    kinds = list(set(header.cells(column)))
    if words.matches("indicator", header.headings[column]):
        return bool(request.meanings(kinds, strict=False))
    found = request.meanings(kinds, strict=False).values() if len(kinds) < HEAD_ROWS else []
    return {one.measure for one in found if one.sure} > {"confirmed"}


def find_times(header: Header, request: Request) -> bool:
    """Find the column of dates, or those of their pieces."""
    row = header.headings
    if "date" in request.columns:
        named = find(request.named("date"), header.headings)
        for i in named:  # one of several may be the year's, under a heading that is new to us
            is_year = named[1:] and re.fullmatch(r"\d{4}", "".join(header.cells(i, 1)))
            header.times[words.time_unit(row[i]) or ("year" if is_year else "date")] = i
        return bool(named)
    timed = [i for i in header.free() if words.time_unit(row[i])]
    # "Data source" holds no dates, though "data" is Italian for one.
    timed = [
        i for i in timed if words.time_unit(row[i]) != "date" or header.holds(i) != "text"
    ] or timed
    units = {words.time_unit(row[i]) or "": i for i in timed}
    if "month" in units and "day" in units and words.has(row[units["day"]], "any_unit"):
        del units["day"]  # "time" counts from the start, and is no day of the month
    dates = [i for i in timed if words.time_unit(row[i]) == "date"]
    if "day" in units and all(len(set(header.cells(i))) == 1 for i in dates):
        cells = set(header.cells(units["day"], HEAD_ROWS))
        if len(cells) > 1 and all(is_date(cell) and ":" not in cell[:3] for cell in cells):
            dates = [units["day"]]  # the other says only when the file was made
    if not dates and "year" not in units:  # real dates are better than day or week numbers
        dates = [i for i in header.free() if words.place_rank(row[i]) is None]
        dates = [i for i in dates if any(map(is_date, header.cells(i, 1)))]
        dates = [i for i in dates if not units or len(set(header.cells(i))) > 1]
    dates = [i for i in dates if "update" not in fold(row[i])] or dates
    dates = [i for i in dates if fold(row[i]) in words.WORDS["date"]] or dates
    if len(dates) > 1:
        raise ValueError(
            f"Several columns hold dates: {header.names(dates)}. "
            f"Choose one, as in columns={{'date': {row[dates[0]]!r}}}. "
            "If it has a row for each patient, use read_line_list."
        )
    if dates:
        units["date"] = dates[0]
    options = [*_PIECES, list(units)[:1]]
    header.times = {unit: units[unit] for unit in next(p for p in options if set(p) <= set(units))}
    return bool(header.times)


def _wide(header: Header, request: Request) -> bool:
    row = header.headings
    if not header.below or any(map(words.meaning, row[1:3])) and is_date(row[0]):
        return False
    labelled = any(words.place_rank(cell) is not None or words.time_unit(cell) for cell in row[:12])
    if not labelled and _mostly_numbers(row):
        return False
    dated = [i for i, cell in enumerate(row) if is_date(cell)]
    if not dated and sum(map(is_month, row)) > 2:
        dated = [i for i, cell in enumerate(row) if is_month(cell)]
    if not dated and labelled:  # day numbers, years, or a spreadsheet's serial numbers
        dated = [i for i, cell in enumerate(row) if re.fullmatch(r"([dsw]\w* )?\d+", fold(cell))]
    if len(dated) < (1 if header.publisher else 2) or is_date(header.cells(dated[0], 1)[0]):
        return False
    # A mistyped date among the rest is kept, so that it is reported rather than skipped.
    last = dated[-1] + any(cell[:1].isdigit() for cell in row[dated[-1] + 1 : dated[-1] + 2])
    dated = [i for i in range(dated[0], last + 1) if row[i] and not words.is_total(row[i])]
    header.wide, header.counts = True, dict.fromkeys(dated, UNSAID)
    header.indicator = [
        i
        for i in header.free()
        if words.place_rank(row[i]) is None
        and any(one.sure for one in request.meanings(header.cells(i), strict=False).values())
    ][-1:]
    return True


def find_labels(header: Header, request: Request) -> None:
    """Find the columns that tell apart the rows of one date."""
    row = header.headings
    ranks = {i: rank for i in header.free() if (rank := words.place_rank(row[i])) is not None}
    # A departamento may be larger or smaller than a provincia: the larger has fewer names.
    ranked = sorted(ranks, key=lambda i: (ranks[i], len(set(header.cells(i)))))
    header.places = [i for i in ranked if ranks[i] <= words.SMALLEST_PLACE]
    header.groups = [i for i in ranked if ranks[i] > words.SMALLEST_PLACE]
    header.codes = [i for i in header.free() if words.matches("code", row[i])]
    if "region" in request.columns:
        named = find(request.named("region"), header.headings)[:1]
        header.places = named + [i for i in header.places if named and i not in named]
        header.groups, header.codes = [i for i in header.groups if i not in named], []
    elif not header.places and header.codes:
        header.places, header.codes = header.codes[:1], header.codes[1:]
    elif not header.places and header.wide:
        before = [i for i in header.free() if i < min(header.counts)]
        texts = [i for i in before or header.free() if header.holds(i) == "text"]
        header.places = (texts or before)[:1]
        header.codes = [i for i in before[:1] if i not in header.places]
    for name in (name for name in request.region if name != "all"):
        if not header.places or request.region[1:]:  # it may be under a heading that is new to us
            texts = [i for i in header.labels() + header.free() if header.holds(i) == "text"]
            found = [i for i in texts if find([name], header.cells(i))][:1]
            labels = header.groups if header.places else header.places
            labels += [i for i in found if i in header.free()]
    header.groups += [i for i in header.free() if words.matches("level", row[i])]
    if request.duplicates is None and not header.places:
        header.places = _tells_rows_apart(header)[:1]
    elif request.duplicates in (None, "sum"):
        header.groups += [i for i in header.free() if words.matches("disease", row[i])]
        header.groups += _tells_rows_apart(header)[:1]


def _tells_rows_apart(header: Header) -> list[int]:
    """Where many rows seem to repeat, the free columns in which they differ, such as "ward"."""
    known = [*header.times.values(), *header.places, *header.groups, *header.indicator]
    keys = list(zip(*map(header.cells, known), strict=True))
    if not keys or len(set(keys)) > 0.75 * len(keys):
        return []
    columns = {i: header.cells(i) for i in header.free()}
    found = [
        i
        for i, cells in columns.items()
        if len(set(zip(keys, cells, strict=True))) > 0.95 * len(keys)
        and len(set(cells)) <= len(keys) / 2
    ]
    return sorted(found, key=lambda i: header.holds(i) != "text")
