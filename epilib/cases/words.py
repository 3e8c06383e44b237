"""What a heading means. The words themselves, in six languages, are in ``words.toml``."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

_FILE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
WORDS = {kind: set(text.split()) for kind, text in _FILE["words"].items()}
PATTERNS = {name: re.compile(pattern) for name, pattern in _FILE["patterns"].items()}
MONTHS = _FILE["months"]
_RANKS = {
    name.strip(): rank for rank, names in enumerate(_FILE["places"]) for name in names.split(",")
}
SMALLEST_PLACE = 5
_COUNTED = "|".join(WORDS["confirmed"] | WORDS["recovered"] | WORDS["deaths"] | WORDS["active"])
_REWORDINGS = [(re.compile(old.format(counted=_COUNTED)), new) for old, new in _FILE["rewordings"]]
_CAPITAL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


class Meaning(NamedTuple):
    """What a column counts, whether its heading says it is cumulative, and how sure that is."""

    measure: str
    cumulative: bool | None
    sure: bool


UNSAID = Meaning("", None, False)  # that of a heading such as a date or a place


def plain(text: str) -> str:
    """``text`` in lower case, without accents, invisible characters or a leading apostrophe."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return text.casefold().strip(" '\t")


@lru_cache(maxsize=65536)
def fold(text: str) -> str:
    """``text`` without case, accents or punctuation, for comparing names."""
    text = plain(text.replace("%", " percent ").replace("º", " "))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text))


@lru_cache(maxsize=65536)
def spaced(heading: str) -> str:
    """A heading folded, with spaces between words that are run together as in ``NewCases``."""
    apart = fold(_CAPITAL.sub(" ", heading))
    for pattern, instead in _REWORDINGS:
        apart = pattern.sub(instead, apart)
    return apart if any(map(str.isalpha, heading)) else ""


def find(names: Sequence[str], headings: list[str]) -> list[int]:
    """The positions of these names: as they are, or else but for case and punctuation."""
    exact = [i for i, heading in enumerate(headings) if heading in names]
    near = [i for i, heading in enumerate(headings) if fold(heading) in map(fold, names)]
    return exact if len(exact) >= len(names) else near


def has(heading: str, *kinds: str) -> bool:
    """Whether a heading has a word of any of these kinds."""
    return any(word in WORDS[kind] for word in spaced(heading).split() for kind in kinds)


def has_only(heading: str, *kinds: str) -> bool:
    """Whether it has no other words."""
    return all(has(word, *kinds) for word in spaced(heading).split())


def matches(pattern: str, text: str) -> bool:
    """Whether the whole of a heading or a label fits one of the named patterns."""
    return PATTERNS[pattern].fullmatch(spaced(text)) is not None


def is_total(label: str) -> bool:
    """Whether a label says that its row adds up other rows."""
    return matches("whole", label) or re.fullmatch(r"0+ ?\+", label) is not None  # ages from 0


def overlapping(places: list[str]) -> list[str]:
    """Those that others in a list also count: continents, or England beside the United Kingdom."""
    found = [name for name in places if matches("countries", name)]
    if any(matches("united_kingdom", name) for name in places):
        found += [name for name in places if matches("in_united_kingdom", name)]
    return found if len(found) < len(places) else []


def says_cumulative(heading: str) -> bool | None:
    """True for "Total cases", False for "Casos nuevos", None for "Cases"."""
    if has(heading, "new", "period") and not has(heading, "running"):
        return False
    return has(heading, "running", "total") or None


def _is_ill_now(heading: str) -> bool:
    """True for "Prevalence" and "Number of current cases", and not for "Current week's cases"."""
    kinds = ("now", "confirmed", "maybe_active", "filler")
    ill_now = has(heading, "now") and has(heading, "confirmed", "maybe_active")
    return matches("ill_now", heading) or (ill_now and has_only(heading, *kinds))


def measure_in(text: str) -> str | None:
    """The one measure that a text mentions. "Confirmed deaths" are deaths."""
    if _is_ill_now(text):
        return "active"
    named = [name for name in ("deaths", "recovered", "active") if has(text, name)]
    if has(text, "confirmed") and (not named or {"and", "y"} & set(spaced(text).split())):
        named.append("confirmed")
    return named[0] if len(named) == 1 else None


def measure_begun(heading: str) -> str | None:
    """The measure with whose name a longer word begins, as in "Recuperadosnovos"."""
    first = spaced(heading).partition(" ")[0]
    halves = (f"{first[:cut]} {first[cut:]}" for cut in range(1, len(first)))
    return next((one.measure for one in map(meaning, halves) if one and one.sure), None)


def is_bare(heading: str) -> bool:
    """Whether a heading, such as "New" or "weekly_count", counts something without saying what."""
    kinds = ("new", "running", "total", "count")
    return has(heading, *kinds) and has_only(heading, *kinds, "filler")


def may_be_counts(heading: str) -> bool:
    """False for rates, averages, dates, row numbers and the like."""
    ratio = re.search(r"\b(by|per) (total )?cases?$", spaced(heading))
    return bool(spaced(heading)) and not (
        has(heading, "not_a_count") or ratio or time_unit(heading)
    )


def meaning(heading: str) -> Meaning | None:
    """What the column under ``heading`` counts, if the heading says."""
    if not may_be_counts(heading):
        return None
    measure, kind = measure_in(heading), says_cumulative(heading)
    if measure is None and has(heading, "maybe_recovered"):
        return Meaning("recovered", kind, False)
    if measure is None:
        vague = has(heading, "doubtful", "maybe_active") or is_bare(heading)
        return Meaning("confirmed", kind, False) if vague else None
    if measure == "active" and has(heading, "new") and not has(heading, "period"):
        return None
    known = (measure, "confirmed", "new", "period", "running", "total", "filler")
    return Meaning(measure, kind, has_only(heading, *known) or _is_ill_now(heading))


def time_unit(heading: str) -> str | None:
    """Whether a heading is that of a "date", or of a "day", "week" or other such number."""
    if has(heading, "date") or re.fullmatch(r".*datum|last update", spaced(heading)):
        return "date"
    heading = re.sub(r" (since|desde|of month|del mes)\b.*", "", spaced(heading))  # "Days since"
    for unit in ("day", "week", "biweek", "month", "quarter", "year"):
        if has(heading, unit) and has_only(heading, unit, "year", "time_filler", "us_week"):
            return unit
    return None


def place_rank(heading: str) -> int | None:
    """0 for a column of countries, more for smaller places, and most for sex and age."""
    return _RANKS.get(" ".join(word for word in spaced(heading).split() if not has(word, "name")))


def is_heading(cell: str) -> bool:
    """Whether a cell names a time, a count or a place."""
    if not any(map(str.isalpha, cell)):
        return False
    return bool(time_unit(cell) or meaning(cell)) or place_rank(cell) is not None
