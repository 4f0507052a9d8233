/**
 * Text, and C's view of it. A `char*` that is only read may be to a copy, so it keeps what it has `seen`, and a
 * character that has been changed in another way is not judged.
 */
import { CHAR, CHAR16 } from "../types.js";
import { convert } from "./numbers.js";
import { Fault, Unjudged } from "./outcomes.js";
import { pointee } from "./pointers.js";
import { allocate, kinOf, load, sized, store } from "./storage.js";

const arrayFrom = (units, type = CHAR) => ({
  items: Array.from(units, (unit) => allocate(convert(BigInt(unit), type))),
});

export function textOf(string, type = CHAR) {
  return arrayFrom(type === CHAR16 ? string.split("").map((unit) => unit.charCodeAt(0)) : Buffer.from(string), type);
}

export const textPointer = (items) => ({ items, at: 0, seen: items.map(load) });

/** An operand that stands past its NUL may fault at once, before those after it are evaluated. */
export function givenToC(value) {
  if (value?.seen && value.at > value.items.length) throw new Unjudged("it stands past its NUL");
  return value;
}

/** The bytes before a pointer's NUL, each as a character of a string. */
function stringAt(pointer, node) {
  givenToC(pointer);
  let string = "";
  for (let at = pointer.at; ; at++) {
    const character = load(pointee({ ...pointer, at }, node));
    if (character === 0n) return string;
    string += String.fromCharCode(Number(character) & 255);
  }
}

/** The manual does not say whether the array shares the pointer's memory. */
export function measured(pointer, node) {
  const { length } = stringAt(pointer, node);
  return { items: pointer.items.slice(pointer.at, pointer.at + length).map(kinOf), offset: Number.NaN };
}

function write(target, string, node) {
  const room = target.items.length - target.at;
  if (room < 0 || string.length === room) throw new Unjudged("whether its NUL fits depends on what follows");
  if (string.length > room) throw new Fault("ZPY_OUT_OF_BOUNDS", node);
  for (const [step, unit] of Buffer.from(`${string}\0`, "latin1").entries())
    store(pointee({ ...target, at: target.at + step }, node), convert(BigInt(unit), CHAR));
}

function formatted(format, values, node) {
  return format.replace(/%(-?\d*)(?:\.(\d))?([dxcs])/g, (_, width, most, letter) => {
    const value = values.shift();
    const made =
      letter === "s"
        ? stringAt(value.seen ? value : textPointer(value.items), node).slice(0, most)
        : letter === "c"
          ? String.fromCharCode(Number(value) & 255)
          : value.toString(letter === "x" ? 16 : 10);
    return width < 0 ? made.padEnd(-width) : made.padStart(Number(width));
  });
}

export const TEXT_BUILTINS = {
  strlen: (node, text) => BigInt(stringAt(text, node).length),
  /** Only its sign is used. */
  strcmp(node, ...texts) {
    const [a, b] = texts.map((text) => stringAt(text, node));
    return BigInt((a > b) - (a < b));
  },
  strcpy: (node, target, source) => write(target, stringAt(source, node), node),
  strcat(node, target, source) {
    const [start, more] = [stringAt(target, node), stringAt(source, node)];
    if (more) write({ ...target, at: target.at + start.length }, more, node);
  },
  format(node, ...values) {
    const string = formatted(JSON.parse(node.written), values, node);
    sized(string.length);
    return arrayFrom(Buffer.from(string, "latin1"));
  },
};
