import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { suggest } from "../../../diagnostics/suggest.ts";
import { dereference, field, intrinsic, read, typeOfFunction } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { CFunction, Expression, FunctionDefinition } from "../../tree.ts";
import { isSpellable, type Type } from "../../types.ts";
import { storageRoot } from "../../walk.ts";
import { mayBeCName } from "../c/contested-names.ts";
import { type Builtin, builtinNamed } from "../expressions/builtins.ts";
import { hasMethod } from "../expressions/methods.ts";
import { knownFunction } from "../generics/function-arguments.ts";
import type { Generic } from "../generics/instances.ts";
import { withTypeArguments } from "../generics/uses.ts";
import { type Module, preludeOf, type Scope, type TopLevel } from "../scope.ts";
import { unknownName } from "./unknown-names.ts";

/** What a name, or a module's name and a dot before it, stands for. */
export type Meaning =
  /** `entry` is set for a global. */
  | { kind: "value"; value: Expression; entry?: TopLevel }
  | { kind: "function"; definition: FunctionDefinition }
  | { kind: "cFunction"; callee: CFunction }
  | { kind: "builtin"; builtin: Builtin }
  | { kind: "type"; type: Type }
  /** `given` holds the types that are named after a function. */
  | { kind: "generic"; generic: Generic; given?: Type[] }
  | { kind: "module"; module: Module }
  /** A name that may come from a header. */
  | { kind: "foreign"; name: string };

const asValue = (value: Expression): Meaning => ({ kind: "value", value });

/** The program's own names come first, then imported ones, then the language's, then C's. */
export function lookUp(name: string, span: Span, scope: Scope): Meaning | undefined {
  const local = lookUpLocal(name, span, scope);
  return local ? asValue(local) : (lookUpOwn(name, span, scope) ?? lookUpProvided(name, span, scope));
}

export function lookUpOwn(name: string, span: Span, scope: Scope): Meaning | undefined {
  const { values, types } = scope.module;
  const argument = scope.owner.instance?.types.get(name);
  if (argument) return { kind: "type", type: argument };
  const own = values.get(name);
  if (own) return meaningOf(own, span, scope);
  const type = types.get(name)?.type;
  return type && { kind: "type", type };
}

/** All but the module's own names. */
export function lookUpProvided(name: string, span: Span, scope: Scope): Meaning | undefined {
  const { module, checker } = scope;
  const exporter = importerOf(name, span, scope);
  if (exporter) return exported(exporter, name, span, scope);
  const builtin = builtinNamed(name);
  if (builtin) return { kind: "builtin", builtin };
  const callee = checker.library.function(name);
  if (callee) return { kind: "cFunction", callee };
  const value = checker.library.value(name, span);
  if (value) return asValue(value);
  const imported = module.imports.get(name);
  if (imported) return { kind: "module", module: imported.module };
  const prelude = preludeOf(module).find(({ exports }) => exports.has(name));
  if (prelude) return exported(prelude, name, span, scope);
  return module.hasHeaders ? { kind: "foreign", name } : undefined;
}

/** The imported module that exports `name`. */
export function importerOf(
  name: string,
  span: Span,
  scope: Scope,
  accepts?: (module: Module) => boolean,
): Module | undefined {
  if (scope.module.imports.size === 0) return undefined;
  const all = [...scope.module.imports].filter(
    ([, { module }]) => module.exports.has(name) && (accepts?.(module) ?? true),
  );
  // The standard modules' generics have common names, which give way to those of other modules and of C.
  const firm = all.filter(([, { module }]) => !module.isLibrary || module.exports.get(name)?.kind !== "generic");
  const isOfC = (): boolean => Boolean(scope.checker.library.function(name)) || mayBeCName(name, scope.module);
  const found = firm.length === 0 && all.length > 0 && (accepts || !isOfC()) ? all : firm;
  if (found.length > 1) {
    const qualified = found.map(([qualifier]) => `${qualifier}.${name}`);
    scope.report(problems.ambiguousName(span, qualified));
  }
  return found[0]?.[1].module;
}

export function exported(module: Module, name: string, span: Span, scope: Scope): Meaning {
  const entry = module.exports.get(name);
  const value = entry && module.values.get(name);
  if (entry?.kind === "type") return { kind: "type", type: entry.type };
  if (value) return meaningOf(value, span, scope);
  return asValue(scope.refuse(problems.notExported(span, module.file.path, suggest(name, module.exports.keys()))));
}

function meaningOf(entry: TopLevel, span: Span, scope: Scope): Meaning {
  if (entry.kind !== "global") return entry;
  if (entry.constant) return { kind: "value", value: { ...entry.constant, span }, entry };
  const { global } = entry;
  const isTooEarly = !entry.isComputed && scope.owner.definition === scope.checker.initialiser;
  if (isTooEarly) return asValue(scope.refuse(problems.usedBeforeDefinition(span, entry.span)));
  if (!global) {
    const hint = "It is needed here before top-level values are computed, so write its type where it is defined.";
    return asValue(scope.refuse(problems.cannotInfer(span, `\`${textOf(span)}\``, hint)));
  }
  return { kind: "value", value: { kind: "global", type: global.type, span, global }, entry };
}

export function lookUpLocal(name: string, span: Span, scope: Scope): Expression | undefined {
  for (let block: Scope | undefined = scope; block; block = block.parent) {
    const local = block.locals.get(name);
    if (local?.callee) return knownFunction(local.variable, local.callee, span);
    if (local) local.isMentioned = true;
    if (local) return local.constant ? { ...local.constant, span } : read(local.variable, span);
  }
  const { definition, lambda } = scope.owner;
  if (!lambda) return undefined;
  const self = read(definition.parameters[0], span);
  if (name === lambda.ownName) return intrinsic("ownClosure", typeOfFunction(definition), span, self);

  const outer = lambda.captures.get(name) ?? lookUpLocal(name, span, lambda.enclosing);
  if (!outer || outer.kind === "constant" || outer.kind === "invalid") return outer;
  if (outer.kind === "closure" && outer.captures.length === 0) return outer;
  if (!isSpellable(outer.type)) {
    return scope.refuse(problems.cannotInfer(span, `the captured \`${name}\``, "Write its type where it is defined."));
  }
  lambda.captures.set(name, outer);
  if (!lambda.mentions.get(name)?.push(span)) lambda.mentions.set(name, [span]);
  definition.environment?.fields.set(name, { name, type: outer.type });
  const copy = field(dereference(self, span), name, outer.type, span);
  const { capturedConstants } = scope.checker;
  if ((outer.kind === "variable" && outer.variable.isConstant) || capturedConstants.has(outer))
    capturedConstants.add(copy);
  return copy;
}

/** The name of the captured variable whose copy this place is, or is a part of. */
export function captureAround(place: Expression, { owner }: Scope): string | undefined {
  const root = storageRoot(place);
  if (root.kind !== "dereference" || root.pointer.kind !== "variable") return undefined;
  if (!owner.lambda || root.pointer.variable !== owner.definition.parameters[0]) return undefined;
  let copy = place;
  while ((copy.kind === "field" || copy.kind === "index") && copy.object !== root) copy = copy.object;
  return copy.kind === "field" ? copy.name : undefined;
}

/** Resolves `name` and `module.name`, each perhaps with types, and reports a name that is unknown. Anything else gives nothing. */
export function resolvePath(path: ast.Expression, scope: Scope): Meaning | undefined {
  const meaning = meaningOfPath(path, scope);
  if (meaning && path.kind !== "instance") scope.checker.observer?.name(path.span, meaning, scope);
  return meaning;
}

function meaningOfPath(path: ast.Expression, scope: Scope): Meaning | undefined {
  if (path.kind === "name")
    return lookUp(path.name, path.span, scope) ?? asValue(unknownName(path.name, path.span, scope));
  if (path.kind === "instance") {
    const meaning = resolvePath(path.generic, scope);
    return meaning && withTypeArguments(meaning, path, scope);
  }
  if (path.kind !== "member" || path.arrow || path.object.kind !== "name") return undefined;
  const imported = scope.module.imports.get(path.object.name);
  if (!imported) return undefined;
  // A variable hides a module of its name only where it has fields of its own: `(text.trim text)` works.
  const local = lookUpLocal(path.object.name, path.span, scope);
  const own = scope.module.values.get(path.object.name);
  const type = local?.type ?? (own?.kind === "global" ? own.global?.type : undefined);
  const owner = type?.kind === "pointer" ? type.to : type;
  const { text } = path.member;
  if (owner?.kind === "struct" && (owner.fields.has(text) || hasMethod(owner, text, scope))) return undefined;
  return exported(imported.module, text, path.span, scope);
}
