// The Dormand-Prince (1980) method: Runge-Kutta steps of order 5, each as long as the tolerance
// allows, with a curve of order 4 through each step for the times in between.

const TOLERANCE = 1e-8; // the error allowed in each step, as a share of each compartment
const FIRST_STEP = 1e-2;
const SHORTEST_STEP = 1e-13; // as a share of the day
const HOP = 1e-11; // and so is this

// `slope(state, day, constants, out)` writes the derivatives into `out`. Nothing is allocated
// while stepping, since a phone's garbage collector would make the slider stutter.
class Stepper {
  constructor(slope, size) {
    this.slope = slope;
    const blank = () => new Float64Array(size);
    this.slopes = { k1: blank(), k2: blank(), k3: blank(), k4: blank(), k5: blank(), k6: blank(), k7: blank() };
    this.state = blank();
    this.before = blank(); // the state a step ago, or the one being tried
    this.bulge = blank();
  }

  // Starts afresh. No part of the state need be accurate below its entry in `floors`.
  restart(state, day, constants, floors) {
    this.state.set(state);
    this.day = day;
    this.constants = constants;
    this.floors = floors;
    this.length = FIRST_STEP; // of the next step to try
    this.taken = 0; // the length of the last step, or 0 if it failed
    this.slope(this.state, day, constants, this.slopes.k1);
  }

  // Tries one step of at most `longest` days towards `end`, and says whether it was good enough.
  step(end, longest) {
    const { slopes, state, before: trial, day } = this;
    if (this.taken) { // this step begins on the slope that the last one ended on
      const spare = slopes.k1;
      slopes.k1 = slopes.k7;
      slopes.k7 = spare;
    }
    const length = Math.min(this.length, longest, end - day);
    this.stages(length);
    const error = this.error(length);
    this.length = length * (Number.isNaN(error) ? 0.2 : Math.min(5, Math.max(0.2, 0.9 * error ** -0.2)));
    this.taken = error <= 1 ? length : 0;
    if (!this.taken) return false;
    this.state = trial;
    this.before = state;
    this.day = length === end - day ? end : day + length;
    return true;
  }

  get stuck() {
    return this.length < SHORTEST_STEP * Math.max(this.day, 1);
  }

  // No step is short enough to cross a jump into an empty compartment, so skip that instant.
  // Being stuck again straight afterwards means that it was no jump.
  hop(end) {
    const hop = HOP * Math.max(this.day, 1);
    if (this.day < this.hopped + 1e3 * hop) return false;
    this.hopped = this.day;
    this.restart(this.state, Math.min(this.day + hop, end), this.constants, this.floors);
    return true;
  }

  // Writes into `out` the state on a day within the step just taken.
  within(day, out) {
    const { state, before, taken, bulge } = this;
    const { k1, k7 } = this.slopes;
    const toGo = (this.day - day) / taken;
    const done = 1 - toGo;
    for (let i = 0; i < out.length; i++) {
      const change = state[i] - before[i];
      const early = taken * k1[i] - change;
      const late = change - taken * k7[i] - early;
      out[i] = before[i] + done * (change + toGo * (early + done * (late + toGo * bulge[i])));
    }
    return out;
  }

  // Takes the slope at six more points of a step of `h` days. The last is the state being tried.
  // The sums are written out, since a loop over a table of their weights is much slower.
  stages(h) {
    const { slope, state: y, before: trial, day, constants } = this;
    const { k1, k2, k3, k4, k5, k6, k7 } = this.slopes;
    const size = y.length;
    for (let i = 0; i < size; i++) trial[i] = y[i] + h * (1 / 5 * k1[i]);
    slope(trial, day + 1 / 5 * h, constants, k2);
    for (let i = 0; i < size; i++) trial[i] = y[i] + h * (3 / 40 * k1[i] + 9 / 40 * k2[i]);
    slope(trial, day + 3 / 10 * h, constants, k3);
    for (let i = 0; i < size; i++) trial[i] = y[i] + h * (44 / 45 * k1[i] - 56 / 15 * k2[i] + 32 / 9 * k3[i]);
    slope(trial, day + 4 / 5 * h, constants, k4);
    for (let i = 0; i < size; i++) {
      trial[i] = y[i] + h * (19372 / 6561 * k1[i] - 25360 / 2187 * k2[i] + 64448 / 6561 * k3[i] - 212 / 729 * k4[i]);
    }
    slope(trial, day + 8 / 9 * h, constants, k5);
    for (let i = 0; i < size; i++) {
      trial[i] = y[i] + h * (9017 / 3168 * k1[i] - 355 / 33 * k2[i] + 46732 / 5247 * k3[i] + 49 / 176 * k4[i] - 5103 / 18656 * k5[i]);
    }
    slope(trial, day + h, constants, k6);
    for (let i = 0; i < size; i++) {
      trial[i] = y[i] + h * (35 / 384 * k1[i] + 500 / 1113 * k3[i] + 125 / 192 * k4[i] - 2187 / 6784 * k5[i] + 11 / 84 * k6[i]);
    }
    slope(trial, day + h, constants, k7);
  }

  // The worst error of the step being tried, as a share of what is allowed. The same slopes give
  // the `bulge` of the curve through the step.
  error(h) {
    const { state, before: trial, floors, bulge } = this;
    const { k1, k3, k4, k5, k6, k7 } = this.slopes;
    let worst = 0;
    for (let i = 0; i < state.length; i++) {
      const error = h * (71 / 57600 * k1[i] - 71 / 16695 * k3[i] + 71 / 1920 * k4[i]
        - 17253 / 339200 * k5[i] + 22 / 525 * k6[i] - 1 / 40 * k7[i]);
      const allowed = floors[i] + TOLERANCE * Math.max(Math.abs(state[i]), Math.abs(trial[i]));
      worst = Math.max(worst, Math.abs(error) / allowed);
      bulge[i] = h * (-12715105075 / 11282082432 * k1[i] + 87487479700 / 32700410799 * k3[i]
        - 10690763975 / 1880347072 * k4[i] + 701980252875 / 199316789632 * k5[i]
        - 1453857185 / 822651844 * k6[i] + 69997945 / 29380423 * k7[i]);
    }
    return worst;
  }
}
