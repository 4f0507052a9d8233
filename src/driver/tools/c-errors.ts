import { isAbsolute, resolve } from "node:path";
import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { renderDiagnostic } from "../../diagnostics/render.ts";
import { lineOf, SourceFile, type Span, textOf } from "../../diagnostics/source.ts";
import type { CompiledFile } from "../compile-file.ts";
import { BuildError } from "../error.ts";
import { readIfPresent } from "../files.ts";
import { projectPath, TEMPLATE } from "../paths.ts";
import { type CError, type Place, parseErrors } from "./compiler-output.ts";
import { functionsReaching } from "./inline-calls.ts";

export interface FailedTool {
  activity: string;
  output: string;
  /** Where it wrote. Files in there are ours, and no use to point at. */
  folder: string;
}

const MOST_ERRORS = 20;
const DISK_FULL = /No space left on device|Dis[kc] quota exceeded/;
const UNKNOWN_NAME =
  /^(?:implicit declaration of function|call to undeclared function|use of undeclared identifier|unknown type name) '(\w+)'|^'(\w+)' undeclared/;
const MISSING_TAG = /^unknown type name '(\w+)'; use '(\w+)' keyword|^must use '(\w+)' tag to refer to type '(\w+)'/;
const FAILED_DEFINITION = /^expected ';' before '(\w+)'/;
const MISSING_LIBRARY =
  /(?:cannot find|unable to find library|library not found for) -l([^\s:]+)|library '(.+)' not found|unable to find \w+ system library '([^']+)'/g;
const UNDEFINED_SYMBOL =
  /undefined reference to [`'](.+)'|undefined (?:hidden )?symbol: (\S+)|"_(\w+)", referenced from/g;
const DUPLICATE_SYMBOL = /multiple definition of [`'](\w+)'|duplicate symbol(?:: | '_| definition: _)(\w+)/g;

/** Turns what the C compiler or the linker said into diagnostics against the user's own files. */
export function translateFailure({ activity, output, folder }: FailedTool, compiled: CompiledFile): BuildError {
  const found = DISK_FULL.test(output)
    ? []
    : [
        ...withoutEchoes(
          withoutConsequences(parseErrors(output)).flatMap((error) => translateError(error, compiled, folder) ?? []),
        ),
        ...translateLinkErrors(output, compiled),
      ];
  // One Zippy form may repeat in the C, as in the copies of a loop.
  const distinct = [...new Map(found.map((diagnostic) => [renderDiagnostic(diagnostic), diagnostic])).values()];
  const files = distinct.flatMap(({ span }) => (span ? [resolve(compiled.root, span.file.path)] : []));
  // The linker names a file that it cannot use, such as an object for another processor.
  const span = compiled.program.links.find(({ kind, name }) => kind === "file" && output.includes(`${name}:`))?.span;
  const diagnostics = distinct.length > 0 ? distinct : [{ ...explainFailure(activity, output, folder), span }];
  return new BuildError(diagnostics.slice(0, MOST_ERRORS), files);
}

/** For a failure that no line of source is to blame for. */
export function explainFailure(activity: string, output: string, folder: string): Diagnostic {
  if (DISK_FULL.test(output)) return problems.diskFull(folder);
  const lines = output.split("\n").filter((line) => line.trim() && !/^(gyp ERR! |\[\d+\/\d+\] |-- )/.test(line));
  return problems.toolFailed(activity, lines.join("\n") || output);
}

function unknownNameIn(text: string): string | undefined {
  return UNKNOWN_NAME.exec(text)?.slice(1).find(Boolean);
}

/** A variable whose definition failed is unknown from there on. The runtime's macros have such variables too. */
function withoutConsequences(errors: CError[]): CError[] {
  const failed = new Set(errors.map(({ text }) => FAILED_DEFINITION.exec(text)?.[1]));
  return errors.filter(({ text }) => {
    const name = unknownNameIn(text) ?? "";
    return !failed.has(name) && !name.startsWith("zpy_");
  });
}

/** An unknown name has no type, and so fits nothing on its line. */
function withoutEchoes(diagnostics: Diagnostic[]): Diagnostic[] {
  const lineKey = ({ span }: Diagnostic): string | undefined => span && `${lineOf(span)} ${span.file.path}`;
  const explained = new Set(diagnostics.filter(({ code }) => code === "unknown-foreign-name").map(lineKey));
  return diagnostics.filter(
    (diagnostic) => diagnostic.code !== "foreign-mismatch" || !explained.has(lineKey(diagnostic)),
  );
}

/** `x:stat`, where C has only `struct stat`. If a function has that name too, GCC just loses its way. */
function missingTag(text: string, line: Span): Diagnostic | undefined {
  const told = MISSING_TAG.exec(text)?.slice(1).filter(Boolean) ?? [];
  const tag = told.find((word) => /^(struct|union|enum)$/.test(word)) ?? "struct";
  const variable = FAILED_DEFINITION.exec(text)?.[1];
  const name = variable
    ? new RegExp(`\\b${variable}:(\\w+)`).exec(textOf(line))?.[1]
    : told.find((word) => word !== tag);
  return name ? problems.unknownType(narrow(line, name), `${tag}.${name}`) : undefined;
}

function translateError(error: CError, compiled: CompiledFile, folder: string): Diagnostic | undefined {
  const { text, notes, places } = error;
  const inZippy = places.map((place) => zippySpan(place, compiled)).find(Boolean);
  // Misusing a header's macro is the caller's fault, though GCC reports it inside the macro.
  const blameCaller = inZippy && notes.some((note) => note.startsWith("in expansion of macro"));
  const inC = blameCaller || zippySpan(places[0], compiled) ? undefined : cSpan(places[0], compiled.root, folder);

  const header = /^(.+): No such file or directory$|^'(.+)' file not found/.exec(text);
  if (header) return problems.missingHeader(narrow(inC ?? inZippy, header[1] ?? header[2]), header[1] ?? header[2]);
  if (inC) return translateErrorInC(error, inC, compiled, folder);
  if (!inZippy) return undefined;

  const tag = missingTag(text, inZippy);
  if (tag) return tag;
  const suggestion = /did you mean '(\w+)'/.exec([text, ...notes].join("\n"))?.[1];
  const name = unknownNameIn(text);
  if (name)
    return problems.unknownForeignName(narrow(inZippy, name), name, suggestion, text.startsWith("unknown type"));
  const field =
    /^'(?<type>[^']+)'.* has no member named '(?<name>\w+)'/.exec(text)?.groups ??
    /^no member named '(?<name>\w+)' in '(?<type>[^']+)'/.exec(text)?.groups;
  if (field) return problems.unknownForeignField(narrow(inZippy, field.name), field.type, field.name, suggestion);
  const count = /^too (few|many) arguments to function(?: '(\w+)')?/.exec(text);
  if (count) return problems.foreignArgumentCount(narrow(inZippy, count[2]), count[1], count[2]);
  const feature = missingFeature(text);
  if (feature) return problems.foreignMismatch(narrow(inZippy, /'(\w+)'/.exec(text)?.[1]), text, feature);
  const expected = notes.find((note) => note.startsWith("expected "));
  // These two stand for a conversion, and their names would mean nothing to the user.
  const converter = /'zpy_(integer|pointer)'/.exec(text)?.[1];
  if (converter) {
    const found = /argument is of type (.*)/.exec(expected ?? "")?.[1];
    const reason = `${converter === "integer" ? "a number" : "a pointer"} is needed here`;
    return problems.foreignMismatch(inZippy, reason, found && `The value has the type ${found}.`);
  }
  return problems.foreignMismatch(inZippy, text, expected && `It ${expected}.`);
}

/** A header's inline function may be sound until it is called, so there the call is to blame, or at least shown. */
function translateErrorInC(error: CError, inC: Span, compiled: CompiledFile, folder: string): Diagnostic {
  const { text, callers, places } = error;
  if (inC.file.path.endsWith(".c")) return problems.errorInC(inC, text);
  const inZippy = (among: Place[]): Span | undefined => among.map((place) => zippySpan(place, compiled)).find(Boolean);
  const names = [inC, ...callers.flatMap((place) => cSpan(place, compiled.root, folder) ?? [])].flatMap(
    functionsReaching,
  );
  const named = names.map((name) => compiled.program.symbols.find((symbol) => symbol.name === name)).find(Boolean);
  const use = narrow(inZippy(callers) ?? named?.span, named?.name) ?? inZippy(places);
  // A path stays absolute if the file is not the project's.
  const isMisused = callers.length > 0 || missingFeature(text) || isAbsolute(inC.file.path);
  if (use && isMisused) return problems.foreignMismatch(use, text, missingFeature(text), inC);
  return problems.errorInC(inC, text, use);
}

function missingFeature(text: string): string | undefined {
  if (!/target specific option mismatch|(requires|needs) target feature/.test(text)) return undefined;
  const flag = /target feature '?([\w.]+)/.exec(text)?.[1] ?? "sse4.2 or -mavx2";
  return `It needs instructions that some processors lack. Allow them with a flag such as -m${flag}, in cflags (for zpy: -f).`;
}

function translateLinkErrors(output: string, compiled: CompiledFile): Diagnostic[] {
  const names = (pattern: RegExp): string[] => [...output.matchAll(pattern)].map((match) => match.slice(1).join(""));
  return [
    ...names(MISSING_LIBRARY).map((name) =>
      problems.missingLibrary(compiled.program.links.find((link) => link.name === name)?.span, name),
    ),
    ...undefinedSymbols(names(UNDEFINED_SYMBOL), compiled),
    ...names(DUPLICATE_SYMBOL).map((name) => problems.duplicateSymbol(symbolSpan(name, compiled), name)),
  ];
}

export function undefinedSymbols(names: string[], compiled: CompiledFile): Diagnostic[] {
  return names.map((name) => problems.undefinedSymbol(symbolSpan(name, compiled), name));
}

/** A symbol that the source never names is used by a header's macro or by a linked file. */
function symbolSpan(name: string, { program }: CompiledFile): Span | undefined {
  return (program.symbols.find((symbol) => symbol.name === name) ?? program.links[0] ?? program.headers[0])?.span;
}

/** Columns count in the generated C, so only the line means anything. */
function zippySpan({ path, line }: Place, { sources }: CompiledFile): Span | undefined {
  const source = sources.find((candidate) => candidate.path === path);
  return source && line <= source.lineStarts.length ? source.lineSpan(line) : undefined;
}

/** A place in a C file or a header that is not ours. */
function cSpan({ path, line }: Place, root: string, folder: string): Span | undefined {
  const absolute = resolve(root, path);
  const bytes = absolute.startsWith(folder) || absolute.startsWith(TEMPLATE) ? undefined : readIfPresent(absolute);
  if (!bytes) return undefined;
  const name = isAbsolute(path) && !path.startsWith(root) ? path : projectPath(root, absolute);
  return new SourceFile(name, bytes.toString().replaceAll("\r\n", "\n")).lineSpan(line);
}

/** The part of a line that spells `word`, if any does. */
function narrow<Given extends Span | undefined>(span: Given, word: string | undefined): Given | Span {
  if (!span || !word) return span;
  const pattern = new RegExp(`(?<!\\w)${word.replace(/\W/g, "\\$&")}(?!\\w)`);
  const offset = span.file.text.slice(span.start, span.end).search(pattern);
  return offset < 0 ? span : { file: span.file, start: span.start + offset, end: span.start + offset + word.length };
}
