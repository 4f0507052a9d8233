import type { Statement } from "./tree.ts";
import { isIntrinsic, someStatement } from "./walk.ts";

/** Whether control can run off the end of a block. */
export function completes(block: Statement[]): boolean {
  return block.every((statement) => {
    switch (statement.kind) {
      case "return":
      case "restart":
      case "break":
      case "continue":
        return false;
      case "evaluate":
        return !isIntrinsic(statement.value, "error", "exit");
      case "block":
        return completes(statement.body);
      case "if":
        return completes(statement.otherwise) || statement.branches.some(({ body }) => completes(body));
      case "loop":
        return (
          statement.condition.kind !== "constant" ||
          !statement.condition.value ||
          statement.isInclusive ||
          statement.endsFromWithin ||
          jumps(statement.body, "break")
        );
      default:
        return true;
    }
  });
}

export function mayReturn(statement: Statement): boolean {
  return someStatement([statement], ({ kind }) => kind === "return");
}

/** Whether a loop's body holds a `break` or a `continue` of that loop. */
export function jumps(body: Statement[], kind: "break" | "continue"): boolean {
  return jumpsIn(body, kind).length > 0;
}

export function jumpsIn(body: Statement[], kind: "break" | "continue"): Statement[] {
  return body.flatMap((statement) => {
    if (statement.kind === "block") return jumpsIn(statement.body, kind);
    if (statement.kind !== "if") return statement.kind === kind ? [statement] : [];
    return [...statement.branches.map((branch) => branch.body), statement.otherwise].flatMap((inner) =>
      jumpsIn(inner, kind),
    );
  });
}
