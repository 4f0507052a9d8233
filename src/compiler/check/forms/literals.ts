import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { assignment, call, define, dereference, field, intrinsic, read, sequence, temporary } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, Statement } from "../../tree.ts";
import {
  asPassed,
  describeType,
  type Field,
  I64,
  INVALID,
  pointerTo,
  SIZE,
  type StructType,
  type Type,
  VOID_POINTER,
} from "../../types.ts";
import { defaultValue, fieldNamed } from "../definitions/structs.ts";
import { store } from "../definitions/variables.ts";
import { namesEnum } from "../enums/variants.ts";
import { argumentRole, type Call, skipArguments } from "../expressions/calls.ts";
import { conversion, convert } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import { lookUp, type Meaning, resolvePath } from "../names/lookup.ts";
import { asTypeExpression, genericTypeNamed } from "../names/type-names.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { typeArgument } from "./type-operands.ts";

/** `(Point 1 2)` and `(new Point 1 2)`. */

export function checkLiteral(struct: StructType, syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const given = syntax.arguments.length;
  if (given === 0) return defaultValue(struct, span);
  if (struct.variants) {
    const name = textOf(syntax.callee.span);
    const hint = `Name a variant, as in \`${name}.${struct.variants[0]?.name}\`, or cast a position: \`(cast ${name} 0)\`.`;
    return skipArguments(
      scope.refuse(problems.misplacedForm(syntax.callee.span, "An enum", "where a function is called", hint)),
      syntax,
      scope,
    );
  }
  const fields = [...struct.fields.keys()].flatMap((name) => fieldNamed(struct, name, span, scope) ?? []);
  if (given > fields.length) {
    const hint = struct.methods.has("init")
      ? `To run its \`init\`, write \`(${textOf(syntax.callee.span)}.init …)\`.`
      : undefined;
    const problem = problems.tooManyFields(
      syntax.arguments[fields.length].span,
      describeType(struct),
      fields.map(({ name }) => name),
      given,
      hint,
    );
    return skipArguments(scope.refuse(problem), syntax, scope);
  }
  const result = { ...temporary("value", struct, span), isAssigned: true };
  const steps: Statement[] = [define(result, { kind: "zero", type: struct, span })];
  fields.forEach((member, index) => {
    const { name, type } = member;
    const wanted = asPassed(type);
    const value =
      index < given
        ? convert(checkValue(syntax.arguments[index], scope, wanted), wanted, argumentRole(syntax, index, name), scope)
        : defaultOf(member, span);
    if (value.kind !== "zero") steps.push(store(field(read(result), name, type, span), value, span, scope));
  });
  return sequence(steps, read(result), span);
}

function defaultOf({ initial, type }: Field, span: Span): Expression {
  return initial ? call(initial, [], span) : defaultValue(type, span);
}

export function checkNew(syntax: Call, scope: Scope, expected?: Type): Expression {
  const { span } = syntax;
  const [callee, ...operands] = syntax.arguments;
  const literal = { ...syntax, callee, arguments: operands };
  const owner = callee.kind === "member" ? meaningBeforeDot(callee.object, scope) : undefined;
  const isVariant = namesEnum(owner);
  if (!isVariant && (owner?.kind === "type" || owner?.kind === "generic") && textOf(callee.span).endsWith(".init")) {
    const hint = "Make it first, with `(let made (new …))`, and then call `(made.init …)`.";
    return skipArguments(
      scope.refuse(problems.misplacedForm(callee.span, "`init`", "after `new`", hint)),
      literal,
      scope,
    );
  }
  const isInferred = isVariant || (callee.kind !== "instance" && genericTypeNamed(asTypeExpression(callee), scope));
  const value = isInferred
    ? checkValue(literal, scope, expected?.kind === "pointer" ? expected.to : undefined)
    : newValue(typeArgument(syntax, scope), literal, scope);
  if (isInvalid(value)) return value;
  const { type } = value;
  const bytes = conversion({ kind: "sizeof", type: SIZE, span, of: type }, I64);
  const memory = conversion(intrinsic("alloc", VOID_POINTER, span, bytes), pointerTo(type));
  if (value.kind === "zero") return memory;
  const [contents, made] = [temporary("contents", type, span), temporary("made", memory.type, span)];
  const steps = [
    define(contents, value),
    define(made, memory),
    assignment(dereference(read(made), span), read(contents), span),
  ];
  return sequence(steps, read(made), span);
}

/** What `Shape` is in `(new Shape.circle 2)`. An unknown name is no error, since `(new struct.stat)` has one. */
function meaningBeforeDot(path: ast.Expression, scope: Scope): Meaning | undefined {
  return path.kind === "name" ? lookUp(path.name, path.span, scope) : resolvePath(path, scope);
}

function newValue(type: Type, syntax: Call, scope: Scope): Expression {
  const { span, arguments: operands } = syntax;
  if (type === INVALID) return skipArguments(invalid(span), syntax, scope);
  if (type.kind === "struct" && !type.variants) return checkLiteral(type, syntax, scope);
  if (operands.length === 0) return { kind: "zero", type, span };
  if (operands.length > 1)
    return scope.refuse(
      problems.malformedForm(span, "new", "`(new T)`, `(new T value)` or, for a struct, `(new T field …)`"),
    );
  const value = convert(checkValue(operands[0], scope, type), type, "The value", scope);
  return isInvalid(value) ? value : { ...value, type };
}
