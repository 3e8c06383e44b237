"""Rows that count some of the same people again: subtotals, and a second way to split the cases."""

from itertools import product

import numpy as np
import pandas as pd

NO_COINCIDENCE = 100  # fewer cases than this may equal a sum by chance
TOO_FEW = 20  # and fewer than this are not even worth a warning


def counted_again(family: pd.DataFrame) -> list[str]:
    """The columns of ``family`` to leave out, so that the rest count everybody once."""
    dates, members = family.shape
    if members < 3:
        return []
    # Any sum can be sought if there are enough dates. Otherwise, only neighbours are tried.
    found = _any_sums(family) if dates >= 2 * members else _sums_of_neighbours(family)
    if found:
        return found + counted_again(family.drop(columns=found))
    whole = family.dropna()  # a blank was taken for 0, but it may be unknown
    return counted_again(whole) if dates / 2 < len(whole) < dates else []


def near_half(family: pd.DataFrame) -> list[str]:
    """Some members that nearly equal the rest on every date, as the sexes do the ages."""
    members = family.shape[1]
    if not 4 <= members <= 100 or (sizes := family.sum().to_numpy()).sum() < 2 * TOO_FEW:
        return []
    # A few members are divided in every way, and more only in the order of the file.
    sides = np.array([*product((1, 0), repeat=members)]) if members <= 10 else np.tri(members)
    even = np.abs(sides @ sizes / sizes.sum() - 1 / 2) < 0.005
    sides = sides[even & (sides[:, 0] == 1) & np.isin(sides.sum(axis=1), range(2, members - 1))]
    steps = np.diff(family.fillna(0), axis=0, prepend=0)
    if not len(sides) or steps.any(axis=1).sum() < max(members / 2, 3) or _in_proportion(family):
        return []
    # Other people would differ by more than any one member strays from its usual share.
    stray = np.abs(steps - np.outer(steps.sum(axis=1), sizes / sizes.sum())).sum(axis=0).max()
    miss = np.abs(steps @ (2 * sides - 1).T).sum(axis=0)
    allowed = stray / 3 if len(family) >= 2 * members else 0
    return list(family.columns[sides[miss.argmin()] == 1]) if miss.min() <= allowed else []


def _any_sums(family: pd.DataFrame) -> list[str]:
    """One side of each exact equation, such as "0 to 59" = the younger ages, or sexes = ages."""
    names = family.sum().sort_values().index
    counts = family[names].fillna(0).to_numpy()
    # The diagonal of R in a QR factorisation is what the smaller members leave unexplained.
    unexplained = np.abs(np.diag(np.linalg.qr(counts, mode="r")))
    explained = unexplained < 1e-9 * np.linalg.norm(counts, axis=0)  # all but rounding error
    movement = np.abs(np.diff(counts, axis=0, prepend=0)).sum(axis=0)
    suspects = explained & (movement >= NO_COINCIDENCE)
    if not suspects.any():
        return []
    equations = np.linalg.lstsq(counts[:, ~explained], counts[:, suspects], rcond=None)[0].round(3)
    found: list[str] = []
    for name, signs in zip(names[suspects], equations.T, strict=True):
        parts, same_side = names[~explained][signs == 1], names[~explained][signs == -1]
        if np.isin(signs, (-1, 0, 1)).all() and len(parts) > 1 and not parts.isin(found).any():
            found += [name, *same_side.difference(found)]
    return found


def _sums_of_neighbours(family: pd.DataFrame) -> list[str]:
    """Those that are exactly the sum of a run of members just before them, or just after."""
    sizes, found = family.sum().to_numpy(), []
    before = np.append(0, sizes.cumsum())  # the cases in all the members before each
    place_of = {total: place for place, total in enumerate(before)}
    for i in np.flatnonzero(sizes >= NO_COINCIDENCE):
        start = place_of.get(before[i] - sizes[i], i)
        end = place_of.get(before[i + 1] + sizes[i], i)
        for run in (range(start, i), range(i + 1, end)):
            if len(run) > 1 and _adds_up(family.iloc[:, run], family.iloc[:, i], len(sizes)):
                found.append(family.columns[i])
    return list(dict.fromkeys(found))


def _adds_up(parts: pd.DataFrame, whole: pd.Series, tries: int) -> bool:
    # Each further count that matches makes a coincidence about ten times rarer.
    exact = parts.sum(axis=1).equals(whole.fillna(0)) and whole.nunique() >= 2 + np.log10(tries)
    return exact and not _in_proportion(parts)


def _in_proportion(family: pd.DataFrame) -> bool:
    """Whether each member is a multiple of one series, but for rounding to whole people."""
    return np.linalg.matrix_rank(family.fillna(0), np.sqrt(family.shape).sum() / 2) < 2
