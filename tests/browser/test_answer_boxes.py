"""The answer boxes: their verdicts beside the notebook's, and a reader's progress."""

import itertools
import json
from collections.abc import Set
from pathlib import Path

import nbformat
import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from epilib.course.sheets.boxes import answer_box
from epilib.course.sheets.page import Answers, answer_boxes, box_html
from epilib.course.sheets.website import script
from epilib.exercises import Formula, Value, messages
from epilib.exercises.sheet import heading, load_checks

EXERCISES = Path(__file__).parents[2] / "exercises"
SHEETS = sorted(path.stem for path in EXERCISES.glob("*.ipynb"))
# Fills in one box's controls and presses Check, for each entry in turn.
TRY = """([place, entries]) => entries.map((texts) => {
  const box = document.querySelectorAll(".epi-answer")[place];
  box.querySelectorAll("input, select").forEach((control, k) => {
    if (control.type === "checkbox") control.checked = texts[k] === control.value;
    else control.value = texts[k];
  });
  box.querySelector("button").click();
  return box.querySelector(".epi-verdict").textContent;
})"""


@pytest.fixture(scope="module")
def show(browser, tmp_path_factory):
    """Puts boxes on a bare page, and returns that page."""
    folder, page = tmp_path_factory.mktemp("boxes"), browser.new_page()
    (folder / "boxes.js").write_text(script([]), encoding="utf-8")

    def show_boxes(boxes):
        markup = "".join(map(box_html, boxes)) + '<script src="boxes.js"></script>'
        (folder / "page.html").write_text(f'<meta charset="utf-8">{markup}', encoding="utf-8")
        page.goto((folder / "page.html").as_uri())
        return page

    return show_boxes


def box_of(check, question=""):
    box = answer_box(check, question)
    return box | {"id": "a/b", "title": "", "worked": {"steps": [], "answer": box["answer"]}}


def items_of(answer, like):
    """An answer's values, in the order of the boxes."""
    if hasattr(answer, "keys") and hasattr(like, "keys"):
        return [answer[name] for name in like.keys()]  # noqa: SIM118 (a Series is not a dict)
    if isinstance(answer, Set):
        return sorted(answer)
    return list(np.array(answer, dtype=object).flat)


def entry(items, form):
    """What a reader who has these values would put in each control."""
    texts = [str(item) for item in items]
    if form["layout"] == "ticks":
        return [field["label"] * (field["label"] in texts) for field in form["fields"]]
    if form["layout"] == "line":
        return [", ".join(texts)]
    assert len(texts) == len(form["fields"]), f"{texts} cannot be put in the boxes"
    return texts


def near_misses(check, form):
    """Answers that are not on file: slips of the right one, or every choice there is."""
    right, fields = check.known(check.expect), form["fields"]
    if form["layout"] == "ticks":
        labels = [field["label"] for field in fields]
        return [set(x) for n in range(len(labels)) for x in itertools.combinations(labels, n + 1)]
    if all("options" in field and field["type"] == "word" for field in fields):
        choices = list(itertools.product(*(field["options"] for field in fields)))
        return [x if form["layout"] == "list" else x[0] for x in choices[:: len(choices) // 50 + 1]]
    if isinstance(check, Formula):
        slips = ["2 * ({}) / 2", "-({})", "({}) + stray"]
        return [np.vectorize(slip.format, otypes=[object])(right).tolist() for slip in slips]
    if (
        hasattr(right, "keys")
        or isinstance(right, Set)
        or {f["type"] for f in fields} != {"number"}
    ):
        return []
    factors = [-1, 100, 0.01, 0, 1.001, 1.004, 1.008, 0.97, 3.3]
    rounded = [np.vectorize(lambda x, n=n: float(f"{x:.{n}g}"))(right) for n in (1, 2, 3)]
    slips = [*(factor * np.asarray(right, float) for factor in factors), *rounded, np.flip(right)]
    return [np.asarray(slip).tolist() for slip in slips]


def assert_agree(check, answer, on_page):
    """The two quote an answer in their own ways. All else must be the same, word for word."""
    verdict = check.judge(answer, seconds=60)
    advice = verdict.message.removeprefix(check.lead(answer, {}, None)).strip()
    assert on_page.startswith(heading(verdict)) and on_page.endswith(advice), (answer, verdict)
    between = on_page.removeprefix(heading(verdict)).removesuffix(advice).strip()
    assert not between or between.startswith("Your answer is") and ". " not in between, answer
    return verdict


@pytest.mark.parametrize("sheet", SHEETS)
def test_the_page_and_the_notebook_agree_on_every_answer_on_file_and_on_near_misses(show, sheet):
    checks = load_checks(EXERCISES / "checks" / f"{sheet}.py")
    boxes = answer_boxes(nbformat.read(EXERCISES / f"{sheet}.ipynb", 4), Answers(checks, {}))
    assert len(boxes) >= 4
    page = show(boxes.values())
    for place, (name, box) in enumerate(boxes.items()):
        check, form = checks[name], box["form"]
        on_file = [check.known(answer) for answer in (check.expect, *check.wrong.values())]
        answers = on_file + near_misses(check, form)
        entries = [entry(items_of(answer, on_file[0]), form) for answer in answers]
        said = page.evaluate(TRY, [place, entries])
        verdicts = [assert_agree(check, *pair) for pair in zip(answers, said, strict=True)]
        assert verdicts[0].status == "passed", name
        assert [verdict.hint for verdict in verdicts[1 : len(on_file)]] == list(check.wrong), name


LEVEL = Formula("rho * (1 - p - 1 / R0)", wrong={"No p?": "rho * (1 - 1 / R0)"}, hint="Hint.")
FORMULAS = {
    messages.RIGHT: [
        "ρ × (1 − p − 1 ÷ R₀)",
        "𝜌 ⋅ (1 − 𝑝 − 𝑅₀⁻¹)",
        "rho*(R_0*(1-p)-1)/R_0",
        " rho * (1. - p - R0^-1) ",
        "rho * (1 - p - e^(-ln(R0)))",
        "np.exp(np.log(-rho * p) - np.log(-p)) * (1 - p - 1 / R0)",
        "√(rho²) * (-p^1 + 1 - 2^-1^2 * 2 / R0)",
        "max(rho, 0) * (1 - abs(-p) - log(2, 4) * 2e0 / R0)",
        "LambertW(rho * exp(rho)) * (1 - p - 1 / R0)",
    ],
    "No p?": ["rho - rho / R0"],
    messages.UNREADABLE: [
        *("rho(1 - p - 1/R0)", "rho (1-p)", "(1 - p)(rho)", "2p", "y = rho * p", "rho * [1 - p]"),
        *("rho * (1 - p", "0,5 * p", "ln p", "1 / (p - p)", "p -", r"\rho", "80% - p", "p // 2"),
        *("alert(1)", "p.constructor", "constructor(p)", "<b>p</b>", "9^9^9^9", "(" * 5000),
    ],
    "r0 is not the question's R0.": ["rho * (1 - p - 1 / r0)"],
    "rhop is read as one name. Write a product with * between its symbols.": ["ρ - ρp - ρ / R0"],
    "Should Ro be in it? Use the symbols that the question names.": ["rho * (1 - p - 1 / Ro)"],
    "Should toString be in it? Use the symbols that the question names.": ["toString"],
    messages.SIGN: ["rho * (p + 1 / R0 - 1)"],
    "Hint.": ["rho * 1 - p - 1 / R0", "0"],
}


def test_a_formula_is_read_as_the_notebook_reads_it(show):
    page = show([box_of(LEVEL)])
    for ending, texts in FORMULAS.items():
        said = page.evaluate(TRY, [0, [[text] for text in texts]])
        for text, on_page in zip(texts, said, strict=True):
            assert on_page.endswith(ending), text
            assert_agree(LEVEL, text, on_page)


NUMBERS = {
    "✓ Passed.": [
        *("0.0000342", ".0000342", "3.42e-5", "3.42E-05", " 3.42 × 10⁻⁵ ", "3.42*10^−5"),
        *("1/(80*365)", '"3.42e-5"', "３.４２e-５"),
    ],
    messages.COMMA: ["3,42e-5", "1/29,200"],
    "cannot be read as a number": ["mu = 3.42e-5", "3.42 x 10^-5", "1/29 200", "1/0"],
    "Not checked. Leave out the % sign": ["0.003%"],
    "A raised dot could be either": ["0·0000342"],
    messages.ROUNDED: ["0.000034"],
    "Your answer is 0.0125. Per year.": ["1/80"],
    "Not attempted": [""],
}


def test_a_number_is_read_as_it_is_typed_or_told_why_not(show):
    page = show([box_of(Value(1 / (80 * 365), wrong={"Per year.": 1 / 80}, hint="Hint."))])
    for words, texts in NUMBERS.items():
        said = page.evaluate(TRY, [0, [[text] for text in texts]])
        assert [text for text, x in zip(texts, said, strict=True) if words not in x] == []


@pytest.mark.parametrize(
    ("right", "wrong", "answers"),
    [
        (True, False, []),
        ("herd immunity", "overshoot", ["The Herd Immunity.", "immunity", "herd  immunity"]),
        ({"a": 1.5, "b": 2}, {"b": 1.5, "a": 2}, [{"a": 1.5, "b": -2}]),
        ([[1, 2], [3, 4]], [[1, 3], [2, 4]], [[[4, 3], [2, 1]], [[1, 2], [3, 5]]]),
        ([1.5, 2, 3], [1.5, 2], [[1, 5, 2, 3], [3, 2, 1.5], [1.5]]),
        ({2, 3, 5}, {2, 3}, [[5, 3, 2], [2, 3, 4]]),
        ({"beta", "gamma"}, {"beta"}, [["Gamma and beta"], ["beta", "gama"]]),
        (["up", 2.5, False], ["down", 2.5, False], [["up", 2.5, True], ["UP", 2.501, False]]),
    ],
)
def test_other_kinds_of_answer_agree_too(show, right, wrong, answers):
    check = Value(right, wrong={"On file.": wrong}, hint="Hint.")
    box, answers = box_of(check), [right, wrong, *answers]
    entries = [entry(items_of(answer, right), box["form"]) for answer in answers]
    said = show([box]).evaluate(TRY, [0, entries])
    assert said[0].startswith(messages.PASSED) and said[1].endswith("On file.")
    for answer, on_page in zip(answers, said, strict=True):
        assert_agree(check, answer, on_page)


def test_markup_in_a_hint_or_an_answer_stays_text(show):
    hint = "Is a<b? </script><b>No.</b>"
    page = show([box_of(Value("yes", wrong={}, hint=hint))])
    (said,) = page.evaluate(TRY, [0, [["<i>x</i>"]]])
    assert said.endswith(hint) and "<i>x</i>" in said
    assert page.locator("b, i").count() == 0


# The rest use the built book.

SHEET = "exercises/01-sir"
SAVED = {  # Format 1, which every release must read. Never change this.
    "epilib": "progress",
    "format": 1,
    "exercises": {
        "01-sir/story_r0": {"typed": ["0.48"], "tries": 1, "passed": False},
        "01-sir/same_in_both": {"typed": ["", "b", "", "", "e"], "tries": 2, "passed": True},
        "99-elsewhere/other": {"typed": ["1"], "tries": 1, "passed": True},
    },
}


def first_box(page):
    return page.locator(".epi-answer").first


def answer(page, text):
    first_box(page).get_by_label("Your answer").fill(text)
    page.keyboard.press("Enter")
    return first_box(page).get_by_role("status")


def load(page, text):
    file = {"name": "progress.json", "mimeType": "application/json", "buffer": text.encode()}
    page.locator(".epi-progress input[type=file]").set_input_files(file)
    return page.locator(".epi-progress").get_by_role("status")


def save(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save to a file").click()
    return json.loads(download.value.path().read_text(encoding="utf-8"))


def sheet_1_row(page):
    return page.locator(".epi-progress li", has_text="Sheet 1:")


def test_the_worked_answer_opens_after_three_different_tries(read):
    page = read(SHEET)
    first_box(page).get_by_text("Hint", exact=True).click()
    expect(first_box(page).get_by_text("R0 is how many one case infects")).to_be_visible()
    worked = first_box(page).locator("summary", has_text="Worked answer")
    for text in ("0.48", "0.48", "2,4", "", "7"):
        expect(answer(page, text)).to_contain_text("Not")
        expect(worked).to_be_hidden()
    answer(page, "8")
    worked.click()
    expect(first_box(page).get_by_text("so beta is 0.48 a day")).to_be_visible()
    expect(first_box(page).get_by_text("The answer: 2.4")).to_be_visible()
    expect(sheet_1_row(page)).to_contain_text("0 of 4")


def test_a_pass_is_kept_and_shows_on_other_sheets_and_tabs_until_it_is_forgotten(read):
    page = read(SHEET)
    other = page.context.new_page()
    other.goto(page.url.replace("01-sir", "03-demography"))
    expect(answer(page, "2.4")).to_contain_text("Passed")
    expect(first_box(page).locator("summary", has_text="Worked answer")).to_be_visible()
    expect(sheet_1_row(other)).to_contain_text("1 of 4")
    expect(answer(page, "3")).to_contain_text("Not yet")
    page.reload()
    expect(first_box(page).get_by_label("Your answer")).to_have_value("2.4")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Start again").click()
    expect(first_box(page).get_by_label("Your answer")).to_have_value("")
    expect(sheet_1_row(other)).to_contain_text("0 of 4")
    assert page.faults == []


def test_a_saved_file_is_merged_with_what_is_there_and_a_bad_one_changes_nothing(read):
    page = read(SHEET)
    answer(page, "2.4")
    expect(load(page, "\ufeff" + json.dumps(SAVED))).to_contain_text("Loaded")
    expect(sheet_1_row(page)).to_contain_text("2 of 4")
    expect(page.get_by_label("e", exact=True)).to_be_checked()
    passed = {"01-sir/story_r0": {"typed": ["2.4"], "tries": 1, "passed": True}}
    both = SAVED | {"exercises": SAVED["exercises"] | passed}
    assert save(page) == both
    good = {"01-sir/contact_cut": {"typed": ["32"], "tries": 1, "passed": True}}
    for text, cause in [
        (json.dumps(SAVED)[:-9], "not a file of progress"),
        (json.dumps(SAVED | {"format": 2, "exercises": good}), "later edition"),
        (json.dumps(SAVED | {"exercises": good | {"a/b": {"tries": "1"}}}), "damaged"),
        ('{"cells": []}', "not a file of progress"),
    ]:
        expect(load(page, text)).to_contain_text(cause)
    assert save(page) == both


def test_a_browser_that_stores_nothing_still_checks_and_saves_and_says_so(read):
    page = read(SHEET)
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('Full'); }; }")
    expect(answer(page, "2.4")).to_contain_text("Passed")
    expect(page.get_by_text("This browser is not keeping your answers")).to_be_visible()
    assert save(page)["exercises"]["01-sir/story_r0"]["passed"]


def test_a_coding_exercise_offers_its_notebook_and_the_figure_is_live(read):
    page = read(SHEET)
    with page.expect_download() as download:
        page.locator("#one-step-at-a-time").get_by_text("Download the notebook").click()
    assert download.value.path().read_bytes() == (EXERCISES / "01-sir.ipynb").read_bytes()
    figure = page.locator(".epi-figure")
    figure.get_by_role("button", name="Second town").click()
    expect(figure).to_contain_text("on day 19")


def test_without_javascript_a_box_says_where_to_answer(visit, site):
    page = visit(f"{site}/{SHEET}.html", java_script_enabled=False)
    expect(first_box(page).get_by_role("link", name="Download the notebook")).to_be_visible()
    assert page.locator(".epi-answer :is(input, button)").count() == 0


@pytest.mark.parametrize(
    ("sheet", "scheme", "width"), [("03-demography", "dark", 320), ("05-seair", "light", 1280)]
)
def test_answered_boxes_fit_the_screen_and_axe_finds_no_fault(read, sheet, scheme, width):
    page = read(f"exercises/{sheet}", color_scheme=scheme, width=width)
    for place in range(page.locator(".epi-answer").count()):
        page.evaluate(TRY, [place, [[text] * 12 for text in ("1", "2", "0.15", "a")]])
    page.evaluate("document.querySelectorAll('.epi-answer details').forEach(d => d.open = true)")
    assert page.locator(".epi-answer pre:visible").count() >= 4
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    found = Axe().run(page, ".epi-answer, .epi-progress, .epi-notebook").response["violations"]
    assert [(fault["id"], fault["nodes"][0]["html"][:200]) for fault in found] == []
