import type { Span } from "../../diagnostics/source.ts";
import type { BulkLoop } from "../analyse/bulk-loops.ts";
import { read } from "../nodes.ts";
import type { Expression } from "../tree.ts";
import { type Body, tight } from "./body.ts";
import { emitValue } from "./expressions.ts";

/** Does at once the rounds of a loop that are sure to pass, and leaves its variables as they would. */
export function emitBulkRounds(
  { kind, elements, limits, steps, dereferences }: BulkLoop,
  span: Span,
  body: Body,
): void {
  const { proofs } = body;
  // What a guard has found not to wrap may do so in a loop that has no rounds.
  body.proofs = { ...proofs, unchecked: new Set(dereferences), exact: new Set() };
  const codeOf = (node: Expression): string => tight(emitValue(node, body));
  const pointers = [...new Set(dereferences.map(({ pointer }) => codeOf(pointer)))];
  body.write(pointers.length > 0 ? `if (${pointers.join(" && ")}) {` : "{", span);
  body.indent++;
  const count = body.claim("count");
  body.write(`uint32_t ${count} = INT32_MAX;`, span);
  for (const { low, high, isInclusive } of limits) {
    const [from, to] = [low, high].map((side) => body.settle(emitValue(side, body)).code);
    const macro = isInclusive ? "ZPY_ROUNDS_THROUGH" : "ZPY_ROUNDS_UNTIL";
    body.write(`${count} = zpy_at_most(${count}, ${macro}(${from}, ${to}));`, span);
  }
  const starts = elements.map(({ object, index }) => {
    const position = body.settle(emitValue(index, body)).code;
    body.write(`${count} = zpy_at_most(${count}, zpy_elements_from(${position}, ${codeOf(object)}.len));`, span);
    return `${codeOf(object)}.data + ${position}`;
  });
  const size = `sizeof *${codeOf(elements[0].object)}.data`;
  body.write(
    kind === "copy"
      ? `if (${count}) zpy_copy_forwards(${starts.join(", ")}, ${count} * ${size});`
      : `if (${count}) ${count} = (uint32_t)zpy_mismatch(${starts.map((start) => `${start}, (int32_t)${count}`).join(", ")}, ${size});`,
    span,
  );
  for (const [variable, step] of steps)
    body.write(`${codeOf(read(variable))} ${step > 0 ? "+" : "-"}= ${count};`, span);
  body.indent--;
  body.write("}");
  body.proofs = proofs;
}
