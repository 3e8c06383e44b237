"""Which column counts what, and whether it holds new counts or a running total."""

import pytest

from epilib import read_cases
from epilib.cases import CaseWarning, fill_gaps, how_read


def weekly(heading, counts):
    return [f"week,{heading}", *(f"2001-W{week:02},{n}" for week, n in enumerate(counts, 1))]


def test_a_total_that_often_falls_is_new_counts(read, warned_of):
    counts = [4, 9, 3, 12, 7, 20, 11, 25, 9, 14, 6, 5]
    cases, said = warned_of(*weekly("total_cases", counts))
    assert cases.confirmed.iloc[-1] == 125
    assert "cumulative={'confirmed': False}" in said and "drop_falls" not in said
    lines = weekly("cumulative cases", counts)
    with pytest.raises(ValueError, match="cumulative=False"):
        read(*lines)
    assert read(*lines, cumulative=False).confirmed.iloc[-1] == 125


def test_a_total_with_many_small_corrections_is_asked_about(read):
    with pytest.raises(ValueError, match="cumulative=True"):
        read(*weekly("total cases", [500, 502, 501, 503, 502, 504, 503, 505, 504, 506, 505]))


def test_new_counts_that_never_fall_are_doubted(warned_of):
    assert "though it never falls" in warned_of(*weekly("new cases", range(1, 40)))[1]


@pytest.mark.parametrize(
    ("heading", "measure"),
    [
        ("new deaths", "deaths"),
        ("in_bed", "active"),
        ("totale_positivi", "active"),
        ("current cases", "active"),
    ],
)
def test_deaths_alone_and_people_ill_now_are_not_cases(read, heading, measure):
    cases = read(*weekly(heading, [2, 40, 9, 3]))
    assert list(cases.dropna(axis=1)) == [measure]
    assert cases[measure].iloc[-1] == (54 if measure == "deaths" else 3)


@pytest.mark.parametrize("heading", ["onset", "febrile", "positive tests"])
def test_a_column_of_cases_is_not_dropped_in_silence(read, warned_of, heading):
    lines = weekly(f"{heading},new deaths", ["3,2", "1,1", "6,3", "2,1"])
    _, said = warned_of(*lines)
    assert f"columns={{'confirmed': {heading!r}}}" in said
    assert read(*lines, columns={"confirmed": heading}).confirmed.iloc[-1] == 12


def test_the_account_of_a_reading_survives_repairs_and_stays_text(read):
    lines = weekly("new cases,total cases,<b>beds", ["1,1,5", "2,3,5"])
    account = how_read(fill_gaps(read(*lines)).iloc[1:])
    assert account["Confirmed"] == "'total cases' is read as a running total. Its heading says so."
    assert account["Left"] == "These columns are not used: 'new cases', '<b>beds'."
    assert "The time step, in days, is 7." in repr(account)
    assert "&lt;b&gt;beds" in account._repr_html_()


def test_a_total_is_preferred_to_its_confirmed_part(read):
    lines = weekly("tot_cases,conf_cases,new_case", ["10,7,10", "25,18,15"])
    assert read(*lines).confirmed.to_list() == [10, 25]


def test_a_bare_total_counts_what_the_files_name_says():
    with pytest.warns(CaseWarning, match="'total' is read as deaths"):
        cases = read_cases({"deaths.csv": "\n".join(weekly("total", [3, 8])).encode()})
    assert list(cases.dropna(axis=1)) == ["deaths"]


def test_the_account_says_how_to_read_cases_as_people_ill_now(read):
    lines = weekly("cases", [2, 10, 40, 80, 45, 20, 9, 3])
    assert "columns={'active': 'cases'}" in how_read(read(*lines))["Confirmed"]
    ill = read(*lines, columns={"active": "cases"}).dropna(axis=1)
    assert ill.iloc[-1].to_dict() == {"active": 3}


def test_a_level_of_alert_is_no_level_of_place(read):
    lines = weekly("nivel,casos nuevos", ["1,5", "2,40", "2,30", "1,9"])
    assert read(*lines).confirmed.iloc[-1] == 84


def test_a_small_count_that_stands_still_for_weeks_is_a_total(read, warned_of):
    cases, said = warned_of(*weekly("cases", [0, 1, *[2] * 30, 6, 6, 7]))
    assert (cases.confirmed.iloc[-1], "cumulative={'confirmed': True}" in said) == (7, True)
    with pytest.raises(ValueError, match="cumulative=True"):  # two corrections among four cases
        read(*weekly("cases", [1, 2, 1, *[2] * 35, 3, 2]))
    assert read(*weekly("cases", [1, 1, 1, 1, 0] * 10)).confirmed.iloc[-1] == 40


def test_a_first_case_may_be_withdrawn(warned_of):
    cases, _ = warned_of(*weekly("total cases", [1, 0, 2, 5]))
    assert cases.confirmed.to_list() == [1, 0, 2, 5]


@pytest.mark.parametrize(("heading", "last"), [("infected", 40), ("new infected", 820)])
def test_the_infected_are_cases_if_they_keep_rising_or_are_called_new(warned_of, heading, last):
    cases, said = warned_of(*weekly(heading, range(1, 41)))
    assert (cases.confirmed.iloc[-1], "name it under 'active'" in said) == (last, True)


@pytest.mark.parametrize("codes", [[0, -9, 1, 0, -1, 0], [0] * 6, [0, 1, 1, 0, 1, 1]])
def test_a_flag_is_not_preferred_to_the_count_beside_it(warned_of, codes):
    rows = [f"{code},{n}" for code, n in zip(codes, [9, 2, 14, 3, 8, 1], strict=True)]
    cases, said = warned_of(*weekly("NeuGenesen,AnzahlGenesen", rows))
    assert cases.recovered.iloc[-1] == 37
    assert "columns={'recovered': 'NeuGenesen'}" in said


def test_a_few_new_deaths_beside_their_total_are_no_flag(read):
    assert read(*weekly("new deaths,deaths", ["1,1", "0,1", "1,2"])).deaths.iloc[-1] == 2


def test_tot_is_the_dead_in_german(read):
    heading = "AnzahlFaelle,AnzahlFaelleSum,AnzahlTotTaeglich,AnzahlTotSum,AnzahlGeheiltSum"
    cases = read(*weekly(heading, ["9,9,1,1,0", "4,13,2,3,5"]))
    assert cases.iloc[-1].to_list() == [13, 5, 3, 5]


def test_the_released_may_be_the_recovered(warned_of):
    cases, said = warned_of(*weekly("total cases,total released", ["9,1", "14,5"]))
    assert (cases.recovered.iloc[-1], "'total released' is read as recovered" in said) == (5, True)


def test_a_place_in_the_headings_takes_nothing_from_the_national_columns(read):
    lines = weekly("cases total,cases total north,deaths total", ["100,60,5", "150,80,7"])
    north = read(*lines, region="North")
    assert (north.confirmed.iloc[-1], north.deaths.count()) == (80, 0)
    assert "'deaths total'" in how_read(north)["Left"]


def test_plain_headings_belong_to_the_only_place_in_the_file(read):
    cases = read(*weekly("Cuba total cases,total deaths", ["100,5", "150,7"]), region="Cuba")
    assert list(cases.iloc[-1].dropna()) == [150, 7]


def test_a_weekly_total_that_names_no_measure_may_be_each_weeks(read, warned_of):
    lines, named = weekly("TOTAL A", [218, 222, 311, 337, 389]), {"confirmed": "TOTAL A"}
    assert "cumulative={'confirmed': True} to confirm" in warned_of(*lines, columns=named)[1]
    assert read(*lines, columns=named, cumulative=False).confirmed.iloc[-1] == 1477


@pytest.mark.parametrize("end", [(300, 0), (900, 300), (800, 500)])
def test_a_long_rise_that_comes_down_again_may_be_a_wave(read, warned_of, end):
    counts = [*range(30, 1041, 30), *end]
    with pytest.raises(ValueError, match="could be running totals or new counts"):
        read(*weekly("cases", counts))
    assert "to confirm that, or else False" in warned_of(*weekly("total cases", counts))[1]


def test_cases_that_keep_rising_beside_new_deaths_are_doubted(read, warned_of):
    new = [10 + day**2 for day in range(35)]
    lines = weekly("cases,deaths", [f"{count},{count % 3}" for count in new])
    assert "'cases' is read as a running" in warned_of(*lines, cumulative={"deaths": False})[1]
    assert read(*lines, cumulative=False).confirmed.iloc[-1] == sum(new)


@pytest.mark.parametrize("national", ["Total cases", "Cases", "New cases"])
def test_a_places_own_column_comes_before_the_nations(read, national):
    lines = weekly(f"Cases Ohio,Cases Texas,{national}", ["10,1,11", "20,2,22"])
    assert read(*lines, region="Ohio", cumulative=True).confirmed.iloc[-1] == 20


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("cases", [2, 7, 7, 2, 3, 3, 2, 2]),
        ("cases,total deaths", ["2,0", "7,0", "3,1", "5,1", "4,1", "2,1"]),
    ],
)
def test_a_small_count_that_is_never_zero_may_be_a_corrected_total(warned_of, heading, rows):
    lines = weekly(heading, rows)
    assert "to confirm that, or else True" in warned_of(*lines)[1]
    assert warned_of(*lines, cumulative={"confirmed": True})[0].confirmed.iloc[-1] == 2


def test_where_one_total_is_the_weeks_so_is_the_other(warned_of):
    rows = ["50,2", "9,0", "60,0", "8,0", "70,0", "7,3"]
    cases, _ = warned_of(*weekly("total cases,total deaths", rows))
    assert list(cases.iloc[-1].dropna()) == [204, 5]


def test_the_last_available_count_is_a_running_total(read):
    lines = weekly("last_available_confirmed,new_confirmed", ["1,0", "2,1", "6,4"])
    assert read(*lines).confirmed.iloc[-1] == 6


def test_suspected_deaths_are_still_deaths(warned_of):
    cases, _ = warned_of(*weekly("Cumulative confirmed and suspected deaths", [3, 8]))
    assert cases.deaths.iloc[-1] == 8


@pytest.mark.parametrize(("days", "last"), [(31, 310), (12, 780)])
def test_ecdcs_heading_does_not_vouch_for_counts_that_keep_rising(warned_of, days, last):
    lines = [f"2020-03-{day:02},{10 * day},CU" for day in range(1, days + 1)]
    cases, said = warned_of("DateRep,Cases,GeoId", *lines)
    assert (cases.confirmed.iloc[-1], "to confirm that" in said) == (last, True)


def test_one_of_several_unknown_columns_is_not_offered_as_the_cases(warned_of):
    _, said = warned_of(*weekly("swabs,found,total deaths", ["50,4,1", "90,9,2"]))
    assert "'swabs', 'found' went unused. If one counts cases, name it under" in said


def test_a_stamp_that_never_changes_is_not_the_date(read):
    lines = [f"{day}.03.2020;3;2020-11-26T08:00" for day in (13, 14)]
    assert read("time;new cases;Timestamp", *lines).index[-1].isoformat()[:10] == "2020-03-14"


def test_one_of_ecdcs_headings_does_not_make_a_file_its_own(warned_of):
    lines = [f"2020-03-{day:02},{10 * day}" for day in range(1, 13)]
    assert warned_of("DateRep,Cases", *lines)[0].confirmed.iloc[-1] == 120


def test_a_column_of_zeros_gives_way_to_one_with_counts(read):
    cases = read(*weekly("total cases,confirmed", ["0,18", "0,19"]))
    assert list(cases.confirmed) == [18, 19]


def test_words_run_together_in_lower_case_are_read(read):
    headings = "date,dailyconfirmed,totaldeceased,cumrecovered"
    cases = read(headings, "2020-04-01,9,1,2", "2020-04-02,7,3,4")
    assert list(cases.iloc[-1]) == [16, 4, 3, 9]


def test_a_column_that_may_hold_the_recovered_is_not_left_out_in_silence(read, warned_of):
    # Brazil's ministry calls its running total of recoveries "new".
    lines = ["data;casosAcumulado;Recuperadosnovos", "2020-04-01;90;20", "2020-04-02;120;35"]
    cases, said = warned_of(*lines)
    assert cases.recovered.isna().all()
    assert "columns={'recovered': 'Recuperadosnovos'} and cumulative={'recovered': True}" in said
    cases = read(*lines, columns={"recovered": "Recuperadosnovos"}, cumulative={"recovered": True})
    assert (list(cases.confirmed), list(cases.recovered)) == ([90, 120], [20, 35])
    assert read(*lines, columns={"recovered": None}).recovered.isna().all()


@pytest.mark.parametrize(
    "heading",
    [
        "cases current",
        "number of current cases",
        "people currently positive",
        "current_covid_cases",
        "existing cases",
        "currentConfirmedCount",
        "Erkrankte aktuell",
        "attualmente positivi",
        "people ill now",
    ],
)
def test_current_cases_are_people_ill_now_in_any_wording(read, heading):
    cases = read(*weekly(heading, [2, 40, 9, 3])).dropna(axis=1)
    assert cases.iloc[-1].to_dict() == {"active": 3}


def test_the_current_weeks_cases_are_new(read):
    assert read(*weekly("cases current week", [2, 40, 9, 3])).confirmed.iloc[-1] == 54


@pytest.mark.parametrize("heading", ["incidence", "cumulative incidence"])
def test_an_incidence_beside_the_cases_may_be_a_rate(read, heading):
    rows = [f"{10 * n},{n}" for n in (9, 2, 14, 3, 8, 1)]
    assert read(*weekly(f"{heading},cases", rows)).confirmed.iloc[-1] == 37


@pytest.mark.parametrize("heading", ["Neuerkrankungen,Sterbefälle", "Fallzahlen,Todesopfer"])
def test_more_german_headings(read, heading):
    cases = read(*weekly(heading, ["9,1", "4,2"]), cumulative=False)
    assert list(cases.iloc[-1].dropna()) == [13, 3]
