"""Time that is not written as a date: weeks of a year, decimal years, and numbered periods."""

import calendar
import re
from datetime import date, timedelta
from itertools import pairwise

import pandas as pd

from epilib.cases import words
from epilib.cases.request import Request
from epilib.cases.words import plain

YEARS = range(1500, 2201)
_LENGTHS = {"biweek": (2, "weeks"), "quarter": (3, "months")}
_NEAR_MONTH = 0.01  # of a month: 1974.083 is February, to three decimals
_NUMBERED = re.compile(
    r"(?:day|dia|d|(week|wk|w|semana|sem|se))?[ .]*(-?\d+(?:[.,]\d+)?(?:e[+-]\d+)?)"
)
_MARK = r"(?P<mark>w|wk|week|s|se|sem|semana|kw)?[ .]?"
_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}})(?!\.\d$)[-/_., ]*{_MARK}(?P<week>\d\d?)(?(mark)(-[1-7])?)"),
    re.compile(rf"{_MARK}(?P<week>\d\d?)[-/_., ]+(?P<year>\d{{4}})"),
)
_PLACEHOLDER = date(2000, 1, 1)
_CALENDARS = {
    "iso": "Each week is an ISO week, dated on the Sunday that ends it.",
    "us": "Each week is a US epidemiological week, dated on the Saturday that ends it.",
}


def read_periods(texts: list[str], heading: str, request: Request) -> dict[str, date]:
    """The dates of those cells that are weeks or numbers."""
    unit = words.time_unit(heading) or "date"
    weeks = {text: pair for text in texts if (pair := year_and_week(text, unit))}
    if weeks:
        return _weeks(weeks, heading, request)
    matches = {text: match for text in texts if (match := _NUMBERED.fullmatch(plain(text)))}
    numbers = {text: float(match[2].replace(",", ".")) for text, match in matches.items()}
    if len(numbers) > len(texts) / 2:
        whole = all(number.is_integer() for number in numbers.values())
        if all(int(number) in YEARS for number in numbers.values()) and not whole:
            return _decimal_years(numbers, request)
        in_years = unit in ("year", "date") or words.has(heading, "any_unit")
        if in_years and all(number in YEARS for number in numbers.values()):
            request.tell("Dates", "Each year is dated on its last day.")
            return {text: date(int(number), 12, 31) for text, number in numbers.items()}
        if whole and max(map(abs, numbers.values())) < 10_000:
            unit = "week" if any(match[1] for match in matches.values()) else unit
            return _numbered(numbers, "day" if unit == "date" else unit, heading, request)
    return {text: day for text, number in numbers.items() if (day := _serial(number))}


def year_and_week(text: str, unit: str = "date") -> tuple[int, int] | None:
    """(2020, 7) from "2020-W07", or from "202007" or "7/2020" if the unit is the week."""
    match = _WEEKS[0].fullmatch(plain(text)) or _WEEKS[1].fullmatch(plain(text))
    if match and (match["mark"] or unit == "week") and int(match["year"]) in YEARS:
        return int(match["year"]), int(match["week"])
    return None


def _end_of_week(year: int, week: int, system: str) -> date | None:
    """Week 1 holds 4 January. ISO weeks end on Sunday, and US epidemiological ones on Saturday."""
    last_day = calendar.SUNDAY if system == "iso" else calendar.SATURDAY
    fourth = date(year, 1, 4)
    end = fourth + timedelta(days=(last_day - fourth.weekday()) % 7, weeks=week - 1)
    return end if (end - timedelta(days=3)).year == year else None


def _weeks(weeks: dict[str, tuple[int, int]], heading: str, request: Request) -> dict[str, date]:
    # Some files give the calendar year, so that a year begins with week 52 or 53 of the last.
    year_before = None
    for (text, (year, week)), following in pairwise(list(weeks.items())):
        if week >= 52 and following[1] == (year, 1) and year_before != year:
            weeks[text] = (year - 1, week)
        year_before = year
    american = words.has(f"{heading} {next(iter(weeks))}", "us_week") and "iso" not in plain(
        heading
    )
    likely = ["us", "iso"] if american else ["iso", "us"]
    for system in [request.weeks] if request.weeks else likely:  # a week 53 may rule one out
        ends = {text: end for text, pair in weeks.items() if (end := _end_of_week(*pair, system))}
        if len(ends) == len(weeks):
            request.tell("Dates", _CALENDARS[system])
            return ends
    year, week = next(pair for text, pair in weeks.items() if text not in ends)
    raise ValueError(
        f"{year} has no week {week} in the calendar that the other weeks follow. Correct that "
        "row, or write the last date of each week instead."
    )


def end_of_biweek(year: str, biweek: str) -> str:
    """The last date of a year's nth fortnight, if both cells are numbers."""
    if not (year.isdecimal() and int(year) in YEARS and biweek.isdecimal() and int(biweek) <= 26):
        return f"{year}, biweek {biweek}"
    return str(date(int(year), 1, 1) + timedelta(14 * int(biweek) - 1))


def _decimal_years(numbers: dict[str, float], request: Request) -> dict[str, date]:
    request.tell("Dates", "They are decimal years, in which 1950.5 is the middle of 1950.")
    months = {text: round(12 * number) for text, number in numbers.items()}
    if all(abs(12 * numbers[text] - month) < _NEAR_MONTH for text, month in months.items()):
        return {text: date(month // 12, month % 12 + 1, 1) for text, month in months.items()}
    first = int(min(numbers.values()))
    daily = any(0 < later - sooner < 2 / 365 for sooner, later in pairwise(numbers.values()))
    found = {}
    for text, number in numbers.items():
        # Years of average length keep weeks seven days apart. Single days need the true length.
        origin = int(number) if daily else first
        length = 365 + calendar.isleap(origin) if daily else 365.25
        found[text] = date(origin, 1, 1) + timedelta(round((number - origin) * length))
    return found


def _numbered(
    numbers: dict[str, float], unit: str, heading: str, request: Request
) -> dict[str, date]:
    """Day, week, biweek, month or year numbers, counted from ``start``."""
    first, last = min(numbers.values()), max(numbers.values())
    leap = max((abs(b - a) for a, b in pairwise(numbers.values())), default=0)
    if leap > {"week": 40, "biweek": 20, "month": 10, "quarter": 2}.get(unit, leap):
        raise ValueError(
            f"The {unit} numbers start again at New Year. Add a column headed 'Year', or name the "
            f"one there is, as in columns={ ({'date': ['Year', heading]}) }."
        )
    if unit == "day" and last <= 31 and leap >= 27:
        raise ValueError("The day numbers start again each month. Add a column headed 'Month'.")
    if unit == "week" and request.year and not request.first_date and 1 <= first <= last <= 53:
        return _weeks({t: (request.year, int(n)) for t, n in numbers.items()}, heading, request)
    start = pd.Timestamp(request.first_date or _PLACEHOLDER)
    if not request.first_date:
        request.warn(
            f"The file numbers its {unit}s and gives no dates, so {unit} {first:g} is put on "
            f"{_PLACEHOLDER}. Give its real date as in start='2020-03-11'."
        )
    if unit == "year" and (end := start.year + last - first) > date.today().year:
        request.warn(
            f"The numbers under {heading!r} are read as years, and so run on to {end:g}. If they "
            "are days or weeks, change that heading to 'Day' or 'Week'."
        )
    size, kind = _LENGTHS.get(unit, (1, f"{unit}s"))
    return {
        text: (start + pd.DateOffset(**{kind: int(number - first) * size})).date()
        for text, number in numbers.items()
    }


def _serial(number: float) -> date | None:
    """A date as a spreadsheet stores it, or in seconds or milliseconds since 1970."""
    if 20_000 <= number < 80_000:
        return date(1899, 12, 30) + timedelta(int(number))
    for per_day in (86_400, 86_400_000):
        if 4_000 <= number / per_day < 40_000:
            return date(1970, 1, 1) + timedelta(int(number / per_day))
    return None
