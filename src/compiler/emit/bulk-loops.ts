import type { Span } from "../../diagnostics/source.ts";
import type { BulkLoop } from "../analyse/bulk-loops.ts";
import { read } from "../nodes.ts";
import type { Expression } from "../tree.ts";
import type { Body } from "./body.ts";
import { emitValue, operandCode } from "./expressions.ts";

/** Does at once the rounds of a loop that are sure to pass, and leaves its variables as they would. */
export function emitBulkRounds(bulk: BulkLoop, span: Span, body: Body): void {
  // What a guard has found not to wrap may do so in a loop that has no rounds.
  body.assuming({ unchecked: new Set(bulk.dereferences), exact: new Set() }, () => {
    const pointers = [...new Set(bulk.dereferences.map(({ pointer }) => operandCode(pointer, body)))];
    body.block(pointers.length > 0 ? `if (${pointers.join(" && ")}) {` : "{", span, () => emitRounds(bulk, span, body));
  });
}

function emitRounds({ kind, elements, limits, steps }: BulkLoop, span: Span, body: Body): void {
  const settled = (node: Expression): string => body.settle(emitValue(node, body)).code;
  const count = body.claim("count");
  const limitTo = (most: string): void => body.write(`${count} = zpy_at_most(${count}, ${most});`, span);
  body.write(`uint32_t ${count} = INT32_MAX;`, span);
  for (const { low, high, isInclusive } of limits)
    limitTo(`ZPY_ROUNDS_${isInclusive ? "THROUGH" : "UNTIL"}(${settled(low)}, ${settled(high)})`);
  const starts = elements.map(({ object, index }) => {
    const position = settled(index);
    limitTo(`zpy_elements_from(${position}, ${operandCode(object, body)}.len)`);
    return `${operandCode(object, body)}.data + ${position}`;
  });
  const size = `sizeof *${operandCode(elements[0].object, body)}.data`;
  const runs = starts.map((start) => `${start}, (int32_t)${count}`);
  const work =
    kind === "copy"
      ? `zpy_copy_forwards(${starts.join(", ")}, ${count} * ${size})`
      : `${count} = (uint32_t)zpy_mismatch(${runs.join(", ")}, ${size})`;
  body.write(`if (${count}) ${work};`, span);
  for (const [variable, step] of steps)
    body.write(`${operandCode(read(variable), body)} ${step > 0 ? "+" : "-"}= ${count};`, span);
}
