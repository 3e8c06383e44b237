// An exercise's answer box. course/sheets/boxes.py describes the form and the check as JSON.

const TRIES_BEFORE_ANSWER = 3;
const HELP = {
  number: "Type a number, or a sum such as 3/8 or log(2)/0.1.",
  formula: "Type * for every product and ^ for a power. Only a notebook needs the quotation marks.",
};
const NOT_A_NUMBER =
  "That cannot be read as a number. Type the number alone, with no name, unit or space between " +
  "its digits. Write every product with *, and a power of ten as 3e-5 or 3*10^-5.";
const NO_PER_CENT =
  "Leave out the % sign. For 5%, type 5 if the question asks for a percentage, and 0.05 if it " +
  "asks for a share or a chance.";
const RAISED_POINT = "A raised dot could be either: type . for a decimal point, or * for a product.";
const NOT_CHECKED = "○ Not checked.";

// An entry that is no answer yet. It does not count as a try.
class Unready extends Error {}

function numberIn(text) {
  if (text.includes("%")) throw new Unready(NO_PER_CENT);
  if (/^\s*\d+·\d+\s*$/.test(text)) throw new Unready(RAISED_POINT);
  try {
    const formula = parseFormula(text);
    if (formula.symbols.length === 0) return formula.valueAt()[0];
  } catch {
    if (/\d, ?\d/.test(text)) throw new Unready(SAY.COMMA);
  }
  throw new Unready(NOT_A_NUMBER);
}

// The pieces between the commas that stand outside all round brackets.
function splitAtCommas(text) {
  const pieces = [""];
  let depth = 0;
  for (const character of text) {
    depth += (character === "(") - (character === ")");
    if (character === "," && depth === 0) pieces.push("");
    else pieces[pieces.length - 1] += character;
  }
  return pieces.filter((piece) => piece.trim());
}

function valueIn(text, type) {
  const bare = text.replace(/['"‘’“”]/g, ""); // the question is written for a notebook, which wants them
  if (type === "number") return numberIn(bare);
  if (type === "truth") return text === "True";
  return type === "formula" ? bare : text;
}

// The answer, as a notebook would hold it, from the text of each of the form's controls.
function answerIn(typed, form) {
  if (form.layout === "ticks") {
    if (!typed.some(Boolean)) throw new Unready("Tick at least one.");
    return typed.filter(Boolean);
  }
  if (!typed.every((text) => text.trim())) {
    throw new Unready(typed.length > 1 ? "Fill in every box." : "Put your answer in the box.");
  }
  const { type } = form.fields[0];
  if (form.layout === "line") {
    if (type === "word") return typed[0];
    return splitAtCommas(typed[0].replace(/[[\]{}]/g, "")).map((piece) => valueIn(piece, type));
  }
  const values = typed.map((text, k) => valueIn(text, form.fields[k].type));
  if (form.layout === "one") return values[0];
  if (form.layout === "list") return values;
  const rows = [];
  while (values.length) rows.push(values.splice(0, form.columns));
  return rows;
}

// Sums are worked out, so say what they came to.
function leadFor(answer) {
  if (!isNumeric(answer)) return "";
  const short = (x) => Number(x.toPrecision(Math.abs(x) < 1e4 ? 4 : 7));
  return say(SAY.YOUR_ANSWER, { answer: leaves(answer).map(short).join(", ") });
}

function controlFor(field) {
  if (field.type === "tick") return element("input", { type: "checkbox", value: field.label });
  if (field.options) {
    const options = field.options.map((option) => element("option", { value: option }, option));
    return element("select", {}, element("option", { value: "" }, "Choose…"), ...options);
  }
  // Not a numeric keypad: an iPhone's has no minus sign, and in many countries no point.
  const asTyped = { autocomplete: "off", autocapitalize: "none", autocorrect: "off", spellcheck: false };
  return element("input", { type: "text", enterkeyhint: "go", ...asTyped });
}

const textOf = (control) => (control.type === "checkbox" && !control.checked ? "" : control.value);

function setText(control, text) {
  if (control.type === "checkbox") control.checked = text === control.value;
  else control.value = text;
}

// Text in which `backticks` mark code. Nothing in it is taken for HTML.
const withCode = (text) => text.split("`").map((part, k) => (k % 2 ? element("code", {}, part) : part));

function folded(summary, ...content) {
  return element("details", {}, element("summary", {}, summary), ...content);
}

function workedAnswer({ steps, answer }) {
  const blocks = steps.map(({ text, code }) =>
    code ? element("pre", {}, code) : element("p", {}, ...withCode(text)),
  );
  const result = element("p", {}, element("strong", {}, "The answer: "), answer);
  return folded("Worked answer", ...blocks, result);
}

function fieldsFor(form, controls) {
  const labels = form.fields.map(({ label }, k) => {
    const name = element("span", {}, label);
    return element("label", {}, ...(form.layout === "ticks" ? [controls[k], name] : [name, controls[k]]));
  });
  const kind = form.fields.some(({ type }) => type === "formula") ? "formulas" : "values";
  const grid = element("div", { class: `epi-fields epi-${form.layout} epi-${kind}` }, ...labels);
  if (form.columns) grid.style.setProperty("--columns", form.columns);
  if (labels.length === 1) return grid;
  return element("fieldset", {}, element("legend", {}, form.legend), grid);
}

function mountBox(root) {
  const { id, title, form, check, worked } = JSON.parse(root.querySelector("script").textContent);
  const controls = form.fields.map(controlFor);
  const verdict = element("p", { class: "epi-verdict", role: "status" });
  const help = element("p", { class: "epi-help" }, HELP[form.fields[0].type] ?? "");
  const solution = workedAnswer(worked);
  const locked = element("p", { class: "epi-help" });
  const actions = element("div", { class: "epi-actions" }, element("button", { type: "submit" }, "Check"));
  const node = element("form", { "aria-label": title }, fieldsFor(form, controls), help, actions, verdict);
  root.replaceChildren(node, folded("Hint", element("p", {}, check.hint)), solution, locked);

  function show(status, heading, ...sentences) {
    root.dataset.status = status;
    const words = sentences.filter(Boolean).join(" ");
    verdict.replaceChildren(element("strong", {}, heading), " ", element("span", {}, words));
  }

  // Shows the verdict on what is in the boxes, and returns its status.
  function assess() {
    try {
      const answer = answerIn(controls.map(textOf), form);
      const { status, message } = judge(answer, check);
      if (status === "passed") show(status, SAY.PASSED, message);
      else show(status, SAY.NOT_YET, leadFor(answer), message);
    } catch (error) {
      if (!(error instanceof Unready)) throw error;
      show("blank", controls.every(textOf) ? NOT_CHECKED : SAY.BLANK, error.message);
    }
    return root.dataset.status;
  }

  function clearVerdict() {
    delete root.dataset.status;
    verdict.replaceChildren();
  }

  let onShow = "[]"; // the stored answer that the boxes last held
  node.addEventListener("input", clearVerdict);
  node.addEventListener("submit", (event) => {
    event.preventDefault();
    const [status, typed] = [assess(), controls.map(textOf)];
    if (status === "blank") return;
    progress.refresh();
    const before = progress.records.get(id);
    const isNew = JSON.stringify(typed) !== JSON.stringify(before?.typed);
    const record = { typed, tries: (before?.tries ?? 0) + isNew, passed: status === "passed" };
    onShow = JSON.stringify(merged(before, record).typed);
    progress.add([[id, record]]);
  });

  progress.watch(() => {
    const { typed = [], tries = 0, passed = false } = progress.records.get(id) ?? {};
    solution.hidden = !passed && tries < TRIES_BEFORE_ANSWER;
    locked.textContent = solution.hidden
      ? `The worked answer opens when you pass, or after ${TRIES_BEFORE_ANSWER} different tries.`
      : "";
    if (JSON.stringify(typed) === onShow) return; // leave alone whatever is being typed
    onShow = JSON.stringify(typed);
    controls.forEach((control, k) => setText(control, typed[k] ?? ""));
    if (typed.length) assess();
    else clearVerdict();
  });
}

progress.refresh();
document.querySelectorAll(".epi-answer").forEach(mountBox);
document.querySelectorAll(".epi-progress").forEach(mountProgress);
// Another tab has changed the progress, or the Back button has brought this page back as it was.
for (const event of ["storage", "pageshow"]) {
  window.addEventListener(event, () => {
    progress.refresh();
    progress.announce();
  });
}
