import type { Expression, Statement, StatementOf, Variable } from "../../tree.ts";
import { forEachOperand, forEachPart } from "../../walk.ts";
import type { FlatBody } from "./flat-body.ts";

/** An `if` or a loop. */
type Scope = StatementOf<"if" | "loop">;

interface Change {
  readonly variable: Variable;
  readonly statement: StatementOf<"define" | "assign">;
  readonly scopes: readonly Scope[];
}

/** Which values differ from lane to lane, and where the lanes part ways. All else is computed once for them all. */
export class Divergence {
  readonly #varying: Set<Variable>;
  /** Those that some lanes sit out. */
  readonly #masked = new Set<Scope>();
  /** The `break`s that only some of their loop's live lanes take. */
  readonly #partial = new Set<Statement>();
  /** The assignments that must leave the other lanes as they are. */
  readonly #blended = new Set<Statement>();
  readonly #changes: Change[] = [];
  readonly #breaks: { jump: Statement; target: Scope; passed: Scope[] }[] = [];
  readonly #depths = new Map<Variable, number>();
  /** Positions in the order of the text: of each variable's last reading, and of each scope's end. */
  readonly #positions = new Map<Variable | Scope, number>();
  readonly #scopes: Scope[] = [];
  readonly #body: FlatBody;

  constructor(body: FlatBody, counter: Variable) {
    this.#body = body;
    this.#varying = new Set([counter, ...body.subtotals]);
    this.#survey();
    for (let before = -1; before < this.#size; this.#spread()) before = this.#size;
  }

  get #size(): number {
    return this.#varying.size + this.#masked.size + this.#blended.size;
  }

  varies(variable: Variable): boolean {
    return this.#varying.has(variable);
  }

  isMasked(scope: Scope): boolean {
    return this.#masked.has(scope);
  }

  isPartial(jump: Statement): boolean {
    return this.#partial.has(jump);
  }

  blends(assignment: Statement): boolean {
    return this.#blended.has(assignment);
  }

  differs(value: Expression): boolean {
    let differs = value.kind === "variable" && this.#varying.has(value.variable);
    forEachOperand(value, (operand) => {
      differs ||= this.differs(operand);
    });
    return differs;
  }

  #survey(): void {
    let position = 0;
    const visit = (node: Expression): void => {
      if (node.kind === "variable") this.#positions.set(node.variable, position++);
      forEachOperand(node, visit);
    };
    const visitBlock = (block: Statement[], scopes: Scope[]): void => {
      for (const statement of block) {
        const isScope = statement.kind === "if" || statement.kind === "loop";
        forEachPart(statement, visit, (inner) => visitBlock(inner, isScope ? [...scopes, statement] : scopes));
        if (isScope) {
          this.#positions.set(statement, position++);
          this.#scopes.push(statement);
        } else if (statement.kind === "define") {
          this.#depths.set(statement.variable, scopes.length);
          this.#changes.push({ variable: statement.variable, statement, scopes });
        } else if (statement.kind === "assign" && statement.place.kind === "variable") {
          this.#changes.push({ variable: statement.place.variable, statement, scopes });
        } else if (statement.kind === "break") {
          const target = this.#body.targets.get(statement) as Scope;
          this.#breaks.push({ jump: statement, target, passed: scopes.slice(scopes.indexOf(target) + 1) });
        }
      }
    };
    visitBlock(this.#body.statements, []);
    for (const subtotal of this.#body.subtotals) this.#positions.set(subtotal, position);
  }

  #spread(): void {
    for (const scope of this.#scopes)
      if (this.differs(scope.kind === "if" ? scope.branches[0].condition : scope.condition)) this.#masked.add(scope);
    for (const { jump, target, passed } of this.#breaks) {
      if (!passed.some((scope) => this.#masked.has(scope))) continue;
      this.#partial.add(jump);
      for (const scope of [target, ...passed]) if (scope.kind === "loop") this.#masked.add(scope);
    }
    for (const change of this.#changes) {
      if (change.statement.kind === "assign" && this.#mustBlend(change)) this.#blended.add(change.statement);
      if (this.#blended.has(change.statement) || this.differs(change.statement.value))
        this.#varying.add(change.variable);
    }
  }

  /** A lane that has left a loop does not care what becomes of a variable which it will never read again. */
  #mustBlend({ variable, scopes }: Change): boolean {
    const entered = scopes.slice(this.#depths.get(variable));
    return entered.some((scope, index) => {
      if (!this.#masked.has(scope)) return false;
      const comesRound = entered
        .slice(0, index)
        .some((outer) => outer.kind === "loop" && !this.#body.regions.has(outer));
      return (
        scope.kind === "if" ||
        comesRound ||
        (this.#positions.get(variable) ?? 0) > (this.#positions.get(scope) as number)
      );
    });
  }
}
