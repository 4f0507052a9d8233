import { identityOf } from "../../reductions.ts";
import type { Reduction } from "../../tree.ts";
import type { Type } from "../../types.ts";
import { cFunction } from "../c-function.ts";
import { constantLiteral } from "../literals.ts";
import { suffixOf } from "../operators.ts";
import type { Unit } from "../unit.ts";

/** The C that combines two partial results, as the checker's tree does for one iteration's. */
export function joinPartials({ operator, subtotal: { type } }: Reduction, a: string, b: string, unit: Unit): string {
  if (operator === "min" || operator === "max") {
    if (type.kind === "float") return `zpy_${operator === "min" ? "lesser" : "greater"}_${suffixOf(type)}(${a}, ${b})`;
    return `${b} ${operator === "min" ? "<" : ">"} ${a} ? ${b} : ${a}`;
  }
  if (type.kind === "float") return `${a} ${operator} ${b}`;
  return `(${unit.types.declare(type)})((uint${type.kind === "integer" && type.bits === 64 ? 64 : 32}_t)${a} ${operator} ${b})`;
}

function identityLiteral({ operator, subtotal: { type } }: Reduction): string {
  return constantLiteral(identityOf(operator, type), type);
}

/** `name_reset`, `name_merge` and `name_fold`, which `zpy_loop` describes. */
export function emitReductionFunctions(
  name: string,
  partials: Type,
  reductions: readonly Reduction[],
  unit: Unit,
): string[] {
  const { types } = unit;
  const struct = types.declare(partials);
  const each = (write: (reduction: Reduction, field: string, spelled: string) => string): string[] =>
    reductions.map((reduction) =>
      write(reduction, types.fieldName(partials, reduction.subtotal.name), types.declare(reduction.subtotal.type)),
    );
  const own = `${struct} *partials = given;`;
  return [
    cFunction(`static inline void ${name}_reset(void *given, int count)`, [
      own,
      ...each(
        (reduction, field) => `for (int i = 0; i < count; i++) partials->${field}[i] = ${identityLiteral(reduction)};`,
      ),
    ]),
    cFunction(`static void ${name}_merge(void *given, const void *more, int count)`, [
      own,
      `const ${struct} *others = more;`,
      ...each(
        (reduction, field, spelled) =>
          `for (int i = 0; i < count; i++) ZPY_JOIN(${spelled}, partials->${field}[i], others->${field}[i], ${joinPartials(reduction, "a", "b", unit)});`,
      ),
    ]),
    cFunction(`static inline void ${name}_fold(void *given, int count)`, [
      own,
      ...each(
        (reduction, field, spelled) =>
          `ZPY_FOLD(${spelled}, partials->${field}, count, ${joinPartials(reduction, "a", "b", unit)});`,
      ),
    ]),
  ];
}
