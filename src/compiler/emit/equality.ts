import {
  type ArrayType,
  describeType,
  ENUM_TAG,
  type FixedType,
  identifierOf,
  isLarge,
  positionOfPayload,
  type StructType,
  type Type,
} from "../types.ts";
import type { CTypes } from "./c-types.ts";

/** A C expression that compares contents, by a function that is written for the type. `a` and `b` have no effects. */
export function equality(type: Type, a: string, b: string, types: CTypes): string {
  if (type.kind !== "array" && type.kind !== "fixed" && type.kind !== "struct") return `${a} == ${b}`;
  const write = (name: string): string => {
    const parameters = ["a", "b"].map((side) => types.declare(type, isLarge(type) ? `*${side}` : side));
    const statements = type.kind === "struct" ? compareFields(type, types) : compareElements(type, types);
    return `static bool ${name}(${parameters.join(", ")}) {\n  ${statements.join("\n  ")}\n}`;
  };
  const helper = types.helper(`equal ${type.key}`, `zt_equal_${identifierOf(describeType(type))}`, write);
  return isLarge(type) ? `${helper}(&${a}, &${b})` : `${helper}(${a}, ${b})`;
}

function compareFields(struct: StructType, types: CTypes): string[] {
  const pathTo = (field: string): string => (isLarge(struct) ? "->" : ".") + types.fieldName(struct, field);
  const tests = [...struct.fields.values()].map(({ name, type }) => {
    const same = equality(type, `a${pathTo(name)}`, `b${pathTo(name)}`, types);
    const position = positionOfPayload(struct, name);
    // An enum's tags have been compared by then, and only the payload of that variant counts.
    return position === -1 ? same : `(a${pathTo(ENUM_TAG)} != ${position} || ${same})`;
  });
  return [`return ${tests.join(" && ") || "(void)a, (void)b, true"};`];
}

function compareElements(type: ArrayType | FixedType, types: CTypes): string[] {
  if (type.kind === "array" && type.element.kind === "integer")
    return ["return a.len == b.len && zpy_bytes_equal(a.data, b.data, (size_t)a.len * sizeof *a.data);"];
  const [length, data, sameLength] =
    type.kind === "array" ? ["a.len", ".data", "a.len == b.len"] : [type.length, "", "true"];
  const same = equality(type.element, `a${data}[i]`, `b${data}[i]`, types);
  return [
    `bool same = ${sameLength};`,
    `for (int32_t i = 0; same && i < ${length}; i++) same = ${same};`,
    "return same;",
  ];
}
