/** Each takes its node, and then its operands' values. */
import { BYTE_BUILTINS } from "./bytes.js";
import { convert } from "./numbers.js";
import { TEXT_BUILTINS } from "./text.js";

function extreme(name, type, values) {
  const converted = values.map((value) => convert(value, type));
  if (type.kind === "float") return Math[name](...converted);
  return converted.reduce((best, value) => (value < best === (name === "min") ? value : best));
}

export const BUILTINS = {
  ...TEXT_BUILTINS,
  ...BYTE_BUILTINS,
  min: ({ type }, ...values) => extreme("min", type, values),
  max: ({ type }, ...values) => extreme("max", type, values),
  clamp: ({ type }, value, low, high) => extreme("min", type, [extreme("max", type, [value, low]), high]),
  abs({ type }, value) {
    if (type.kind === "float") return Math.abs(value);
    const signed = BigInt.asIntN(type.bits, value);
    return convert(signed < 0n ? -signed : signed, type);
  },
};
