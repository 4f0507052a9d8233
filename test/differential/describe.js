/** Tells apart all that JavaScript can: -0 from 0, and a bigint from a number. */
export function describeValue(value) {
  if (ArrayBuffer.isView(value)) return `[${Array.from(value, describeValue).join(" ")}]`;
  if (typeof value === "string") return JSON.stringify(value);
  return Object.is(value, -0) ? "-0" : `${value}${typeof value === "bigint" ? "n" : ""}`;
}

export function describeOutcome({ result, code, line }, buffers) {
  const ending = code ? `${code} at line ${line}` : `gives ${describeValue(result)}`;
  return `${ending}, leaving ${buffers.map(describeValue).join(" ")}`;
}
