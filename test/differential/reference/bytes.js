/** The forms that see numbers as bits, and arrays as bytes. */
import { U8 } from "../types.js";
import { convert } from "./numbers.js";
import { Fault, Unjudged } from "./outcomes.js";
import { areEqual, load, store } from "./storage.js";

const scratch = new DataView(new ArrayBuffer(8));

function bitsOf(value, { kind, bits }) {
  if (kind !== "float") return BigInt.asUintN(bits, value);
  if (Number.isNaN(value)) throw new Unjudged("a NaN's bits are the processor's choice");
  scratch[`setFloat${bits}`](0, value, true);
  return BigInt.asUintN(bits, scratch.getBigUint64(0, true));
}

function fromBits(bits, type) {
  if (type.kind !== "float") return convert(bits, type);
  scratch.setBigUint64(0, BigInt.asUintN(64, bits), true);
  return scratch[`getFloat${type.bits}`](0, true);
}

const digitsOf = (value, type) => bitsOf(value, type).toString(2).padStart(type.bits, "0");
const fromDigits = (digits, type) => convert(BigInt(`0b${digits}`), type);

/** Storage for a `type` that starts at byte `start` of some elements of type `of`. */
function overlay(items, of, start, type) {
  const first = Math.floor((start * 8) / of.bits);
  const covered = items.slice(first, Math.ceil((start * 8 + type.bits) / of.bits));
  const shift = BigInt(start * 8 - first * of.bits);
  const all = () => covered.reduceRight((bits, item) => (bits << BigInt(of.bits)) | bitsOf(load(item), of), 0n);
  return {
    get value() {
      return fromBits(all() >> shift, type);
    },
    set value(value) {
      const mask = ((1n << BigInt(type.bits)) - 1n) << shift;
      const bits = (all() & ~mask) | (bitsOf(value, type) << shift);
      for (const [at, item] of covered.entries()) store(item, fromBits(bits >> BigInt(at * of.bits), of));
    },
  };
}

function numberAt(node, { items }, at) {
  if (at < 0 || Number(at) + node.accessed.bits / 8 > items.length) throw new Fault("ZPY_OUT_OF_BOUNDS", node);
  return overlay(items, node.operands[0].type.of ?? U8, Number(at), node.accessed);
}

function rotated({ type }, value, count) {
  const [digits, by] = [digitsOf(value, type), Number(count & BigInt(type.bits - 1))];
  return fromDigits(digits.slice(by) + digits.slice(0, by), type);
}

const counting = (pattern) => (node, value) =>
  BigInt(digitsOf(value, node.operands[0].type).match(pattern)?.join("").length ?? 0);

export const BYTE_BUILTINS = {
  popcount: counting(/1/g),
  clz: counting(/^0+/g),
  ctz: counting(/0+$/g),
  bswap: ({ type }, value) => fromDigits(digitsOf(value, type).match(/.{8}/g).reverse().join(""), type),
  rotl: rotated,
  rotr: (node, value, count) => rotated(node, value, -count),
  mulhi: ({ type }, a, b) => (a * b) >> BigInt(type.bits),
  ">>>": ({ type }, value, count) => bitsOf(value, type) >> (count & BigInt(Math.max(type.bits, 32) - 1)),
  bitcast: (node, value) => fromBits(bitsOf(value, node.operands[0].type), node.type),
  load: (node, bytes, at) => load(numberAt(node, bytes, at)),
  store: (node, bytes, at, value) => store(numberAt(node, bytes, at), convert(value, node.accessed)),
  copy(node, target, source) {
    if (source.items.length > target.items.length) throw new Fault("ZPY_OUT_OF_BOUNDS", node);
    for (const [at, value] of source.items.map(load).entries()) store(target.items[at], value);
  },
  fill(node, { items }, value) {
    for (const item of items) store(item, convert(value, node.operands[0].type.of));
  },
  mismatch(node, a, b) {
    const differs = (item, at) => !b.items[at] || !areEqual(load(item), load(b.items[at]), node.operands[0].type.of);
    const first = a.items.findIndex(differs);
    return BigInt(first < 0 ? a.items.length : first);
  },
  view(node, { items, offset = 0 }) {
    const [of, type] = [node.operands[0].type.of, node.type.of];
    const [size, length] = [type.bits / 8, (items.length * of.bits) / type.bits];
    const mayBeAskew = type.bits > of.bits && length > 0;
    if (!Number.isInteger(length)) throw new Fault("ZPY_OUT_OF_BOUNDS", node);
    if (mayBeAskew && Number.isNaN(offset)) throw new Unjudged("its alignment is not known");
    if (mayBeAskew && offset % size !== 0) throw new Fault("ZPY_OUT_OF_BOUNDS", node);
    return { items: Array.from({ length }, (_, at) => overlay(items, of, at * size, type)), offset };
  },
};
