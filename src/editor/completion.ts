import { readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import { builtinNames } from "../compiler/check/expressions/builtins.ts";
import { structOf } from "../compiler/check/expressions/places.ts";
import { type Module, preludeOf } from "../compiler/check/scope.ts";
import { STANDARD_MODULES } from "../compiler/standard-modules.ts";
import { BLOCK_MARKERS, LITERAL_WORDS, SOFT_MARKERS } from "../compiler/syntax/keywords.ts";
import { headOf } from "../compiler/syntax/reader.ts";
import { PRIMITIVE_TYPES } from "../compiler/types.ts";
import { ancestors } from "../driver/paths.ts";
import { formsAt, isPlaceholder, withPlaceholder } from "./cursor.ts";
import {
  definedIn,
  type Entity,
  exportsOf,
  membersOf,
  ofMeaning,
  ofModule,
  ofType,
  ofVariable,
  ofWord,
  variantsOf,
} from "./entities.ts";
import { indexNames, type NameIndex } from "./name-index.ts";
import { rangeOf } from "./positions.ts";
import type { Snapshot } from "./snapshot.ts";
import { VOCABULARY } from "./vocabulary.ts";

const KINDS: Record<Entity["kind"], CompletionItemKind> = {
  variable: CompletionItemKind.Variable,
  constant: CompletionItemKind.Constant,
  function: CompletionItemKind.Function,
  method: CompletionItemKind.Method,
  field: CompletionItemKind.Field,
  struct: CompletionItemKind.Struct,
  enum: CompletionItemKind.Enum,
  variant: CompletionItemKind.EnumMember,
  type: CompletionItemKind.Class,
  module: CompletionItemKind.Module,
  keyword: CompletionItemKind.Keyword,
};

/** The word after each of these is a new name. */
const DEFINERS = new Set("defun defunptr struct enum symbol let def const each parallel for catch".split(" "));

/** All that could stand at the cursor, nearest first. The client filters it by what has been typed. */
export function complete(snapshot: Snapshot, offset: number): CompletionItem[] {
  const file = withPlaceholder(snapshot.file, offset);
  const {
    lists: [list],
    atom,
  } = formsAt(file, offset + 1);
  if (!atom || !list) return [];
  const typed = file.text.slice(atom.start, offset);
  const place = list.items.indexOf(atom);
  const head = headOf(list) ?? "";
  if (head === "import" && place === 1) return completeImport(typed.replace(/^"/, ""), snapshot, offset);
  const isNewName = place === 1 && DEFINERS.has(head) && /^\w*$/.test(typed);
  if (atom.kind !== "word" || isNewName || /^-?\d/.test(typed)) return [];

  const index = indexNames(file, snapshot.files, offset + 1);
  const path = typed.slice(0, typed.length - (/\w*$/.exec(typed.slice(-200))?.[0].length ?? 0));
  const entities = /(?:\.|->)$/.test(path)
    ? afterDot(path, index)
    : inScope(path, place === 0 || path.endsWith("("), head, index);
  const nearest = new Map<string, Entity>();
  for (const entity of entities)
    if (!nearest.has(entity.name) && !isPlaceholder(entity.name)) nearest.set(entity.name, entity);
  return [...nearest.values()].map(({ name, kind, label, documentation }, rank) => ({
    label: name,
    kind: KINDS[kind],
    detail: label,
    documentation: documentation ? { kind: "markdown", value: documentation } : undefined,
    sortText: String(rank).padStart(5, "0"),
  }));
}

function afterDot(path: string, { module, focus }: NameIndex): Entity[] {
  if (!module) return [];
  const struct = focus?.wants === "member" ? structOf(focus.owner) : undefined;
  if (struct && focus?.wants === "member") {
    const isOwn = struct.span?.file === module.file;
    return membersOf(struct, focus.within, module.checker).filter(({ name }) => isOwn || !name.startsWith("_"));
  }
  const [, qualifier, name = ""] = /(?<![\w.>])(?:(\w+)\.)?(\w+)\.$/.exec(path.slice(-200)) ?? [];
  const imported = qualifier ? undefined : module.imports.get(name)?.module;
  if (imported) {
    const local = focus?.wants === "name" ? focus.locals.find((variable) => variable.name === name) : undefined;
    const hider = local && structOf(local.type);
    const exports = exportsOf(imported);
    return [
      ...(hider ? membersOf(hider, "value", module.checker) : []),
      ...(focus?.wants === "type" ? exports.filter(isType) : exports),
    ];
  }
  const homes = qualifier ? [module.imports.get(qualifier)?.module] : [module, ...importsOf(module)];
  const entry = homes.map((home) => home?.values.get(name)).find(Boolean);
  return entry?.kind === "generic" ? variantsOf(entry.generic) : [];
}

function inScope(path: string, isHead: boolean, head: string, { module, focus }: NameIndex): Entity[] {
  if (!module) return [];
  const { checker } = module;
  const struct = focus?.wants === "member" ? structOf(focus.owner) : undefined;
  // A pattern of a `match`.
  if (struct) return [...membersOf(struct, "type", checker), ...words(["else", "or"])];
  const own = [...module.values.keys(), ...module.types.keys()].flatMap((name) => definedIn(module, name) ?? []);
  if (head === "export") return own;
  const modules = [...module.imports].map(([name, imported]) => ofModule(name, imported.module));
  const provided = [...importsOf(module), ...preludeOf(module)].flatMap((imported) => exportsOf(imported));
  const parameters = [...(focus?.scope.owner.instance?.types.keys() ?? [])].map(
    (name): Entity => ({ name, kind: "type", label: name }),
  );
  const types = [...parameters, ...[...PRIMITIVE_TYPES].map(([name, type]) => ofType(name, type))];
  if (focus?.wants === "type" || /:$/.test(path)) {
    const isNamedType = (entity: Entity): boolean => isType(entity) || module.types.has(entity.name);
    return [...own.filter(isNamedType), ...types, ...provided.filter(isType), ...modules];
  }
  const locals = focus?.wants === "name" ? focus.locals.map(ofVariable) : [];
  const named = [...locals, ...own, ...modules, ...provided];
  const library = checker.library.valueNames().flatMap((name) => {
    const callee = checker.library.function(name);
    const value = callee ? undefined : checker.library.value(name, module.file.lineSpan(1));
    if (callee) return isHead ? (ofMeaning(name, { kind: "cFunction", callee }, checker) ?? []) : [];
    return (value && !isHead && ofMeaning(name, { kind: "value", value }, checker)) || [];
  });
  if (!isHead) return [...named, ...words(LITERAL_WORDS.keys()), ...types, ...library];
  const forms = [...VOCABULARY.keys(), ...builtinNames(), ...BLOCK_MARKERS.keys(), ...SOFT_MARKERS.keys()];
  return [
    ...named,
    ...words(
      forms.filter((word) => /^\w/.test(word)),
      module,
    ),
    ...library,
  ];
}

function words(names: Iterable<string>, module?: Module): Entity[] {
  return [...names].map((name) => ofWord(name, module?.checker) ?? { name, kind: "keyword", label: name });
}

function importsOf({ imports }: Module): Module[] {
  return [...imports.values()].map(({ module }) => module);
}

function isType({ kind }: Entity): boolean {
  return kind === "struct" || kind === "enum" || kind === "type";
}

/** Each item replaces the whole path, since clients differ on where a word with `.` and `/` in it starts. */
function completeImport(typed: string, { path, file }: Snapshot, offset: number): CompletionItem[] {
  const range = rangeOf({ file, start: offset - typed.length, end: offset });
  const item = (label: string, kind: CompletionItemKind): CompletionItem => ({
    label,
    kind,
    textEdit: { range, newText: label },
  });
  const prefix = typed.slice(0, typed.lastIndexOf("/") + 1) || "./";
  const folders = prefix.startsWith(".")
    ? [resolve(dirname(path), prefix)]
    : ancestors(dirname(path)).map((above) => join(above, "node_modules", prefix));
  const files = folders.flatMap((folder) =>
    entriesOf(folder).flatMap(({ name, isFolder }) => {
      if (name.startsWith(".") || name === "node_modules" || join(folder, name) === path) return [];
      if (name.endsWith(".zpy")) return [item(prefix + name, CompletionItemKind.File)];
      return isFolder ? [item(`${prefix}${name}/`, CompletionItemKind.Folder)] : [];
    }),
  );
  const standard = typed.includes("/") ? [] : STANDARD_MODULES.map((name) => item(name, CompletionItemKind.Module));
  return [...standard, ...files];
}

function entriesOf(folder: string): { name: string; isFolder: boolean }[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).map((entry) => ({
      name: entry.name,
      isFolder: !entry.isFile(),
    }));
  } catch {
    return [];
  }
}
