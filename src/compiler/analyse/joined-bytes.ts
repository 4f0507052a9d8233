import type { Expression, ExpressionOf } from "../tree.ts";
import { isByteArray } from "../widths.ts";
import { isPlainValue, isSameValue } from "./plain-values.ts";
import { haveSameTerms, type Sum, sumOf, termOf } from "./sums.ts";

/** Recognises a word that is put together from adjacent bytes, as in `(| b[i] (<< b[i+1] 8))`. */

type Byte = ExpressionOf<"index">;

export interface JoinedBytes {
  /** In the order of their addresses. */
  readonly bytes: Byte[];
  readonly isBigEndian: boolean;
}

/** What each byte of a value is, from the lowest. "mixed" is anything else, such as the copies of a sign. */
type Lane = Byte | "zero" | "mixed";

const DEEPEST = 16;

export function joinedBytes(node: ExpressionOf<"arithmetic">): JoinedBytes | undefined {
  if (!"|^+".includes(node.operator)) return undefined;
  const read: Byte[] = [];
  const lanes = lanesOf(node, read, 0);
  if (!lanes || ![2, 4, 8].includes(read.length)) return undefined;
  const bytes = lanes.slice(0, read.length).filter((lane) => typeof lane === "object");
  if (bytes.length < read.length || lanes.slice(read.length).some((lane) => lane !== "zero")) return undefined;
  const sums = bytes.map(({ index }) => sumOf(index, (part) => (isPlainValue(part) ? termOf(part) : undefined)));
  if (!sums.every((sum): sum is Sum => sum !== undefined)) return undefined;
  const direction = sums[1].constant - sums[0].constant;
  const areAdjacent = bytes.every(
    ({ object, index }, lane) =>
      isSameValue(object, bytes[0].object) &&
      index.type === bytes[0].index.type &&
      haveSameTerms(sums[lane].terms, sums[0].terms) &&
      sums[lane].constant === sums[0].constant + lane * direction,
  );
  if (!areAdjacent || Math.abs(direction) !== 1) return undefined;
  return { bytes: direction > 0 ? bytes : bytes.toReversed(), isBigEndian: direction < 0 };
}

function lanesOf(node: Expression, read: Byte[], depth: number): Lane[] | undefined {
  const { type } = node;
  if (type.kind !== "integer" || depth > DEEPEST) return undefined;
  const lanes = (at: (lane: number) => Lane): Lane[] => Array.from({ length: type.bits / 8 }, (_, lane) => at(lane));
  if (node.kind === "index") return isByteArray(node.object.type) && read.push(node) ? [node] : undefined;
  if (node.kind === "convert") {
    const from = node.value.type;
    const source = lanesOf(node.value, read, depth + 1);
    const isPositive = from.kind === "integer" && (!from.signed || source?.at(-1) === "zero");
    return source && lanes((lane) => source[lane] ?? (isPositive ? "zero" : "mixed"));
  }
  if (node.kind !== "arithmetic") return undefined;
  const { operator } = node;
  const [value, other] =
    node.left.kind === "constant" && operator !== "<<" ? [node.right, node.left] : [node.left, node.right];
  const left = lanesOf(value, read, depth + 1);
  if (!left) return undefined;
  if (other.kind !== "constant") {
    const right = "|^+".includes(operator) ? lanesOf(other, read, depth + 1) : undefined;
    if (!right || left.some((lane, at) => lane !== "zero" && right[at] !== "zero")) return undefined;
    return lanes((lane) => (left[lane] === "zero" ? right[lane] : left[lane]));
  }
  const number = BigInt(other.value);
  if (operator === "&") {
    const masks = left.map((_, lane) => (number >> BigInt(8 * lane)) & 255n);
    return lanes((lane) => (masks[lane] === 0n ? "zero" : masks[lane] === 255n ? left[lane] : "mixed"));
  }
  const shift = left.findIndex((_, lane) => number === (operator === "*" ? 256n ** BigInt(lane) : BigInt(8 * lane)));
  return shift >= 0 && (operator === "*" || operator === "<<")
    ? lanes((lane) => left[lane - shift] ?? "zero")
    : undefined;
}
