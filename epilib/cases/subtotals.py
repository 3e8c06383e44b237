"""Rows that count some of the same people again: subtotals, and a second way to split the cases."""

import numpy as np
import pandas as pd

NO_COINCIDENCE = 100  # fewer cases than this may equal a sum by chance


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
    """The first members, if on every date they nearly equal the rest, as sexes do ages."""
    sizes = family.sum()
    cut = int((sizes.cumsum() - sizes.sum() / 2).abs().argmin()) + 1
    if not 1 < cut < len(sizes) - 1 or abs(2 * sizes[:cut].sum() - sizes.sum()) > sizes.sum() / 50:
        return []
    first, rest = family.iloc[:, :cut].sum(axis=1), family.iloc[:, cut:].sum(axis=1)
    # Twice differenced, only the day's noise is left, which other people would not share.
    in_step = np.abs(np.diff(first - rest, 2)).sum() < np.abs(np.diff(first, 2)).sum() / 5
    return list(sizes.index[:cut]) if in_step and first.sum() >= NO_COINCIDENCE else []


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
    rounding = np.sqrt(parts.shape).sum() / 2  # parts in proportion have rank 1, but for this
    return exact and np.linalg.matrix_rank(parts.fillna(0), rounding) > 1
