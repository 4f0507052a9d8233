import type { Span } from "../../diagnostics/source.ts";
import { expressionOf } from "../analyse/sums.ts";
import { findWindows, type Window } from "../analyse/windows.ts";
import type { Expression, Statement } from "../tree.ts";
import { type ArrayType, I32, I64, pointerTo } from "../types.ts";
import type { Body } from "./body.ts";
import { hasRun } from "./bytes.ts";
import { emitValue, operandCode } from "./expressions.ts";
import type { InWindow } from "./proofs.ts";
import { asOperand } from "./value.ts";

/**
 * Emits the statements from `from` on whose checks can be merged, and gives where they end. Where a window does not fit,
 * a checked copy of them runs, only to fault at the right place after the right writes.
 */
export function emitWithWindows(
  statements: Statement[],
  from: number,
  body: Body,
  emit: (statement: Statement) => void,
): number | undefined {
  const { proofs, unit } = body;
  if (!body.facts.uses.hasIndexes || !unit.analysis.optimises || proofs.willFault) return undefined;
  const { unchecked, exact, inWindows } = proofs;
  const found = findWindows(statements, from, { unchecked, exact, inWindows, effectsOfCall: body.effectsOfCall });
  if (!found) return undefined;
  const { windows, end } = found;
  const run = statements.slice(from, end);
  const { span } = run[0];
  const dereferences = windows.flatMap((window) => window.dereferences).filter((node) => !unchecked.has(node));
  const tests = new Set<string>();
  const starts = body.assuming({ unchecked: new Set([...unchecked, ...dereferences]) }, () => {
    for (const { pointer } of dereferences) tests.add(operandCode(pointer, body));
    return windows.map(({ array, type, start, length, isTested }) => {
      const index = emitValue(expressionOf(start, isTested ? type : I64, span, !isTested), body);
      if (isTested) tests.add(hasRun({ ...index, type }, length, operandCode(array, body)));
      return `${operandCode(array, body)}.data + ${isTested && type === I32 ? "(uint32_t)" : ""}${asOperand(index)}`;
    });
  });
  if (tests.size > 0) {
    body.block(`if (ZPY_UNLIKELY(!(${[...tests].join(" && ")}))) {`, span, () => {
      body.assuming({ willFault: true }, () => run.forEach(emit));
      body.write(`zpy_fault_missed(${body.at(span)});`, span);
    });
  }
  const placed = windows.flatMap((window, index) => defineWindow(window, starts[index], span, body));
  const proved = {
    unchecked: new Set([...unchecked, ...placed.map(([access]) => access)]),
    inWindows: new Map([...inWindows, ...placed]),
  };
  body.assuming(proved, () => run.forEach(emit));
  return end;
}

/** Writes the pointer to a window's start, and gives where each of its accesses lies. */
function defineWindow({ array, offsets }: Window, start: string, span: Span, body: Body): [Expression, InWindow][] {
  const window = body.claim("window");
  body.write(`${body.declaration(pointerTo((array.type as ArrayType).element), window, start)};`, span);
  return [...offsets].map(([access, offset]) => [access, { window, offset: expressionOf(offset, I32, span, true) }]);
}
