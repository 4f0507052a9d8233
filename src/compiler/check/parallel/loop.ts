import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { jumpsIn } from "../../flow.ts";
import {
  addressOf,
  assignment,
  block,
  call,
  constant,
  define,
  dereference,
  evaluate,
  field,
  read,
  synthesise,
  temporary,
} from "../../nodes.ts";
import { dependsOnOrder, identityOf, LANES } from "../../reductions.ts";
import type * as ast from "../../syntax/ast.ts";
import { PARALLEL_USAGE } from "../../syntax/statements.ts";
import type { Expression, ReductionOperator, Statement, StatementOf, Variable } from "../../tree.ts";
import { fixedOf, I32, pointerTo, type StructType, VOID } from "../../types.ts";
import { conversion } from "../expressions/conversions.ts";
import { binary } from "../expressions/operators.ts";
import { countingLoop, isRange, overRange, withoutItems } from "../forms/each.ts";
import { extremeOf } from "../forms/extremes.ts";
import { type Reading, snapshotOf } from "../forms/once.ts";
import { resolvePassedType } from "../names/type-names.ts";
import { passVariables } from "../rewrites/captures.ts";
import type { Scope } from "../scope.ts";
import { checkLoopBody } from "../statements.ts";
import { type FoundReduction, takeReductions } from "./reductions.ts";

/**
 * While its function is checked, a `parallel` stands as a loop. Once all uses of the variables are known, the loop moves
 * into a function of its own, its `Kernel`.
 */
export function checkParallel(syntax: ast.StatementOf<"each">, scope: Scope): Statement {
  const { source, item, span } = syntax;
  const { owner } = scope;
  const written = item.type && resolvePassedType(item.type, scope);
  const steps: Statement[] = [];
  if (!isRange(source, scope)) scope.report(problems.malformedForm(source.span, "parallel", PARALLEL_USAGE));
  const rounds = isRange(source, scope) && overRange(syntax, source, written, steps, scope);
  if (!rounds) return withoutItems(syntax, scope);
  const { counter, start, limit } = rounds;

  owner.reducingMentions ??= new Map();
  const body = checkLoopBody(syntax.body, scope);
  const reductions = takeReductions(body, scope);
  const partials = temporary("partials", partialsType(reductions, span, scope), span);
  const [first, stop] = ["start", "stop"].map((name) => temporary(name, counter.type, span));
  const subtotals = reductions.map((reduction) => define(reduction.subtotal, startOf(reduction, steps)));
  const loop = countingLoop({ ...rounds, limit: read(stop) }, [...subtotals, ...body], span);
  const inner = block([define(counter, read(first)), loop], span);
  const standIn = block([inner], span);

  scope.rewriteLater(() => {
    const own = [first, stop];
    const leading = [start, limit];
    let commits: ReadonlySet<Statement> = new Set();
    if (reductions.length > 0) {
      const origin = temporary("origin", counter.type, span);
      const target = temporary("partials", pointerTo(partials.type), span);
      commits = addCommits(loop, reductions, { counter, origin, target }, scope);
      own.push(origin, target);
      leading.push({ ...start }, addressOf(read(partials), span));
    }
    const captures = passVariables([inner], "in a `parallel`", scope, own);
    const kernel = {
      ...synthesise(`${owner.definition.name}_parallel`, span, [...own, ...captures.keys()], VOID, [inner]),
      nameSpan: source.span,
      isLibrary: owner.definition.isLibrary,
      kernel: { loop, counter, reductions, commits },
    };
    Object.assign(standIn, block([evaluate(call(kernel, [...leading, ...captures.values()], span))], span));
  });

  const results = reductions.map(({ operator, variable, subtotal, span: mention }) => {
    const result = (): Expression => partialOf(read(partials), subtotal, constant(I32, 0n, span));
    // An enclosing `parallel` takes this for a reduction of its own, by where it names the variable.
    return assignment(
      read(variable, mention),
      combined(operator, () => read(variable, mention), result, scope),
      span,
    );
  });
  if (reductions.length > 0) steps.push(define(partials, { kind: "zero", type: partials.type, span }));
  return block([...steps, standIn, ...results], span);
}

/**
 * Has each iteration, however it ends, add its subtotals to the partial results that `target` points to. `origin` is where
 * the whole loop starts, so that an iteration adds to the same one in whichever part of the loop it runs.
 */
function addCommits(
  loop: StatementOf<"loop">,
  reductions: FoundReduction[],
  { counter, origin, target }: Record<"counter" | "origin" | "target", Variable>,
  scope: Scope,
): Set<Statement> {
  const { span } = loop;
  const placeOf = (reduction: FoundReduction): Expression => {
    const partials = { ...dereference(read(target), span), isProven: true };
    if (!dependsOnOrder(reduction)) return partialOf(partials, reduction.subtotal, constant(I32, 0n, span));
    const position = conversion(binary("-", read(counter), read(origin), span, scope), I32);
    const lane = binary("&", position, constant(I32, BigInt(LANES - 1), span), span, scope);
    return partialOf(partials, reduction.subtotal, lane);
  };
  const commits = new Set<Statement>();
  const commit = (reduction: FoundReduction): Statement => {
    const [partial, subtotal] = [() => placeOf(reduction), () => read(reduction.subtotal)];
    const statement = assignment(partial(), combined(reduction.operator, partial, subtotal, scope), span);
    commits.add(statement);
    return statement;
  };
  for (const jump of jumpsIn(loop.body, "continue"))
    Object.assign(jump, block([...reductions.map(commit), { ...jump }], jump.span));
  loop.body.push(...reductions.map(commit));
  return commits;
}

function partialsType(reductions: FoundReduction[], span: Span, { module, owner }: Scope): StructType {
  const key = `partials@${module.number}:${span.start}${owner.instance ? `#${owner.instance.number}` : ""}`;
  const fields = reductions.map(
    ({ subtotal: { name, type } }) => [name, { name, type: fixedOf(type, LANES) }] as const,
  );
  return {
    kind: "struct",
    key,
    name: `${owner.definition.name}_partials`,
    fields: new Map(fields),
    methods: new Map(),
  };
}

function partialOf(partials: Expression, { name, type }: Variable, index: Expression): Expression {
  const { span } = partials;
  return {
    kind: "index",
    type,
    span,
    object: field(partials, name, fixedOf(type, LANES), span),
    index,
    isProven: true,
  };
}

/** An extreme may be taken in another type than the variable's, where its identity is none. Its own value always is. */
function startOf({ operator, variable, span }: FoundReduction, steps: Statement[]): Expression {
  if (operator === "min" || operator === "max")
    return snapshotOf(read(variable, span), `first_${variable.name}`, steps)();
  return constant(variable.type, identityOf(operator, variable.type), span);
}

function combined(operator: ReductionOperator, a: Reading, b: Reading, scope: Scope): Expression {
  const { type, span } = a();
  const isExtreme = operator === "min" || operator === "max";
  return conversion(isExtreme ? extremeOf(operator, a, b, span, scope) : binary(operator, a(), b(), span, scope), type);
}
