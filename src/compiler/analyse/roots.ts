import { append } from "../multimaps.ts";
import type { Expression, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { BOUNDS, holdsPointers, isSpellable } from "../types.ts";
import { forEachOperand, forEachPart } from "../walk.ts";
import type { Analysis } from "./analysis.ts";

/** The variables of one function that a collection must know of: those that are in use on both sides of one. */
export interface RootPlan {
  /** Pointers and arrays. Each stays a C variable, which can be in a register, and the frame has a copy. */
  readonly copied: Set<Variable>;
  /** Structs, and whatever has its address taken. These lie in the frame itself. */
  readonly resident: Set<Variable>;
  /** What is no longer in use after a statement. A stale root could keep a whole queue's past alive. */
  readonly deadAfter: Map<Statement, Variable[]>;
  /** The calls and the sequences during which a collection may run. */
  readonly collecting: Set<Expression>;
}

/** A statement that is being walked through, or has been. */
interface Visit {
  readonly statement?: Statement;
  /** How many chances to collect the function has had by its end. */
  chances: number;
}

interface Life {
  /** How many statements enclose its block. */
  readonly depth: number;
  readonly chancesBefore: number;
  /** The innermost loop that defines it anew in each round. */
  readonly loop?: Statement;
  /** The last statement of its block that mentions it. */
  last: Visit;
  /** The statement that its block belongs to. */
  readonly owner: Visit;
}

export function planRoots(definition: FunctionDefinition, analysis: Analysis): RootPlan {
  const { memory } = analysis.of(definition);
  const { lives, whole, collecting } = findLives(definition, analysis);
  const plan: RootPlan = { copied: new Set(), resident: new Set(), deadAfter: new Map(), collecting };
  for (const [variable, life] of lives) {
    const isPromoted = memory.promoted.has(variable);
    // A pointer may have strayed from its object, which its bounds then keep alive.
    const keepsAlive = isPromoted || holdsPointers(variable.type) || variable.type === BOUNDS;
    if (!keepsAlive || !isSpellable(variable.type)) continue;
    // What has had its address taken is in use for as long as it exists, and a temporary exists to the end.
    const isExposed = variable.isAddressed === true && !isPromoted;
    const end = !isExposed ? life.last : variable.isTemporary ? whole : life.owner;
    if (end.chances === life.chancesBefore && !(isExposed && variable.isTemporary)) continue;
    const isSimple =
      (["pointer", "array", "function"].includes(variable.type.kind) || variable.type === BOUNDS) &&
      !variable.isAddressed;
    (isPromoted || isSimple ? plan.copied : plan.resident).add(variable);
    for (const statement of new Set([end.statement, end === whole ? undefined : life.loop])) {
      if (statement) append(plan.deadAfter, statement, variable);
    }
  }
  return plan;
}

/** Counts the chances to collect in the order of the text, and notes between which of them each variable is in use. */
function findLives(
  definition: FunctionDefinition,
  analysis: Analysis,
): { lives: Map<Variable, Life>; whole: Visit; collecting: Set<Expression> } {
  const { safepoints } = analysis;
  const { restarts } = analysis.of(definition).uses;
  const collecting = new Set<Expression>();
  const lives = new Map<Variable, Life>();
  const whole: Visit = { chances: 0 };
  const path = [whole];
  let loop: Statement | undefined;
  let chances = 0;

  const visit = (node: Expression): void => {
    const before = chances;
    // A sequence's variables belong to the statement that it stands in.
    if (node.kind === "sequence") for (const step of node.steps) visitStatement(step, path.length - 1);
    forEachOperand(node, visit);
    const life = node.kind === "variable" ? lives.get(node.variable) : undefined;
    if (life) life.last = path[life.depth];
    if (safepoints.collectsIn(node)) chances++;
    if (chances > before) collecting.add(node);
  };
  const visitStatement = (statement: Statement, depth = path.length): void => {
    const own: Visit = { statement, chances };
    const outerLoop = loop;
    path.push(own);
    if (statement.kind === "loop") loop = statement;
    if (safepoints.has(statement)) chances++;
    forEachPart(statement, visit, (block) => {
      for (const inner of block) visitStatement(inner);
    });
    loop = outerLoop;
    if (statement.kind === "define")
      lives.set(statement.variable, { depth, chancesBefore: chances, loop, last: path[depth], owner: path[depth - 1] });
    own.chances = chances;
    path.pop();
  };

  // A restart comes back to the parameters, so they are then in use throughout.
  for (const parameter of definition.parameters)
    lives.set(parameter, {
      depth: restarts ? 0 : 1,
      chancesBefore: 0,
      last: restarts ? whole : { chances: 0 },
      owner: whole,
    });
  if (safepoints.has(definition)) chances++;
  for (const statement of definition.body) visitStatement(statement);
  whole.chances = chances;
  return { lives, whole, collecting };
}
