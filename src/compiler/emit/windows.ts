import { expressionOf } from "../analyse/sums.ts";
import { findWindows, type Window } from "../analyse/windows.ts";
import type { Expression, Statement } from "../tree.ts";
import { type ArrayType, I32, I64, pointerTo } from "../types.ts";
import { type Body, type InWindow, tight } from "./body.ts";
import { emitValue } from "./expressions.ts";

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
  body.proofs = { ...proofs, unchecked: new Set([...unchecked, ...dereferences]) };
  const codeOf = (node: Expression): string => tight(emitValue(node, body));
  const tests = new Set(dereferences.map(({ pointer }) => codeOf(pointer)));
  const starts = windows.map((window) => {
    const { array, type, start, length, isTested } = window;
    const index = emitValue(expressionOf(start, isTested ? type : I64, span, !isTested), body);
    const isInt = isTested && type === I32;
    if (isTested) tests.add(`zpy_has_run${isInt ? "32" : ""}(${index.code}, ${length}, ${codeOf(array)}.len)`);
    return `${codeOf(array)}.data + ${isInt ? "(uint32_t)" : ""}${tight(index)}`;
  });
  if (tests.size > 0) {
    body.write(`if (ZPY_UNLIKELY(!(${[...tests].join(" && ")}))) {`, span);
    body.indent++;
    body.proofs = { ...proofs, willFault: true };
    run.forEach(emit);
    body.write(`zpy_fault_missed(${body.at(span)});`, span);
    body.indent--;
    body.write("}");
  }
  const placed = windows.flatMap((window, index) => open(window, starts[index], run[0], body));
  body.proofs = {
    ...proofs,
    unchecked: new Set([...unchecked, ...placed.map(([access]) => access)]),
    inWindows: new Map([...inWindows, ...placed]),
  };
  run.forEach(emit);
  body.proofs = proofs;
  return end;
}

function open({ array, offsets }: Window, start: string, { span }: Statement, body: Body): [Expression, InWindow][] {
  const window = body.claim("window");
  body.write(`${body.definitionOf(pointerTo((array.type as ArrayType).element), window, start)};`, span);
  return [...offsets].map(([access, offset]) => [access, { window, offset: expressionOf(offset, I32, span, true) }]);
}
