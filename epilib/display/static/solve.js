// A declared model, solved in the browser. It follows epilib/solving/integration.py: restart at
// every jump, follow infection however low it falls, and refuse what Python refuses, in its words.

const MOST_STEPS = 400000; // more would freeze the page
const HOP = 1e-11; // the share of the day that is skipped at a jump
const VISIBLE = 0.001; // a gap of this share of a compartment's highest value can be seen

// A reason that the reader can act on, shown in place of the plot.
class Unsolvable extends Error {}

const sum = (values) => values.reduce((a, b) => a + b, 0);

// Each function is `(state, day, constants, out)`, and fills and returns `out`.
const compiled = (body) => new Function("x", "t", "p", "out", body);
const allCompiled = (bodies) => Object.fromEntries(Object.entries(bodies).map(([job, body]) => [job, compiled(body)]));

// A number as Python's format "g" writes it.
function general(value) {
  if (!Number.isFinite(value)) return String(value).toLowerCase().replace("infinity", "inf");
  const [digits, power] = value.toExponential(5).split("e").map(Number);
  if (power >= -4 && power < 6) return String(+value.toPrecision(6));
  return `${digits}e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
}

// One run of a model, at one setting of its parameters.
class Run {
  constructor(model, code, values, end) {
    Object.assign(this, { model, code, limits: model.limits, size: model.compartments.length });
    this.timeline = new Timeline(model, code.timing, values, end, this.refuse.bind(this));
    this.first = this.checkedStart();
    this.state = Float64Array.from(this.first);
    this.stepper = code.stepper;
    this.steps = 0;
    this.days = [];
    this.columns = [];
    this.row = [];
    this.seen = Float64Array.from([...this.first, ...this.first]);
  }

  refuse(reason, details) {
    const fill = (_, name, isNumber) => (isNumber ? general(details[name]) : details[name]);
    throw new Unsolvable(this.model.refusals[reason].replace(/\{(\w+)(:g)?\}/g, fill));
  }

  refuseFlow(place, rate, day, constants) {
    const { text, uses } = this.model.flows[place];
    const values = uses.map((k) => `${this.model.parameters[k]}=${general(constants[k])}`).join(", ");
    this.refuse(Number.isFinite(rate) ? "negative" : "undefined", { flow: text, day, values: values || `t=${general(day)}` });
  }

  checkShares(values) {
    for (const group of this.model.shares) {
      const total = sum(group.map((k) => values[k]));
      const names = group.map((k) => this.model.parameters[k]).join(" + ");
      if (total > 1 + this.limits.ROUNDING) this.refuse("shares", { names, total });
    }
  }

  checkedStart() {
    const values = this.timeline.valuesOn(0);
    this.checkShares(values);
    const worked = this.code.start([], 0, values, []);
    const hair = this.limits.ROUNDING * Math.max(...worked.map(Math.abs));
    const first = worked.map((value) => (value < 0 && value > -hair ? 0 : value));
    const wrong = first.findIndex((value) => !(value >= 0 && value < Infinity));
    if (wrong >= 0) {
      this.refuse("initial", { name: this.model.compartments[wrong], formula: this.model.starts[wrong], value: first[wrong] });
    }
    if (!sum(first)) this.refuse("nobody");
    return first;
  }

  // Records the state at each of `times`. With `everyStep`, so are the solver's own steps where
  // the curves bend, so that no peak hides between two times.
  follow(times, everyStep) {
    this.next = 0; // the place in `times` of the next to record
    this.highest = everyStep ? Float64Array.from(this.first) : null;
    this.arrive(0, times);
    for (const [left, right, stride] of this.timeline.stretches()) {
      this.restart(left, right);
      this.cross(left, right, stride, times);
      this.arrive(right, times);
    }
  }

  // Makes the day's transfers, so that its row shows the state after them.
  arrive(day, times) {
    const due = this.timeline.transfers.get(day);
    if (due) this.transfer(due, day);
    const wanted = times[this.next] <= day + this.limits.INSTANT * Math.max(day, 1);
    if (wanted) this.record(times[this.next], this.state, this.timeline.valuesOn(times[this.next++]));
    else if (due && this.highest) this.record(day, this.state, this.timeline.valuesOn(day));
  }

  transfer(due, day) {
    const { model, state } = this;
    const values = this.timeline.valuesOn(day);
    const amounts = this.code.amounts(state, day, values, []);
    const leaving = new Float64Array(this.size);
    for (const k of due) {
      const { place, source } = model.transfers[k];
      if (!(amounts[k] >= 0 && amounts[k] < Infinity)) this.refuseFlow(place, amounts[k], day, values);
      if (source !== null) leaving[source] += amounts[k];
    }
    const wrong = leaving.findIndex((wanted, i) => wanted > state[i] * (1 + this.limits.ROUNDING));
    if (wrong >= 0) {
      this.refuse("transfer", { day, name: model.compartments[wrong], wanted: leaving[wrong], held: state[wrong] });
    }
    leaving.forEach((amount, i) => { state[i] = Math.max(state[i] - amount, 0); });
    for (const k of due) for (const i of model.transfers[k].gainers) state[i] += amounts[k];
  }

  // Checks every rate on the first day of a stretch, and sets the stepper going.
  restart(left, right) {
    const { model, limits, state } = this;
    const constants = (this.constants = this.timeline.constantsOn((left + right) / 2));
    this.checkShares(constants);
    this.everyone = sum(state.subarray(0, this.size));
    const probe = state.map((value) => value + limits.PROBE * this.everyone);
    this.code.rates(probe, left, constants, []).forEach((rate, place) => {
      const slack = !model.flows[place].net ? limits.SLACK : left === 0 ? limits.BIRTH_SLACK : Infinity;
      if (!(Number.isFinite(rate) && rate >= -slack * this.everyone)) this.refuseFlow(place, rate, left, constants);
    });
    this.checkComputable(state, left, constants, left, right);
    const slopes = this.code.slope(state, left, constants, new Float64Array(state.length));
    const present = (value, i) => value > Math.max(slopes[i] * TOLERANCE, 0);
    const small = Math.min(limits.SMALL_SHARE * sum(state), ...state.filter(present));
    const floor = Math.max(small * TOLERANCE, limits.SHALLOWEST);
    const floors = state.map((value, i) => (model.followed[i] && present(value, i) ? limits.DEEPEST : floor));
    this.stepper.restart(state, slopes, left, constants, floors);
  }

  checkComputable(state, day, constants, start, end) {
    const wrong = this.code.rates(state, day, constants, []).findIndex((rate) => !Number.isFinite(rate));
    if (wrong >= 0) this.refuse("incalculable", { flow: this.model.flows[wrong].text, start, end });
  }

  // Steps to the end of a stretch, looking at each of `times` and, if a flow may turn backwards,
  // at the further times that Python checks.
  cross(left, right, stride, times) {
    const { stepper, state, constants } = this;
    const last = right - this.limits.INSTANT * Math.max(right, 1);
    const { doubtful, checkGap } = this.model;
    let nextCheck = doubtful.length ? (Math.floor(left / checkGap) + 1) * checkGap : Infinity;
    while (stepper.day < right) {
      if (++this.steps > MOST_STEPS) this.refuse("stiff");
      if (stepper.stuck && !(this.model.searched && this.hop(right))) this.giveUp(left, right);
      if (!stepper.step(right, stride)) continue;
      for (let day; (day = Math.min(times[this.next] ?? Infinity, nextCheck)) <= Math.min(stepper.day, last); ) {
        this.check(day, stepper.within(day, state));
        if (day === nextCheck) nextCheck += checkGap;
        if (day === times[this.next]) this.record(times[this.next++], state, constants);
      }
      if (this.highest && stepper.day < last && this.bendsVisibly()) this.record(stepper.day, stepper.state, constants);
    }
    state.set(stepper.state);
    this.check(right, state);
  }

  // No step is short enough to cross a jump into an empty compartment, so skip that instant.
  // Being stuck again straight afterwards means that it was no jump.
  hop(end) {
    const { constants } = this;
    const { state, day, sums } = this.stepper;
    const hop = HOP * Math.max(day, 1);
    if (day < this.hopped + 1e3 * hop) return false;
    this.hopped = day;
    const after = Math.min(day + hop, end);
    this.stepper.restart(state, this.code.slope(state, after, constants, []), after, constants, sums.floors);
    return true;
  }

  // Names the flow that cannot be computed just ahead, if there is one.
  giveUp(start, end) {
    const { state, slopes, day } = this.stepper;
    const nudge = 1e3 * SHORTEST_STEP * Math.max(day, 1);
    const ahead = state.map((value, i) => value + nudge * (slopes[i] || 0));
    if (ahead.every((value) => Math.abs(value) < this.everyone / SHORTEST_STEP)) {
      this.checkComputable(ahead, day + nudge, this.constants, start, end);
    }
    this.refuse("gave_up", { start, end });
  }

  // Refuses a flow or a compartment that has turned negative, and rounds noise up to zero.
  check(time, state) {
    const { model, limits } = this;
    let overdrawn = -1;
    for (let i = state.length - 1; i >= 0; i--) {
      if (state[i] >= 0) continue;
      if (i < this.size && state[i] < -limits.OVERDRAFT * Math.max(this.everyone, ...state)) overdrawn = i;
      state[i] = 0;
    }
    if (model.doubtful.length) {
      const rates = this.code.rates(state, time, this.constants, (this.rates ??= []));
      for (const place of model.doubtful) {
        if (rates[place] < -limits.ROUNDING * this.everyone) {
          this.refuse("backwards", { flow: model.flows[place].text, day: Math.ceil(time) });
        }
      }
    }
    if (overdrawn >= 0) this.refuse("overdrawn", { name: model.compartments[overdrawn], day: Math.ceil(time) });
  }

  // Whether a straight line from the last row, past the step just taken, would miss a curve.
  // A chord of length L misses a curve by its second derivative times L² / 8.
  bendsVisibly() {
    const { stepper, days, highest } = this;
    const { x, k1, k7 } = stepper.sums;
    const chord = stepper.day + stepper.length - days[days.length - 1];
    const reach = (chord * chord) / (8 * stepper.taken * VISIBLE);
    let bends = false;
    for (let i = 0; i < highest.length; i++) {
      if (x[i] > highest[i]) highest[i] = x[i];
      if (Math.abs(k7[i] - k1[i]) * reach > highest[i]) bends = true;
    }
    return bends;
  }

  // Adds a row to the watched formulas' columns. They see the state, then the compartments on
  // day 0, and then each counter's change since the row before.
  record(day, state, values) {
    const { seen, size, days, columns, row } = this;
    for (let i = 0; i < state.length; i++) {
      const value = Math.max(state[i], 0);
      if (i >= size) seen[state.length + i] = days.length ? Math.max(value - seen[i], 0) : NaN;
      seen[i] = value;
    }
    days.push(day);
    this.code.watch(seen, day, values, row);
    for (let n = 0; n < row.length; n++) (columns[n] ??= []).push(row[n]);
  }
}

// Returns a function from the parameters' values and the times to the `days` and `columns` of a
// run, with the `start` and the parameters' `values` of day 0.
function solver(model) {
  const code = { ...allCompiled(model.code), timing: allCompiled(model.timing) };
  const switches = code.timing.positions([], 0, model.values, []).length;
  code.stepper = new Stepper(model.code.slope, model.followed.length, model.values.length + switches);
  return (values, times, everyStep) => {
    const run = new Run(model, code, values, times[times.length - 1]);
    run.follow(times, everyStep);
    const start = run.first.slice(0, run.size);
    return { days: run.days, columns: run.columns, start, values: run.timeline.valuesOn(0) };
  };
}
