/** Random decisions. The same seed always gives the same ones. */
export class Choices {
  #state;

  constructor(seed) {
    this.#state = Math.imul(seed, 0x2c1b3c6d);
  }

  /** 32 random bits: a counter, scrambled by the last step of MurmurHash3. */
  bits() {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  }

  between(min, max) {
    return min + (this.bits() % (max - min + 1));
  }

  chance(percent) {
    return this.between(0, 99) < percent;
  }

  pick(list) {
    return list[this.between(0, Math.max(list.length - 1, 0))];
  }

  times(min, max, make) {
    return Array.from({ length: this.between(min, max) }, (_, at) => make(at));
  }

  /** Takes `[weight, make]` pairs. A maker that gives nothing is dropped, and another is tried. */
  weighted(...options) {
    for (let left = options.filter(([weight]) => weight > 0); left.length > 0; ) {
      let ticket = (this.bits() / 2 ** 32) * left.reduce((total, [weight]) => total + weight, 0);
      const chosen = left.find(([weight]) => {
        ticket -= weight;
        return ticket < 0;
      });
      const made = chosen[1]();
      if (made !== undefined) return made;
      left = left.filter((option) => option !== chosen);
    }
  }
}
