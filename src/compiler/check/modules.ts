import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import type { SourceFile } from "../../diagnostics/source.ts";
import { suggest } from "../../diagnostics/suggest.ts";
import { embedded } from "../embedded.generated.ts";
import { synthesise } from "../nodes.ts";
import type { SourceText } from "../source-files.ts";
import { STANDARD_MODULES } from "../standard-modules.ts";
import type { Name, Statement } from "../syntax/ast.ts";
import { decodeSource } from "../syntax/decode.ts";
import { type Importer, parseModule } from "../syntax/parser.ts";
import type { Program } from "../tree.ts";
import { VOID } from "../types.ts";
import { AbsWidths } from "./c/abs-widths.ts";
import { mayBeCName } from "./c/contested-names.ts";
import { CLibrary } from "./c/library.ts";
import { addHeader, addLink } from "./c/linking.ts";
import { checkDeclarations } from "./definitions/top-level.ts";
import { type Checker, type CheckOptions, type Module, Scope } from "./scope.ts";

const PRELUDE = ["stdlib/prelude/console.zpy", "stdlib/prelude/string.zpy"];
const PROBLEMS = "stdlib/faults/problem.zpy";

/** Checks a file and all that it imports. `sources` is filled as they are read, so that it holds them after an error too. */
export function checkProgram(
  path: string,
  source: SourceText,
  options: CheckOptions,
  reporter: Reporter,
  sources: SourceFile[],
): Program | undefined {
  const file = decodeSource(path, source, reporter);
  const first = { absWidths: new AbsWidths(), doubts: { favourC: false, haveArisen: false } };
  const program = checkOnce(file, { options, reporter, sources, ...first });
  if (program) return program;
  // The program may count on C's meaning of a word that the language has too.
  const fallbacks = first.absWidths.fallbacks(reporter.sorted()).map((absWidths) => ({ ...first, absWidths }));
  if (first.doubts.haveArisen) {
    const doubts = { favourC: true, haveArisen: true };
    for (const absWidths of [new AbsWidths(), new AbsWidths(() => true)]) fallbacks.push({ absWidths, doubts });
  }
  for (const fallback of fallbacks) {
    const read: SourceFile[] = [];
    const retried = reporter.retry((trial) =>
      checkOnce(file, { options, reporter: trial, sources: read, ...fallback }),
    );
    if (!retried) continue;
    sources.splice(0, sources.length, ...read);
    return retried;
  }
  return undefined;
}

function checkOnce(
  file: SourceFile,
  setting: Pick<Checker, "options" | "reporter" | "sources" | "absWidths" | "doubts">,
): Program | undefined {
  let prelude: Module[] | undefined;
  const checker: Checker = {
    ...setting,
    library: new CLibrary(),
    modules: new Map(),
    importing: [],
    initialiser: synthesise("initialise", { file, start: 0, end: 0 }, [], VOID, []),
    headers: [],
    headerWords: new Map(),
    links: [],
    uncheckedBodies: new Map(),
    awaitingResult: new Set(),
    capturedConstants: new Set(),
    constructions: new Map(),
    textParameters: new Set(),
    replacements: new Map(),
    structs: new Map(),
    pending: [],
    instanceCount: 0,
    calleeNumbers: new Map(),
    genericWarnings: new Set(),
    problems: () => loadModule(PROBLEMS, embedded[PROBLEMS], true, checker) as Module,
    prelude: () => {
      prelude ??= PRELUDE.flatMap((name) => loadModule(name, embedded[name], true, checker) ?? []);
      return prelude;
    },
  };
  checker.observer = setting.options.observe?.(checker);
  const module = checkModule(file, false, checker);
  // The newest first, so that a generic without end meets its limit before it has spread.
  while (checker.pending.length > 0) checker.pending.pop()?.();
  if (!module || checker.reporter.errors > 0) return undefined;
  const main = module.values.get("main");
  return {
    functions: module.functions,
    importedFunctions: [...checker.modules.values()].flatMap((other) =>
      other && other !== module && !other.isLibrary ? other.functions : [],
    ),
    sources: checker.sources,
    initialiser: checker.initialiser,
    exports: [...module.exports.values()].filter((entry) => entry.kind !== "generic"),
    main: main?.kind === "function" ? main.definition : undefined,
    headers: checker.headers,
    links: checker.links,
  };
}

/** A project may have a `stdlib` folder of its own, so the standard modules are filed apart. */
function keyOf(path: string, isLibrary: boolean): string {
  return isLibrary ? `\0${path}` : path;
}

function loadModule(path: string, source: SourceText, isLibrary: boolean, checker: Checker): Module | undefined {
  const key = keyOf(path, isLibrary);
  if (checker.modules.has(key)) return checker.modules.get(key);
  return checkModule(decodeSource(path, source, checker.reporter), isLibrary, checker);
}

function checkModule(file: SourceFile, isLibrary: boolean, checker: Checker): Module | undefined {
  const key = keyOf(file.path, isLibrary);
  const number = checker.modules.size;
  if (!isLibrary) checker.sources.push(file);
  checker.modules.set(key, undefined);
  const module: Module = {
    checker,
    file,
    number,
    isLibrary,
    isPrelude: isLibrary && PRELUDE.includes(file.path),
    values: new Map(),
    types: new Map(),
    undeclaredTypes: new Map(),
    imports: new Map(),
    exports: new Map(),
    functions: [],
    hasHeaders: false,
    hasBrokenImport: false,
    unknownTypes: new Set(),
  };
  const scope = new Scope(module, { definition: checker.initialiser, loopDepth: 0 });
  for (const text of isLibrary ? [] : (checker.options.headers ?? []))
    addHeader({ text, span: file.lineSpan(1) }, module);
  const followed = new Set<number>();
  const follow = (preamble: Statement[]): void => {
    checker.importing.push(key);
    for (const statement of preamble) {
      if (!("target" in statement) || followed.has(statement.span.start)) continue;
      followed.add(statement.span.start);
      if (statement.kind === "import") importModule(statement.target, scope);
      else (statement.kind === "include" ? addHeader : addLink)(statement.target, module);
    }
    checker.importing.pop();
  };
  const importer: Importer = (word, preamble) => {
    follow(preamble);
    return (
      [...module.imports.values()].some((imported) => imported.module.exports.has(word)) || mayBeCName(word, module)
    );
  };
  const statements = parseModule(file, checker.reporter, importer, { isLenient: checker.observer !== undefined });
  if (!statements) return undefined;
  follow(statements);
  checkDeclarations(statements, scope);
  checker.modules.set(key, module);
  checker.observer?.module(module, statements);
  return module;
}

function importModule({ text, span }: Name, scope: Scope): void {
  const { module, checker } = scope;
  const isLibrary = module.isLibrary || STANDARD_MODULES.includes(text);
  const libraryPath = STANDARD_MODULES.includes(text)
    ? `stdlib/${text}.zpy`
    : module.file.path.replace(/[^/]*$/, text.slice(2));
  const libraryFile = Object.hasOwn(embedded, libraryPath)
    ? { path: libraryPath, source: embedded[libraryPath] }
    : undefined;
  const found = isLibrary ? libraryFile : text.endsWith(".zpy") && checker.options.files?.load(text, module.file.path);
  const cycleStart = found ? checker.importing.indexOf(keyOf(found.path, isLibrary)) : -1;
  let imported: Module | undefined;
  if (!found) scope.report(problems.unknownModule(span, text, STANDARD_MODULES, meantModule(text, module)));
  else if (cycleStart !== -1)
    scope.report(problems.importCycle(span, [...checker.importing.slice(cycleStart), found.path]));
  else imported = loadModule(found.path, found.source, isLibrary, checker);
  if (!imported) {
    module.hasBrokenImport = true;
    return;
  }
  const qualifier = text.replace(/^.*\/|\.zpy$/g, "").replace(/\W/g, "_");
  const first = module.imports.get(qualifier);
  if (first && first.module !== imported) scope.report(problems.duplicateName(span, first.span));
  module.imports.set(qualifier, { module: imported, span });
}

function meantModule(text: string, { checker, file }: Module): string | undefined {
  const path = `${/^\.\.?\//.test(text) ? "" : "./"}${text.replace(/\.zpy$/, "")}.zpy`;
  return path !== text && checker.options.files?.load(path, file.path) ? path : suggest(text, STANDARD_MODULES);
}
