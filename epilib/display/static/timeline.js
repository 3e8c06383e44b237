// When things happen in a run. This follows epilib/solving/timeline.py step by step, and takes its
// limits from there.

// `model` is from `portable`, and `timing` holds its compiled formulas. `values` has a number for
// each parameter, though one that is given as Steps ignores it.
class Timeline {
  constructor(model, timing, values, end, refuse) {
    Object.assign(this, { model, timing, values, end, refuse, limits: model.limits });
    this.gap = Math.min(Math.max(end / this.limits.MOST_LOOKS, this.limits.SEARCH_GAP), this.limits.WIDEST_GAP);
    this.edges = [0, end];
    this.add(this.stepsDays());
    if (model.cycles.length) this.add(this.stretches().flatMap(([left, right]) => this.cycleDays(left, right)));
    this.add(this.stretches().flatMap(([left, right]) => this.switchDays(left, right)));
    this.bends = new Set(model.searched ? this.sharpBends() : []);
    this.transfers = model.transfers.length ? this.transferDays() : new Map();
    this.add([...this.bends, ...this.transfers.keys()]);
  }

  // The parameters' values on one day.
  valuesOn(day) {
    if (!this.model.steps.length) return this.values;
    const values = [...this.values];
    for (const { place, days, levels, every } of this.model.steps) {
      const within = every ? day % every : day;
      const next = days.findIndex((each) => each > within);
      values[place] = levels[(next < 0 ? days.length : next) - 1];
    }
    return values;
  }

  // Those values, and then the positions of the switches.
  constantsOn(day) {
    const values = this.valuesOn(day);
    return values.concat(this.timing.positions([], day, values, []));
  }

  // Each [left, right, the most days that a step may take] between which no rate jumps.
  stretches() {
    let inBend = false;
    return this.edges.slice(1).map((right, k) => {
      if (this.bends?.has(this.edges[k])) inBend = !inBend;
      const stride = inBend ? this.gap / 2 : this.limits.LONGEST_STRIDE;
      return [this.edges[k], right, this.model.searched ? stride : Infinity];
    });
  }

  rounded(day) {
    return +day.toFixed(this.limits.DECIMALS);
  }

  add(days) {
    if (!days.length) return;
    const inside = days.map((day) => this.rounded(day)).filter((day) => day > 0 && day < this.end);
    this.edges = [...new Set([...this.edges, ...inside])].sort((a, b) => a - b);
  }

  repeats(what, first, period) {
    const most = this.limits.MOST_REPEATS;
    if (!(period > 0 && period < Infinity && this.end / period <= most)) this.refuse("period", { what, most, period });
    return Array.from({ length: Math.trunc((this.end - first) / period) + 2 }, (_, k) => first + k * period);
  }

  stepsDays() {
    return this.model.steps.flatMap(({ place, days, every }) => {
      const starts = every ? this.repeats(this.model.parameters[place], 0, every) : [0];
      return starts.flatMap((start) => days.map((day) => start + day));
    });
  }

  cycleDays(left, right) {
    const lines = this.timing.cycles([], 0, this.valuesOn((left + right) / 2), []);
    return this.model.cycles.flatMap((name, k) => {
      const [offset, slope, period] = lines.slice(3 * k);
      if (slope === 0) return [];
      const length = period / Math.abs(slope);
      const zero = -offset / slope;
      const days = this.repeats(name, zero - length * Math.floor(zero / length), length);
      return days.filter((day) => day > left && day < right);
    });
  }

  switchDays(left, right) {
    const lines = this.timing.steps([], 0, this.constantsOn((left + right) / 2), []);
    const days = Array.from({ length: lines.length / 2 }, (_, k) => -lines[2 * k] / lines[2 * k + 1]);
    return days.filter((day) => day > left && day < right);
  }

  // For each day that has any, the places of its transfers in `model.transfers`.
  transferDays() {
    const firsts = this.timing.first([], 0, this.valuesOn(0), []);
    const periods = this.timing.every([], 0, this.valuesOn(0), []);
    const transfers = new Map();
    this.model.transfers.forEach(({ place, label, repeats }, k) => {
      if (!(firsts[k] >= 0 && firsts[k] < Infinity)) {
        this.refuse("schedule", { flow: this.model.flows[place].text, day: firsts[k] });
      }
      const days = repeats ? this.repeats(label, firsts[k], periods[k]) : [firsts[k]];
      for (const day of days.map((each) => this.rounded(each))) {
        if (day <= this.end) transfers.set(day, [...(transfers.get(day) ?? []), k]);
      }
    });
    return transfers;
  }

  // The days on which the rates start, and then stop, changing sharply.
  sharpBends() {
    const gaps = Math.ceil(this.end / this.gap);
    const sharp = new Uint8Array(gaps + 2);
    for (const curve of this.formulaCurves(gaps)) {
      const faint = this.limits.FAINT * curve.reduce((top, value) => Math.max(top, Math.abs(value)), 0);
      for (let k = 1; k < gaps; k++) {
        const height = Math.max(Math.abs(curve[k - 1]), Math.abs(curve[k]), Math.abs(curve[k + 1]));
        const bend = Math.abs(curve[k - 1] - 2 * curve[k] + curve[k + 1]);
        if (bend > this.limits.SHARP * height + faint) sharp[k] = sharp[k + 1] = 1; // the gaps on each side
      }
    }
    const days = [];
    for (let k = 0; k <= gaps; k++) if (sharp[k] !== sharp[k + 1]) days.push(this.rounded((k * this.end) / gaps));
    return days;
  }

  formulaCurves(gaps) {
    const curves = [];
    const row = [];
    for (const [left, right] of this.stretches()) {
      const constants = this.constantsOn((left + right) / 2);
      for (let k = Math.ceil((left * gaps) / this.end); k <= (right * gaps) / this.end; k++) {
        this.timing.pulses([], (k * this.end) / gaps, constants, row);
        for (let n = 0; n < row.length; n++) {
          (curves[n] ??= new Float64Array(gaps + 1))[k] = Number.isFinite(row[n]) ? row[n] : 0;
        }
      }
    }
    return curves;
  }
}
