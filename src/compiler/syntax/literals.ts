import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import { type Span, textOf } from "../../diagnostics/source.ts";
import type { Expression } from "./ast.ts";
import { indexOfUndecoded } from "./decode.ts";

const SMALL_DECIMAL = /^(?:0|[1-9]\d{0,8})$/;
const INTEGER = /^(-?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/i;
const FLOAT = /^(-?(?:(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+))([fl]?)$/i;
const HEX_FLOAT = /^(-?)0x([\da-f]*)\.?([\da-f]*)p([+-]?\d+)([fl]?)$/i;
const ENCODER = new TextEncoder();
const LONGEST_INTEGER = 80;

export function parseNumber(span: Span, reporter: Reporter): Expression {
  const written = textOf(span);
  if (SMALL_DECIMAL.test(written))
    return { kind: "integer", span, value: BigInt(Number(written)), unsigned: false, long: false };
  const text = written.replace(/^\+/, "");
  const refuse = (reason: string): Expression => {
    reporter.report(problems.badNumber(span, reason));
    return { kind: "invalid", span };
  };
  const integer = INTEGER.exec(text);
  if (integer) {
    const [, sign, digits, suffix] = integer;
    if (digits.length > LONGEST_INTEGER) return refuse("does not fit in 64 bits");
    const magnitude = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
    const value = sign ? -magnitude : magnitude;
    if (value < -(2n ** 63n) || value >= 2n ** 64n) return refuse("does not fit in 64 bits");
    return { kind: "integer", span, value, unsigned: /u/i.test(suffix), long: /l/i.test(suffix) };
  }
  const float = parseFloatLiteral(text);
  if (!float)
    return refuse(/^-?0\d+$/.test(text) ? "starts with 0, so it is octal and cannot hold 8 or 9" : "is not a number");
  const single = /f/i.test(float.suffix);
  const value = single ? Math.fround(float.value) : float.value;
  if (!Number.isFinite(value)) return refuse(`is too large for ${single ? "f32" : "f64"}`);
  return { kind: "float", span, value, single };
}

function parseFloatLiteral(text: string): { value: number; suffix: string } | undefined {
  const decimal = FLOAT.exec(text);
  if (decimal) return { value: Number(decimal[1]), suffix: decimal[2] };
  const hex = text.length <= LONGEST_INTEGER && HEX_FLOAT.exec(text);
  if (!hex || hex[2] + hex[3] === "") return undefined;
  const [, sign, whole, fraction, exponent, suffix] = hex;
  const magnitude = (Number(BigInt(`0x${whole}${fraction}`)) / 16 ** fraction.length) * 2 ** Number(exponent);
  return { value: sign ? -magnitude : magnitude, suffix };
}

const SIMPLE_ESCAPES = new Map(Object.entries({ n: 10, t: 9, r: 13, a: 7, b: 8, f: 12, v: 11, e: 27 }));
const ESCAPE_OR_WIDE = /\\(?:x[\da-fA-F]{1,2}|[0-7]{1,3}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)|[^\p{ASCII}]{1,1000}/gsu;

/** Parses a string or character literal, whose span includes both quotes. */
export function parseQuoted(span: Span, reporter: Reporter): Expression {
  const body = textOf(span).slice(1, -1);
  const part = (offset: number, length: number): Span => ({
    file: span.file,
    start: span.start + 1 + offset,
    end: span.start + 1 + offset + length,
  });
  const undecoded = indexOfUndecoded(body);
  if (undecoded !== -1) {
    reporter.report(problems.legacyEncoding(part(undecoded, 1)));
    return { kind: "invalid", span };
  }
  const bytes = body.replace(ESCAPE_OR_WIDE, (match, offset: number) => {
    const replacement = match[0] === "\\" ? escapedBytes(match) : utf8Bytes(match);
    if (replacement === undefined) reporter.report(problems.badEscape(part(offset, match.length)));
    return replacement ?? "?";
  });
  if (span.file.text[span.start] === '"') return { kind: "string", span, bytes };
  if (bytes.length === 1) return { kind: "character", span, value: (bytes.charCodeAt(0) << 24) >> 24 };
  const units = bytes.length <= 3 ? textOfBytes(bytes) : "";
  if (units.length === 1 && utf8Bytes(units) === bytes) return { kind: "character", span, value: units.charCodeAt(0) };
  reporter.report(problems.badCharacter(span));
  return { kind: "invalid", span };
}

function escapedBytes(sequence: string): string | undefined {
  const letter = sequence[1];
  if ("\\'\"?".includes(letter)) return letter;
  if (/^\\[uU]./.test(sequence)) {
    const point = Number.parseInt(sequence.slice(2), 16);
    return point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)
      ? undefined
      : utf8Bytes(String.fromCodePoint(point));
  }
  const byte =
    SIMPLE_ESCAPES.get(letter) ??
    (letter === "x" ? Number.parseInt(sequence.slice(2), 16) : Number.parseInt(sequence.slice(1), 8));
  return byte <= 0xff ? String.fromCharCode(byte) : undefined;
}

/** One character per UTF-8 byte of a short text. */
export function utf8Bytes(text: string): string {
  return Reflect.apply(String.fromCharCode, undefined, ENCODER.encode(text));
}

export function textOfBytes(bytes: string): string {
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  return decoded(bytes, false);
}

export function isUtf8(bytes: string): boolean {
  try {
    decoded(bytes, true);
    return true;
  } catch {
    return false;
  }
}

function decoded(bytes: string, fatal: boolean): string {
  return new TextDecoder("utf-8", { ignoreBOM: true, fatal }).decode(
    Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)),
  );
}

/** The same text as UTF-16, two bytes to a unit and the low one first. */
export function utf16Bytes(bytes: string): string {
  return textOfBytes(bytes).replace(/./gs, (unit) =>
    String.fromCharCode(unit.charCodeAt(0) & 0xff, unit.charCodeAt(0) >> 8),
  );
}
