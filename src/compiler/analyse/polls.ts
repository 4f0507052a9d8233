import type { Expression, ExpressionOf, FunctionDefinition, Statement } from "../tree.ts";
import { isLarge, roughBytes, type Type } from "../types.ts";
import { forEachOperand, forEachPart, isBitIntrinsic, withoutConversions } from "../walk.ts";
import type { CallGraph } from "./call-graph.ts";
import { ownEffects } from "./effects.ts";
import { fixedLoop } from "./fixed-loops.ts";

/**
 * Where a call looks whether it has been told to stop. A poll in every round would slow small loops and keep them from
 * vectorising, so work is estimated, in nodes of the tree, and polls are placed a few milliseconds apart at most.
 */

const MOST_WORK_BETWEEN_POLLS = 2 ** 19;
/** What takes as long as its data is large. A loop that has one polls each time round. */
const BULK_WORK = 2 ** 12;
const MATH_WORK = 30;
/** How many bytes are copied or zeroed in the time of one node. */
const BYTES_FOR_WORK = 32;
/** A full stack of calls that each do this much is still soon done. */
const MOST_WORK_IN_LINEAR_RECURSION = 100;
const BRIEF_INTRINSICS =
  /^(length|slice|decay|reinterpret|load|store|elements|nonNull|plainFunction|ownClosure|push|pop|error|exit|position|step|stray|whole|enoughFor|boundsOf|boundsOfArray)$/;

/** The calls that one function makes within its own cycle. */
interface Recursion {
  readonly group: FunctionDefinition[];
  readonly calls: Expression[];
  /** Those in a loop's body, which has just polled. */
  readonly inLoops: Set<Expression>;
}

export class Polls {
  /** A loop polls each time round, a call before it is made, and a function on entry and when it restarts. */
  readonly #points = new Set<Statement | Expression | FunctionDefinition>();
  readonly #rounds = new Map<Statement, number>();
  readonly #polling = new Set<FunctionDefinition>();
  readonly #pollsValueCalls: boolean;
  readonly #work = new Map<FunctionDefinition, number>();

  /** With no graph there are no polls: only the system stops an executable. */
  constructor(graph?: CallGraph) {
    // A recursion through function values is no cycle of the graph. Each such cycle has a call of a value.
    this.#pollsValueCalls = [...(graph?.uses.values() ?? [])].some(({ closures }) => closures.size > 0);
    for (const group of graph?.groups ?? [])
      for (const definition of group) this.#place(definition, group, graph?.uses.get(definition)?.restarts ?? false);
  }

  has(place: Statement | Expression | FunctionDefinition): boolean {
    return this.#points.has(place);
  }

  /** How many rounds of a loop may pass between its polls, if it can be cut into such strides. */
  roundsBetween(loop: Statement): number {
    return this.#rounds.get(loop) ?? 1;
  }

  /** The most work in one round of a loop, unless there is no telling. */
  workOfRound(loop: Statement): number | undefined {
    const rounds = this.#rounds.get(loop);
    return rounds && MOST_WORK_BETWEEN_POLLS / rounds;
  }

  isIn(definition: FunctionDefinition): boolean {
    return this.#polling.has(definition);
  }

  #place(definition: FunctionDefinition, group: FunctionDefinition[], restarts: boolean): void {
    const before = this.#points.size;
    const recursion: Recursion = { group, calls: [], inLoops: new Set() };
    const work = this.#workOfBlock(definition.body, recursion) + 1;
    const pollsOnEntry = restarts || work > MOST_WORK_BETWEEN_POLLS / 16;
    if (pollsOnEntry) this.#points.add(definition);
    else {
      // A chain of last calls is no longer than the stack is deep. Only the others can make a recursion endless.
      const calls = work <= MOST_WORK_IN_LINEAR_RECURSION ? recursion.calls.slice(0, -1) : recursion.calls;
      for (const call of calls) if (!recursion.inLoops.has(call)) this.#points.add(call);
    }
    this.#work.set(definition, pollsOnEntry || recursion.calls.length > 0 ? BULK_WORK : work);
    if (this.#points.size > before) this.#polling.add(definition);
  }

  /** It places the polls within the block as it goes. */
  #workOfBlock(block: Statement[], recursion: Recursion): number {
    return block.reduce(
      (sum, statement, index) => sum + this.#workOfStatement(statement, block[index - 1], recursion),
      0,
    );
  }

  #workOfStatement(statement: Statement, previous: Statement | undefined, recursion: Recursion): number {
    const { calls, inLoops } = recursion;
    const callsBefore = calls.length;
    let work = workOfCopy(statement);
    forEachPart(
      statement,
      (part) => (work += this.#workOfExpression(part, recursion)),
      (inner) => {
        const callsOutside = calls.length;
        work += this.#workOfBlock(inner, recursion);
        if (statement.kind === "loop") for (const call of calls.slice(callsOutside)) inLoops.add(call);
      },
    );
    if (statement.kind !== "loop") return work;
    const recurses = calls.length > callsBefore;
    const total = work * (fixedLoop(statement, previous)?.rounds ?? Infinity);
    if (!recurses && total < 2 * BULK_WORK) return total;
    this.#points.add(statement);
    if (!recurses && work < BULK_WORK)
      this.#rounds.set(statement, 2 ** Math.floor(Math.log2(MOST_WORK_BETWEEN_POLLS / work)));
    return BULK_WORK;
  }

  #workOfExpression(node: Expression, recursion: Recursion): number {
    let work = node.kind === "sequence" ? this.#workOfBlock(node.steps, recursion) : 0;
    forEachOperand(node, (operand) => (work += this.#workOfExpression(operand, recursion)));
    if (node.kind === "callValue" && this.#pollsValueCalls) this.#points.add(node);
    if (node.kind !== "call") return work + ownWork(node);
    if (!recursion.group.includes(node.callee)) return work + (this.#work.get(node.callee) ?? BULK_WORK);
    recursion.calls.push(node);
    return work;
  }
}

function ownWork(node: Expression): number {
  switch (node.kind) {
    case "callC":
      return ownEffects(node) === 0 || copiesFewBytes(node) ? MATH_WORK : BULK_WORK;
    case "callValue":
      return BULK_WORK;
    case "comparison":
      return node.left.type.kind === "array" || node.left.type.kind === "struct" ? BULK_WORK : 1;
    case "intrinsic":
      if (node.name === "alloc") return workOfZeroing(withoutConversions(node.arguments[0]));
      return BRIEF_INTRINSICS.test(node.name) || isBitIntrinsic(node) ? 2 : BULK_WORK;
    default:
      return 1 + (node.type.kind === "struct" && node.kind !== "dereference" ? workOfBytes(node.type) : 0);
  }
}

/** The value of a large struct is only a place, which costs nothing until it is stored. */
function workOfCopy(statement: Statement): number {
  if (statement.kind === "define") return workOfBytes(statement.variable.type);
  return statement.kind === "assign" && isLarge(statement.place.type) ? workOfBytes(statement.place.type) : 0;
}

function workOfBytes(type: Type): number {
  return Math.floor(roughBytes(type) / BYTES_FOR_WORK);
}

function workOfZeroing(bytes: Expression): number {
  return bytes.kind === "sizeof" && "key" in bytes.of ? 10 + workOfBytes(bytes.of) : BULK_WORK;
}

function copiesFewBytes({ callee, checks, arguments: operands }: ExpressionOf<"callC">): boolean {
  return (
    checks !== undefined && callee.name.startsWith("mem") && operands[2].kind === "constant" && operands[2].value <= 256
  );
}
