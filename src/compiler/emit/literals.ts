import { utf8Bytes } from "../syntax/literals.ts";
import { CHAR, I32, rangeOf, type Type } from "../types.ts";

const ESCAPES: Readonly<Record<string, string>> = {
  "\n": "\\n",
  "\t": "\\t",
  "\r": "\\r",
  '"': '\\"',
  "\\": "\\\\",
  "?": "\\?",
};

/** MSVC limits the length of one piece of a literal. */
const LONGEST_PIECE = 4000;

/** `bytes` has one character per byte. A second `?` is escaped, since two may start a trigraph. */
export function stringLiteral(bytes: string): string {
  if (bytes.length <= LONGEST_PIECE && !/[^ -~]|["\\?]/.test(bytes)) return `"${bytes}"`;
  const pieces: string[] = [];
  for (let at = 0; at < bytes.length || at === 0; at += LONGEST_PIECE) {
    const escaped = bytes
      .slice(at, at + LONGEST_PIECE)
      .replace(
        /[^ -~]|["\\]|(?<=\?)\?/g,
        (byte) => ESCAPES[byte] ?? `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`,
      );
    pieces.push(`"${escaped}"`);
  }
  return pieces.join(" ");
}

/** `bytes` has two characters for each UTF-16 unit. A piece ends after an escape, which would take in a hex digit. */
export function utf16Literal(bytes: string): string {
  const units = bytes.replace(/(.)(.)/gs, (_, low, high) =>
    String.fromCharCode(low.charCodeAt(0) | (high.charCodeAt(0) << 8)),
  );
  const pieces = units.match(/[ -~]{1,1000}|[^ -~]{1,500}/g) ?? [""];
  const escaped = (piece: string): string => piece.replace(/./gs, (unit) => `\\x${unit.charCodeAt(0).toString(16)}`);
  return pieces.map((piece) => (/[^ -~]/.test(piece) ? `u"${escaped(piece)}"` : `u${stringLiteral(piece)}`)).join(" ");
}

export function pathLiteral(path: string): string {
  return stringLiteral(/^\p{ASCII}*$/u.test(path) ? path : utf8Bytes(path));
}

export function constantLiteral(value: bigint | number, type: Type): string {
  if (type.kind === "bool") return value ? "true" : "false";
  if (type.kind === "float") return floatLiteral(Number(value), type.bits === 32);
  if (type.kind !== "integer") return "NULL";
  if (type === CHAR && (value === 10n || (value >= 32 && value < 127))) {
    return `'${value === 39n ? "\\'" : stringLiteral(String.fromCharCode(Number(value))).slice(1, -1)}'`;
  }
  if (type.bits >= 32 && value < 0 && value === rangeOf(type)[0]) return `INT${type.bits}_MIN`;
  if (type.bits === 64) return `${type.signed ? "" : "U"}INT64_C(${value})`;
  return type.bits < 32 || type === I32 ? String(value) : `${value}u`;
}

function floatLiteral(value: number, isSingle: boolean): string {
  if (!Number.isFinite(value)) {
    return `${value < 0 ? "-" : ""}${isSingle ? "" : "(double)"}${Number.isNaN(value) ? "ZPY_NAN" : "ZPY_INFINITY"}`;
  }
  let shortest = value;
  for (let digits = 9; isSingle && digits > 0; digits--) {
    const candidate = Number(value.toPrecision(digits));
    // C rounds the digits once. Rounding them to a double first can give a tie that they are not.
    const neighbours = [candidate * (1 - Number.EPSILON), candidate * (1 + Number.EPSILON)];
    if (neighbours.every((near) => Math.fround(near) === value)) shortest = candidate;
  }
  const text = Object.is(value, -0) ? "-0" : String(shortest);
  return `${text}${/[.e]/.test(text) ? "" : ".0"}${isSingle ? "f" : ""}`;
}

/** User text inside a C comment. */
export function commentText(text: string): string {
  return text.replace(/[^ -~]/g, " ").replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, "$& ");
}
