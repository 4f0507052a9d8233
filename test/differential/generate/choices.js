import { Choices as Decisions } from "../../support/choices.js";
import { BOOL, F32 } from "../types.js";

const FLOAT_EDGES = [
  ...[0, 0.1, 0.5, 1, 1.5, 127.5, 128, 255.9, 256, 32768, 65535.5, 2 ** 24 + 1, 2 ** 31 - 0.5, 2 ** 31, 2 ** 32],
  ...[2 ** 53, 2 ** 63, 2 ** 64, 2 ** -149, 2 ** -126, 3.4028234663852886e38, Number.MIN_VALUE, Number.MAX_VALUE],
  ...[Infinity, Number.NaN],
];

export class Choices extends Decisions {
  /** A value of a scalar type, often at one of its edges. */
  edge(type) {
    if (type === BOOL) return BigInt(this.between(0, 1));
    if (type.kind === "float") {
      const size = this.chance(50) ? this.pick(FLOAT_EDGES) : this.between(0, 9999) / 7;
      const value = this.chance(35) ? -size : size;
      return type === F32 ? Math.fround(value) : value;
    }
    const nearby = (centre) => centre + BigInt(this.between(-1, 1));
    const bit = () => 1n << BigInt(this.between(0, type.bits - 1));
    const value = this.weighted(
      [4, () => BigInt(this.between(-2, 9))],
      [3, () => nearby(this.pick([type.least, type.most]))],
      [2, () => nearby(bit())],
      // Half-way between two floats, where rounding twice shows.
      [1, () => nearby(bit() * ((1n << 24n) + 1n))],
      [2, () => (BigInt(this.bits()) << 32n) | BigInt(this.bits())],
    );
    return type.isSigned ? BigInt.asIntN(type.bits, value) : BigInt.asUintN(type.bits, value);
  }
}
