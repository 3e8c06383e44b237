// The Runge-Kutta method of Tsitouras (2011): steps of order 5, each as long as the tolerance
// allows, with a curve of order 4 through each step for the times in between.

const TOLERANCE = 1e-8; // the error allowed in each step, as a share of each compartment
const FIRST_STEP = 1e-2;
const SHORTEST_STEP = 1e-13; // as a share of the day

// A step begins with the slope k1, and takes six more, k2 to k7. Each row says how far into the
// step one is taken, and how the slopes before it are weighed to get there. The last row gives the
// state that the step ends on.
const STAGES = [
  [0.161, [0.161]],
  [0.327, [-0.008480655492356989, 0.335480655492357]],
  [0.9, [2.8971530571054935, -6.359448489975075, 4.3622954328695815]],
  [0.9800255409045097, [5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525]],
  [1, [5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383]],
  [1, [0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774]],
];
// The weights that give the step's error, and the bulge of the curve through it.
const ERROR = [
  -0.001780011052225777, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629,
  0.5823571654525552, -0.45808210592918697, 1 / 66,
];
const BULGE = [-1.0530884977290216, 0.1017, 2.490627285651253, -16.548102889244902, 47.37952196281928, -34.87065786149661, 2.5];

// The arithmetic of a step, written for one model. That is quicker than one stepper for all, since
// its arrays are always the same ones. `slope` is the body of a function that fills `out`.
// The step goes from the state `y` to `x`, and `span` holds its first day and its length.
function arithmetic(slope, size, constants) {
  // The last compartments may change only by transfers, as the vaccinated do, and need no steps.
  let moving = size;
  while (slope.includes(`out[${moving - 1}] = 0;`)) moving--;
  const each = (line) => `for (let i = 0; i < ${moving}; i++) { ${line} }`;
  const weighed = (weights) => weights.map((weight, n) => `${weight} * k${n + 1}[i]`).join(" + ");
  const stages = STAGES.map(([share, weights], n) => `
    ${each(`x[i] = y[i] + h * (${weighed(weights)});`)}
    slopeAt(span[0] + ${share} * h, k${n + 2});`);
  return new Function(`"use strict";
    const blank = (count = ${size}) => new Float64Array(new ArrayBuffer(8 * count)); // these never move in memory
    const x = blank(), y = blank(), floors = blank(), p = blank(${constants}), span = blank(2);
    const k1 = blank(), k2 = blank(), k3 = blank(), k4 = blank(), k5 = blank(), k6 = blank(), k7 = blank();

    function slopeAt(t, out) { ${slope} }

    // Tries the step, and returns its worst error, as a share of what is allowed.
    function attempt() {
      const h = span[1];
      ${stages.join("")}
      let worst = 0;
      ${each(`
        const allowed = floors[i] + ${TOLERANCE} * Math.max(Math.abs(y[i]), Math.abs(x[i]));
        worst = Math.max(worst, Math.abs(${weighed(ERROR)}) / allowed);`)}
      return h * worst;
    }

    // The next step begins on the state and the slope that this one ended on.
    function advance() {
      ${each(`y[i] = x[i]; k1[i] = k7[i];`)}
    }

    // The state when a share of the step is still to go.
    function within(toGo, out) {
      const h = span[1], done = 1 - toGo;
      ${each(`
        const change = x[i] - y[i], early = h * k1[i] - change, late = change - h * k7[i] - early;
        out[i] = y[i] + done * (change + toGo * (early + done * (late + toGo * h * (${weighed(BULGE)}))));`)}
      return out;
    }
    return { x, y, p, span, floors, k1, k7, attempt, advance, within };`)();
}

// Steps one model, run after run. Nothing is allocated while stepping, since a phone's garbage
// collector would make the slider stutter.
class Stepper {
  constructor(slope, size, constants) {
    this.sums = arithmetic(slope, size, constants);
    this.day = this.length = this.taken = NaN;
  }

  // The state on `day`, and the slopes there.
  get state() {
    return this.taken ? this.sums.x : this.sums.y;
  }

  get slopes() {
    return this.taken ? this.sums.k7 : this.sums.k1;
  }

  // Starts afresh. No part of the state need be accurate below its entry in `floors`.
  restart(state, slopes, day, constants, floors) {
    this.sums.y.set(state);
    this.sums.x.set(state);
    this.sums.k1.set(slopes);
    this.sums.p.set(constants);
    this.sums.floors.set(floors);
    this.day = day;
    this.length = FIRST_STEP; // of the next step to try
    this.taken = 0; // the length of the last step, or 0 if it failed
  }

  // Tries one step of at most `longest` days towards `end`, and says whether it was good enough.
  step(end, longest) {
    const { sums, day } = this;
    if (this.taken) sums.advance();
    const length = Math.min(this.length, longest, end - day);
    sums.span[0] = day;
    sums.span[1] = length;
    const error = sums.attempt();
    // The error grows as the length's fifth power. A fourth root steers as well, and is quicker.
    this.length = length * (Number.isNaN(error) ? 0.2 : Math.min(5, Math.max(0.2, 0.88 / Math.sqrt(Math.sqrt(error)))));
    this.taken = error <= 1 ? length : 0;
    if (!this.taken) return false;
    this.day = length === end - day ? end : day + length;
    return true;
  }

  get stuck() {
    return this.length < SHORTEST_STEP * Math.max(this.day, 1);
  }

  // Brings `out`, which holds a state since the restart, to a day within the step just taken.
  within(day, out) {
    return this.sums.within((this.day - day) / this.taken, out);
  }
}
