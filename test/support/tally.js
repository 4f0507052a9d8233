/** The running counts of a long run, by where its programs ran. */
export class Tally {
  #counts = new Map();

  add(place, counts) {
    const totals = this.#counts.get(place) ?? {};
    for (const [name, count] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + count;
    this.#counts.set(place, totals);
  }

  total(name) {
    return [...this.#counts.values()].reduce((sum, totals) => sum + (totals[name] ?? 0), 0);
  }

  toString() {
    return JSON.stringify(Object.fromEntries(this.#counts));
  }
}
