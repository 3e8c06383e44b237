// A frame's panels, as plans of SVG.

const DASHES = ["", "8 4", "2 4", "10 4 2 4", "16 4", "4 3"];
const MARKERS = [
  (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  (r) => `m0 ${-1.3 * r}l${1.3 * r} ${2.3 * r}h${-2.6 * r}z`,
  (r) => `m0 ${-1.4 * r}l${1.4 * r} ${1.4 * r}l${-1.4 * r} ${1.4 * r}l${-1.4 * r} ${-1.4 * r}z`,
];
const LETTER = 7; // the width of a letter of a label, in pixels
const STRAY = 0.15; // how far, in pixels, a drawn line may pass from a point that it leaves out
const FAR = 1e5; // pixels, beyond which browsers draw a path badly

const tenths = (pixels) => Math.round(10 * pixels) / 10;
const point = (across, up) => `${tenths(across)} ${tenths(up)}`;

// The function from a value on an axis to its pixel.
function scale({ range, log }, from, to) {
  const [low, high] = log ? range.map(Math.log) : range;
  const slope = (to - from) / (high - low);
  return (value) => {
    const place = from + slope * ((log ? Math.log(Math.max(value, 1e-300)) : value) - low);
    return Math.max(-FAR, Math.min(FAR, place));
  };
}

// A line, broken where a value is unknown. Each stroke runs on for as long as its slope can lie
// within STRAY of every point that it passes, which leaves a few dozen of a curve's thousand points.
function line({ x, y }, X, Y) {
  let path = "";
  let down = false; // whether the pen is
  let penX = 0, penY = 0, lastX = 0, lastY = 0, least = 0, most = 0;
  for (let k = 0; k <= x.length; k++) {
    if (k === x.length || !known(x[k]) || !known(y[k])) {
      if (down) path += `L${point(lastX, lastY)}`;
      down = false;
      continue;
    }
    const across = X(x[k]);
    const up = Y(y[k]);
    const slope = (up - penY) / Math.abs(across - penX);
    const onwards = (across - lastX) * (lastX - penX) > 0;
    if (!(down && onwards && slope >= least && slope <= most)) {
      if (!down) path += `M${point(across, up)}`;
      else if (lastX !== penX || lastY !== penY) path += `L${point(lastX, lastY)}`;
      penX = down ? lastX : across;
      penY = down ? lastY : up;
      down = true;
      least = -Infinity;
      most = Infinity;
    }
    least = Math.max(least, (up - penY - STRAY) / Math.abs(across - penX));
    most = Math.min(most, (up - penY + STRAY) / Math.abs(across - penX));
    lastX = across;
    lastY = up;
  }
  return path;
}

function outline(series, X, Y) {
  const { kind, x, y, low } = series;
  if (kind === "line") return line(series, X, Y);
  const present = (k) => known(x[k]) && known(y[k]) && (!low || known(low[k]));
  const places = [...x.keys()].filter(present);
  const each = (piece) => places.map(piece).join("");
  const at = (k, values = y) => point(X(x[k]), Y(values[k]));
  if (kind === "steps") {
    return each((k) => `${present(k - 1) ? "L" : "M"}${at(k)}H${tenths(X(x[k + 1] ?? x[k]))}`);
  }
  if (kind === "dots") {
    const marker = MARKERS[series.style % MARKERS.length](places.length > 120 ? 1.7 : 2.8);
    return each((k) => `M${at(k)}${marker}`);
  }
  if (kind === "bars") {
    const [half, floor] = [barWidth(series) / 2, tenths(Y(0))];
    return each((k) => `M${tenths(X(x[k] - half))} ${floor}V${tenths(Y(y[k]))}H${tenths(X(x[k] + half))}V${floor}z`);
  }
  // A band, in one piece for each stretch on which it is known.
  const stretches = [];
  for (const k of places) present(k - 1) ? stretches[stretches.length - 1].push(k) : stretches.push([k]);
  const around = (ks) => [...ks.map((k) => at(k)), ...ks.map((k) => at(k, low)).reverse()];
  return stretches.map((ks) => `M${around(ks).join("L")}z`).join("");
}

function look({ kind, colour, style, thin, pinned }) {
  if (kind === "dots") return { fill: colour, "fill-opacity": 0.85 };
  if (kind === "bars" || kind === "band") return { fill: colour, "fill-opacity": kind === "bars" ? 0.55 : 0.24 };
  return {
    fill: "none",
    stroke: colour,
    "stroke-linejoin": "round",
    "stroke-width": thin ? 1 : pinned ? 5 : 2.3,
    "stroke-dasharray": thin || pinned ? "none" : DASHES[style % DASHES.length] || "none",
    "stroke-opacity": thin ? 0.5 : pinned ? 0.25 : 1,
  };
}

function swatch(series) {
  const box = "M5 1h18v10H5z";
  const dot = `M14 6${MARKERS[series.style % MARKERS.length](3.2)}`;
  const d = { dots: dot, bars: box, band: box }[series.kind] ?? "M0 6h28";
  return plan("svg", { viewBox: "0 0 28 12", class: "epi-swatch", "aria-hidden": true }, plan("path", { d, ...look(series) }));
}

// The same plan comes back for as long as the entries are the same.
function legend(panel, layout) {
  const entries = panel.series.filter((series) => series.x && series.label);
  const key = entries.map((one) => `${one.label} ${one.kind} ${one.colour} ${one.style} ${one.thin} ${one.pinned}`).join("\n");
  if (layout.legend?.key !== key) {
    const items = entries.map((series) => plan("li", {}, swatch(series), series.label));
    layout.legend = { key, plan: plan("ul", { class: "epi-legend" }, ...items) };
  }
  return layout.legend.plan;
}

// A label in one line or, if that is longer than `room` pixels, in two.
function folded(words, room) {
  const spaces = [...words.matchAll(/ /g)].map((space) => space.index);
  if (LETTER * words.length <= room || !spaces.length) return [words];
  const [middle] = spaces.sort((a, b) => Math.abs(2 * a - words.length) - Math.abs(2 * b - words.length));
  return [words.slice(0, middle), words.slice(middle + 1)];
}

const label = (x, y, anchor, words, more) =>
  plan("text", { x: tenths(x), y: tenths(y), "text-anchor": anchor, ...more }, words);

// The attributes that narrow a label which would otherwise be cut off.
const narrowed = (words, room) => (0.95 * LETTER * words.length > room ? { textLength: room - 2, lengthAdjust: "spacingAndGlyphs" } : {});

// Where everything but the series goes, given each panel's [width, height]. Panels share their
// left margin, of at least `leastMargin`, so that a day is in the same place in each.
function layOut(panels, sizes, leastMargin) {
  const upTicks = panels.map((panel, k) => ticks(panel.y, sizes[k][1] < 150 ? 3 : sizes[k][1] < 220 ? 4 : 6));
  const titles = panels.map((panel, k) => folded(axisLabel(panel.y), sizes[k][1]));
  const margins = upTicks.map((marks, k) => 14 + 14 * titles[k].length + 7.5 * Math.max(3, ...marks.map(([, words]) => words.length)));
  return panels.map((panel, k) => {
    const [width, height] = sizes[k];
    const box = { width, height, left: Math.max(leastMargin, ...margins), right: width - 16, top: 9, bottom: height - 40 };
    const scaled = { ...box, X: scale(panel.x, box.left, box.right), Y: scale(panel.y, box.bottom, box.top) };
    return { ...scaled, axes: drawAxes(panel, scaled, upTicks[k], titles[k]), shapes: new WeakMap() };
  });
}

function drawAxes(panel, { width, height, left, right, top, bottom, X, Y }, upTicks, title) {
  const longest = Math.max(0, ...(panel.x.names ?? []).map((name) => name.length));
  const count = longest ? (right - left) / (LETTER * longest + 4) : Math.max(3, Math.min(9, (right - left) / 60));
  const acrossTicks = ticks(panel.x, Math.max(1, count));
  const inside = (x, words) => Math.min(x, Math.max(width / 2, width - (LETTER * words.length) / 2));
  const middle = Math.max((top + bottom) / 2, (LETTER * Math.max(...title.map((words) => words.length))) / 2);
  const grid = upTicks.map(([at]) => `M${point(left, Y(at))}H${right}`).join("");
  const notches = acrossTicks.map(([at]) => `M${point(X(at), bottom)}v4`).join("");
  const across = axisLabel(panel.x);
  return plan("g", {},
    plan("path", { class: "epi-grid", d: grid }),
    plan("path", { class: "epi-axis", d: `M${left} ${top}V${bottom}H${right}${notches}` }),
    plan("g", {}, ...upTicks.map(([at, words]) => label(left - 6, Y(at) + 4, "end", words))),
    plan("g", {}, ...acrossTicks.map(([at, words]) => label(inside(X(at), words), bottom + 17, "middle", words))),
    label(inside((left + right) / 2, across), height - 5, "middle", across, narrowed(across, width)),
    ...title.map((words, k) => label(-Math.min(middle, height / 2), 12 + 14 * k, "middle", words, { transform: "rotate(-90)", ...narrowed(words, height) })),
  );
}

// A labelled level or mark. `order` counts the marks, whose labels go one below another.
function drawRule(series, order, { left, right, top, bottom, X, Y }) {
  const level = series.kind === "level";
  const at = tenths((level ? Y : X)(series.at));
  const early = at < (left + right) / 2;
  const words = level
    ? label(right - 3, at < top + 16 ? at + 14 : at - 5, "end", series.label)
    : label(at + (early ? 5 : -5), top + 12 + 14 * (order % 3), early ? "start" : "end", series.label);
  const d = level ? `M${left} ${at}H${right}` : `M${at} ${top}V${bottom}`;
  return plan("g", {}, plan("path", { class: "epi-rule", d }), words);
}

function drawPanel(panel, layout) {
  const { width, height, left, right, top, bottom, X, Y, shapes } = layout;
  const marks = panel.series.filter((series) => series.kind === "mark");
  const drawn = panel.series.map((series) => {
    if (!series.x) return drawRule(series, marks.indexOf(series), layout);
    if (series.kind === "line") return plan("path", { class: "epi-series", d: outline(series, X, Y), ...look(series) });
    // Data do not move with a slider, so their shape is kept for as long as the axes are.
    if (!shapes.has(series)) shapes.set(series, plan("path", { class: "epi-series", d: outline(series, X, Y), ...look(series) }));
    return shapes.get(series);
  });
  const [x, y, across, up] = [left - 4, top - 4, right - left + 8, bottom - top + 7];
  // An inner svg clips what leaves the axes.
  const clipped = { x, y, width: across, height: up, viewBox: `${x} ${y} ${across} ${up}`, overflow: "hidden" };
  return plan("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": true }, layout.axes, plan("svg", clipped, ...drawn));
}

// Returns a function from panels and their sizes to their plans, which lays each set of axes
// out only once. Its `layouts` are those of the last call. The left margin never narrows,
// so that curves do not jump sideways as an axis's numbers grow shorter and longer.
function panelPainter() {
  const made = new Map();
  function drawPanels(panels, sizes) {
    const axes = JSON.stringify([sizes, panels.map(({ x, y }) => [x, y])]);
    const margin = drawPanels.layouts?.[0].left ?? 0;
    if (made.get(axes)?.[0].left !== margin) made.set(axes, layOut(panels, sizes, margin));
    drawPanels.layouts = made.get(axes);
    return panels.flatMap((panel, k) => [legend(panel, drawPanels.layouts[k]), drawPanel(panel, drawPanels.layouts[k])]);
  }
  return drawPanels;
}
