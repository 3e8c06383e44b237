"""Decide whether counts are new or cumulative."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epilib.cases import words
from epilib.cases.request import Request
from epilib.cases.series import Counts, holes
from epilib.cases.tables import listed, time_step

ENOUGH = 10  # rises in a row that new counts seldom manage
_BEYOND_DOUBT = 30  # and that they never do
_CORRECTION = 0.8  # a total that is corrected keeps more than this share of its value
_READ_AS = {True: "{!r} is read as a running total.", False: "{!r} is read as new counts."}


class Shape(NamedTuple):
    """What the numbers themselves suggest: totals hardly ever fall, and new counts often do."""

    values: np.ndarray
    rises: int
    falls: int
    cumulative: bool | None  # None if the numbers could be either
    erratic: bool  # falls too often for a total with a slip or two


class Verdict(NamedTuple):
    """Whether a series is cumulative, and why. One that is not ``sure`` gets a warning."""

    cumulative: bool
    reason: str
    sure: bool


def shape_of(table: pd.DataFrame) -> Shape:
    """That of the sum of the parts, or of the largest part if that tells more."""
    whole = _shape(table.sum(axis=1, min_count=1).dropna().to_numpy())
    if table.shape[1] < 2:
        return whole
    largest = _shape(table.iloc[:, table.sum().argmax()].dropna().to_numpy())
    clearer = whole.cumulative is None and largest.cumulative is False
    return largest if clearer or holes(table).any(axis=None) else whole


def _shape(values: np.ndarray) -> Shape:
    steps = np.diff(values)
    falls, changes = int((steps < 0).sum()), int((steps != 0).sum())
    positive = values[values > 0]  # a zero may only mean that there was no report
    ratios = positive[1:] / positive[:-1]
    rises, drops = int((ratios > 1).sum()), ratios[ratios < 1]
    # A small total stands still for weeks, and new counts seldom repeat unless they are 0.
    still = ((steps == 0) & (values[1:] > 0)).sum() >= max(_BEYOND_DOUBT, 2 * changes)
    if (still and falls < rises / 3) or (rises >= ENOUGH and len(drops) <= rises / 10):
        if _comes_down(values):  # a wave, or a total whose last reports are not whole
            return Shape(values, rises, falls, None, True)
        return Shape(values, rises, falls, True, False)
    steep = len(drops) >= 2 and np.median(drops) <= _CORRECTION and len(drops) >= rises / 3
    if falls >= changes / 4 and (falls >= 5 or steep) and not still:
        return Shape(values, rises, falls, False, True)
    return Shape(values, rises, falls, None, falls >= 2 and falls > changes / 10)


def _comes_down(values: np.ndarray) -> bool:
    """Whether counts come down from their peak, step after step, as no corrected total does."""
    after = values[values.argmax() :]
    steps, last = np.diff(after), after[after > 0][-1:]
    sinking = (steps < 0).sum() >= max(2, (steps >= 0).sum() + 1)
    return bool(sinking and (last < _CORRECTION * after[0]).any())


def which_are_cumulative(
    found: list[Counts], both_kinds: bool, request: Request
) -> dict[str, bool]:
    """Whether each measure is cumulative: by the argument, the heading, or else the numbers."""
    asked = {one.measure: request.kind_of(one.measure) for one in found}
    if isinstance(for_all := request.cumulative, bool):
        # A single True or False speaks for the columns whose headings do not say otherwise.
        asked = {one.measure: for_all for one in found if one.said in (None, for_all)} or asked
    stated = {one.said if asked.get(one.measure) is None else asked[one.measure] for one in found}
    kinds: dict[str, bool] = {}
    for one in found:
        name = one.measure
        kind, reason, sure = asked.get(name), "You asked for that.", True
        if kind is None:
            others = {*stated, *kinds.values()} - {None}
            like = others.pop() if len(others) == 1 and not both_kinds else None
            if any(other.said and kinds.get(other.measure) is False for other in found):
                one, like = _as_period_total(one), False
            kind, reason, sure = _judged(one, like)
        kinds[name], verdict = kind, f"{_READ_AS[kind].format(one.heading)} {reason}"
        request.tell(name.capitalize(), verdict)
        if not sure:
            advice = f"Pass cumulative={ ({name: kind}) } to confirm that, or else {not kind}."
            request.warn(f"{verdict} {advice}")
        if name == "confirmed" and not kind and one.said is None and "+" not in one.heading:
            ill = {"active": one.name}
            request.tell("Confirmed", f"If it is people ill on each date, pass columns={ill}.")
    return kinds


def _as_period_total(counts: Counts) -> Counts:
    """Where one "total" is that of a week or a day, the word says nothing in other headings."""
    return counts if words.has(counts.heading, "running") else counts._replace(said=None)


def _judged(counts: Counts, like: bool | None) -> Verdict:
    """Whether it is cumulative, by custom, heading or numbers. The other columns are ``like``."""
    if counts.custom and counts.said is not False:
        return Verdict(True, "That is its publisher's custom.", sure=True)
    shape, heading = shape_of(counts.table), counts.heading
    if counts.custom is False and not counts.said:  # others borrow ECDC's headings for totals
        if shape.cumulative and shape.rises >= _BEYOND_DOUBT:
            return Verdict(True, "It keeps rising.", sure=False)
        return Verdict(False, "That is its publisher's custom.", sure=not shape.cumulative)
    shown = f"{counts.source}: {heading!r} ({listed((f'{v:.10g}' for v in shape.values), 6)})"
    no_total = shape.erratic or (shape.falls and not shape.cumulative and not like)
    if no_total and counts.said is None and not counts.sure and words.has(heading, "maybe_active"):
        raise ValueError(
            f"{shown} could be people ill on each date, or new cases. If they are ill now, pass "
            f"columns={ ({'active': counts.name}) }; if new, "
            f"cumulative={ ({counts.measure: False}) }."
        )
    said = counts.said is not None
    if verdict := _by_heading(counts, shape) if said else _by_numbers(counts, shape, like):
        return verdict
    raise ValueError(
        f"{shown} could be running totals or new counts. Pass cumulative=True for totals, or "
        f"cumulative=False for new counts; cumulative={ ({counts.measure: True}) } settles one."
    )


def _by_heading(counts: Counts, shape: Shape) -> Verdict | None:
    """The heading decides, unless the numbers speak against it."""
    if not counts.said:
        if shape.rises >= _BEYOND_DOUBT and not shape.falls:
            return Verdict(False, "Its heading says so, though it never falls.", sure=False)
        return Verdict(False, "Its heading says so.", sure=True)
    outright = words.has(counts.heading, "running")  # a mere "total" may be the week's total
    if shape.cumulative is False:
        lost = -np.diff(shape.values[shape.values > 0]).clip(max=0).sum()
        if outright or lost < shape.values.max() / 2:  # small falls may be corrections
            return None
        return Verdict(False, "It often falls, whatever its heading says.", sure=False)
    named_by_caller = counts.sure and not words.measure_in(counts.heading)  # such as "Total A"
    may_be_a_wave = time_step(counts.table) > 1 and shape.rises < _BEYOND_DOUBT
    doubtful = shape.erratic or (named_by_caller and may_be_a_wave)
    return Verdict(True, "Its heading says so.", sure=outright or not doubtful)


def _by_numbers(counts: Counts, shape: Shape, like: bool | None) -> Verdict | None:
    """Where the heading says nothing, the shape decides, and then the other columns."""
    if not counts.table.dropna(how="all").iloc[:-1].any(axis=None):
        return Verdict(like is not False, "Either reading gives the same table.", sure=True)
    if shape.cumulative is False or (like is False and shape.falls and not shape.cumulative):
        sure = not _may_be_corrected(shape, like)
        return Verdict(False, "It falls more than a total would.", sure)
    # A case table's own heading is "confirmed", and a case table is cumulative.
    expected = bool(like) or words.has(counts.heading, "usually_total")
    if shape.cumulative:
        too_long_for_a_wave = shape.rises >= _BEYOND_DOUBT and like is not False
        return Verdict(True, "It keeps rising.", sure=expected or too_long_for_a_wave)
    if like is False and shape.rises < 3:
        return Verdict(False, "So are the other columns, though it never falls.", sure=False)
    if shape.erratic:
        return None
    if expected and like is not False:
        reason = "That is usual, though it falls." if shape.falls else "It never falls."
        return Verdict(True, reason, sure=not shape.falls)
    if counts.heading == counts.source and len(shape.values) >= _BEYOND_DOUBT:
        reason = "That is usual with dates across the top, and it seldom falls."
        return Verdict(True, reason, sure=False)
    return None


def _may_be_corrected(shape: Shape, like: bool | None) -> bool:
    """A small total falls steeply when cases are withdrawn. But it stands still, and is never 0."""
    values = np.trim_zeros(shape.values, "f")
    steps = np.diff(values)
    often_still = (steps == 0).sum() >= max(3, (steps != 0).sum() / 2)
    return bool(values.all() and (often_still or (like and shape.falls < 5)))
