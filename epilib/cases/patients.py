"""What the columns of a line list hold, and whether a sheet is one."""

from collections import defaultdict

from epilib.cases import words
from epilib.cases.dates import is_date
from epilib.cases.header import Header, likeliest_header
from epilib.cases.request import Request
from epilib.cases.sheets import Sheet


def roles_of(header: Header) -> dict[str, list[int]]:
    """The columns by what they hold: "date", "identifier", "age", "group", "count" or "number"."""
    roles = defaultdict(list)
    for i, heading in enumerate(header.headings):
        if words.matches("age", heading) and header.holds(i) == "number":
            roles["age"].append(i)
        elif (rank := words.place_rank(heading)) is not None:  # the ages 10-19 are not 19 October
            roles["group" if rank > words.SMALLEST_PLACE else "place"].append(i)
        elif header.holds(i) in (("date", "number") if words.has(heading, "date") else ("date",)):
            roles["date"].append(i)
    dates = header.cells(roles["date"][0]) if roles["date"] else []
    crowded = 0 < len(set(dates)) < 0.75 * len(dates)
    for i, heading in enumerate(header.headings):
        named = words.matches("identifier", heading)
        if not named and (words.meaning(heading) or header.holds(i) != "number"):
            continue
        cells = header.cells(i)
        numbers = [int(cell) for cell in cells if cell.isdecimal()] or [0]
        rising = len(numbers) == len(cells) > 5 and numbers == sorted(set(numbers))
        # "Case No" may be a count, unless it goes up in ones or stands beside an age.
        in_ones = max(numbers) - min(numbers) < 1.5 * len(set(cells))
        no_count = in_ones or (rising and crowded) or roles["age"] or not words.meaning(heading)
        if named and len(set(cells)) > 0.8 * len(cells) and no_count:
            roles["identifier"].append(i)
        elif rising and (crowded or in_ones) and not words.meaning(heading):
            roles["row number"].append(i)
    yes_or_no = {"0", "1", "", "NA"} if roles["identifier"] or roles["age"] else set()
    taken = [i for columns in roles.values() for i in columns]
    for i in header.numbers():
        if i not in taken and not set(header.cells(i)) <= yes_or_no:
            meaning, bare = words.meaning(header.headings[i]), words.is_bare(header.headings[i])
            is_count = meaning and (meaning.sure or bare or len(roles["date"]) < 3)
            roles["count" if is_count else "number"].append(i)
    return roles


def is_line_list(sheet: Sheet) -> bool:
    """Whether a sheet has no counts, and its rows look like people."""
    header = likeliest_header(sheet) if sheet.head else None
    if not header or any(map(is_date, header.headings)) or (roles := roles_of(header))["count"]:
        return False
    dated, personal = roles["date"], roles["age"] + roles["group"]
    if (roles["identifier"] and (dated or personal)) or (personal and len(dated) > 1):
        return True
    if not dated or roles["number"]:  # they may be counts, under a heading that is new to us
        return False
    counted = any(one.sure for one in Request().meanings(header.headings).values())
    repeats = len(set(header.cells(dated[0]))) < len(header.below)
    return bool(len(dated) > 1 or roles["age"] or (not counted and (personal or repeats)))
