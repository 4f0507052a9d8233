import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../../diagnostics/diagnostic.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { suggest } from "../../../diagnostics/suggest.ts";
import { embedded } from "../../embedded.generated.ts";
import { STANDARD_MODULES } from "../../standard-modules.ts";
import {
  isFormName,
  LITERAL_WORDS,
  MODULE_KEYWORDS,
  SOFT_KEYWORDS,
  STATEMENT_KEYWORDS,
} from "../../syntax/keywords.ts";
import type { Expression } from "../../tree.ts";
import { PRIMITIVE_TYPES } from "../../types.ts";
import { builtinNames, softBuiltinNamed } from "../expressions/builtins.ts";
import { invalid, preludeOf, type Scope } from "../scope.ts";

/** Works out what was meant by a name that stands for nothing. */

function table(entries: Record<string, string>): ReadonlyMap<string, string> {
  return new Map(Object.entries(entries).flatMap(([words, meant]) => words.split(" ").map((word) => [word, meant])));
}

/** Words of other languages, and ours for them. */
const FOREIGN_NAMES = table({
  "print println display console": "printf",
  "null nil None undefined nullptr": "NULL",
  "length size": "len",
  "mod rem": "%",
  "elseif elsif": "elif",
  "throw raise panic": "error",
  "setq setf": "set",
  "fn function": "lambda",
  append: "push",
  var: "let",
  this: "self",
  foreach: "each",
  "switch case": "match",
  default: "else",
  finally: "defer",
});

const FOREIGN_TYPES = table({
  "str text": "char[]",
  "number real": "f64",
  "uint usize": "u32",
  integer: "int",
  bigint: "i64",
  boolean: "bool",
  byte: "u8",
  String: "string*",
});

/** The C library has so many short names that one of them is near any other. */
const SHORTEST_LIBRARY_GUESS = 4;

export function closestName(name: string, scope: Scope, isCalled: boolean): string | undefined {
  const { module } = scope;
  const locals: string[] = [];
  for (let block: Scope | undefined = scope; block; block = block.parent ?? block.owner.lambda?.enclosing) {
    for (const local of block.locals.keys()) locals.push(local);
  }
  const modules = [...[...module.imports.values()].map((imported) => imported.module), ...preludeOf(module)];
  return (
    FOREIGN_NAMES.get(name) ??
    suggest(name, [
      ...locals,
      ...module.values.keys(),
      ...module.types.keys(),
      ...module.imports.keys(),
      ...modules.flatMap(({ exports }) => [...exports.keys()]),
      ...(isCalled ? [...builtinNames(), ...STATEMENT_KEYWORDS, ...SOFT_KEYWORDS, "lambda"] : LITERAL_WORDS.keys()),
      ...(name.length < SHORTEST_LIBRARY_GUESS ? [] : scope.checker.library.valueNames()),
    ])
  );
}

export function closestType(name: string, { module }: Scope): string | undefined {
  const imported = [...module.imports.values()].flatMap(({ module: { types } }) => [...types.keys()]);
  return (
    FOREIGN_TYPES.get(name) ?? suggest(name, [...module.types.keys(), ...imported, ...PRIMITIVE_TYPES.keys(), "string"])
  );
}

/** Reports a name the first time that a function uses it. */
export function unknownName(name: string, span: Span, scope: Scope, isCalled = false): Expression {
  const { owner } = scope;
  owner.unknownNames ??= new Set();
  if (scope.module.hasBrokenImport || owner.unknownNames.has(name)) return invalid(span);
  owner.unknownNames.add(name);
  return scope.refuse(explain(name, span, scope, isCalled));
}

function explain(name: string, span: Span, scope: Scope, isCalled: boolean): Diagnostic {
  const { definition, blocks } = scope.owner;
  if (isCalled && name !== name.toLowerCase() && isFormName(name.toLowerCase())) return problems.capitalKeyword(span);
  if (isCalled && (MODULE_KEYWORDS.has(name) || name === "enum"))
    return problems.misplacedForm(span, `\`${name}\``, "inside a function", "Move it to the top level.");
  if (PRIMITIVE_TYPES.has(name))
    return problems.notAValue(span, "a type", `A conversion is written \`(cast ${name} value)\`.`);
  const ended = blocks?.findLast(({ locals }) => locals.has(name))?.locals.get(name);
  if (ended) return problems.outOfScope(span, ended.variable.span);

  if (softBuiltinNamed(name)) return problems.notAValue(span, "built in", "Call it, or wrap it in a `lambda`.");

  const [self] = definition.parameters;
  const struct = self?.name === "self" && self.type.kind === "pointer" ? self.type.to : undefined;
  const suggestion = closestName(name, scope, isCalled);
  const exporter = STANDARD_MODULES.find(
    (module) =>
      isCalled && [" ", "<"].some((end) => embedded[`stdlib/${module}.zpy`].includes(`\n(defun ${name}${end}`)),
  );
  const owner = [...scope.checker.structs.values()]
    .map(({ type }) => type)
    .find(({ variants }) => variants?.some((variant) => variant.name === name));
  let hint: string | undefined;
  if (struct?.kind === "struct" && (struct.fields.has(name) || struct.methods.has(name)))
    hint = `Write \`self.${name}\`.`;
  else if (owner) hint = `A variant is named with its enum: \`${owner.generic?.name ?? owner.name}.${name}\`.`;
  else if (name === "self") hint = "Only a `defun` inside a struct has `self`.";
  else if (STANDARD_MODULES.includes(name)) hint = `Import it first: \`(import ${name})\`.`;
  else if (exporter && !suggestion) hint = `The standard module \`${exporter}\` has it: \`(import ${exporter})\`.`;
  else if (!suggestion && !isCalled)
    hint = `A variable is defined by \`(let ${name} value)\`, and a parameter as \`${name}:type\`.`;
  else if (!suggestion && scope.owner.lambda)
    hint = `If that is this lambda, define it as \`(let ${name}:function (lambda …))\`.`;
  else if (!suggestion) hint = "Define it with `defun`, or `import` or `include` what defines it.";
  return problems.unknownName(span, suggestion, hint);
}

/** The standard module that has a struct of this name. */
export function moduleWithType(name: string): string | undefined {
  return STANDARD_MODULES.find((module) =>
    new RegExp(`^\\(struct ${name}\\b`, "m").test(embedded[`stdlib/${module}.zpy`]),
  );
}
