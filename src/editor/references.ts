import { LSPErrorCodes, ResponseError, type WorkspaceEdit } from "vscode-languageserver";
import { isFormName, LITERAL_WORDS } from "../compiler/syntax/keywords.ts";
import { isName } from "../compiler/syntax/words.ts";
import { lineOf, textOf } from "../diagnostics/source.ts";
import { isInstalled } from "../driver/paths.ts";
import { occurrenceAt } from "./name-index.ts";
import { rangeOf, replaced } from "./positions.ts";
import type { Occurrence } from "./recorder.ts";
import type { Snapshot } from "./snapshot.ts";
import type { Workspace } from "./workspace.ts";

/** What tells one entity from another across files, whose snapshots share no objects. */
function keyOf({ entity: { definition, name, kind } }: Occurrence, snapshot: Snapshot): string {
  return definition ? `${snapshot.pathOf(definition.file)}:${definition.start}` : `${kind} ${name}`;
}

export function occurrencesOf(target: Occurrence, home: Snapshot, snapshot = home): Occurrence[] {
  // `self` has no definition, and is another variable in each method.
  if (!target.entity.definition && target.entity.name === "self") return [];
  const key = keyOf(target, home);
  return snapshot.index.occurrences.filter(
    (each) => each.entity.name === target.entity.name && keyOf(each, snapshot) === key,
  );
}

/** The files that may use an entity, with the places where they do. `also` is another word that makes a file matter. */
export function findUses(
  target: Occurrence,
  home: Snapshot,
  workspace: Workspace,
  also?: string,
): Map<Snapshot, Occurrence[]> {
  const { name, kind, definition } = target.entity;
  const isOwn = definition !== undefined && home.index.sources.includes(definition.file);
  const mentions = ({ file: { text } }: Snapshot): boolean =>
    text.includes(name) || (also !== undefined && text.includes(also));
  const origin = isOwn ? home.pathOf(definition.file) : undefined;
  const reaches = (snapshot: Snapshot): boolean =>
    !origin || snapshot.index.sources.some((file) => snapshot.pathOf(file) === origin);
  const isPrivate = kind === "variable" && origin === home.path && !home.index.module?.exports.has(name);
  const others = isPrivate ? [] : workspace.around(home, origin);
  const files = [home, ...[...others].filter((other) => other.path !== home.path && mentions(other) && reaches(other))];
  return new Map(files.map((snapshot) => [snapshot, occurrencesOf(target, home, snapshot)]));
}

function refuse(reason: string): never {
  throw new ResponseError(LSPErrorCodes.RequestFailed, reason);
}

export function renameTarget(snapshot: Snapshot, offset: number): Occurrence {
  const target = occurrenceAt(snapshot.index, offset) ?? refuse("There is no name here to rename.");
  const { name, definition, kind, isSymbol } = target.entity;
  if (kind === "module") refuse("A module is named after its file.");
  if (isSymbol) refuse(`\`${name}\` is the name by which C knows it.`);
  const isOwn =
    definition && snapshot.index.sources.includes(definition.file) && !isInstalled(snapshot.pathOf(definition.file));
  if (!isOwn || snapshot.isInLibrary) refuse(`\`${name}\` is not defined in this project.`);
  return target;
}

/** The rename is tried out first. It stands only if the files still compile, and each name still means what it did. */
export function rename(home: Snapshot, offset: number, name: string, workspace: Workspace): WorkspaceEdit {
  const target = renameTarget(home, offset);
  if (!isName(name)) refuse("A name holds ASCII letters, digits and `_`, and does not start with a digit.");
  const { kind, parameters } = target.entity;
  const isCalledBare = parameters && !["method", "field", "variant"].includes(kind);
  if (LITERAL_WORDS.has(name) || (isCalledBare && isFormName(name))) refuse(`\`${name}\` is a word of the language.`);
  const uses = findUses(target, home, workspace, name);
  const texts = new Map(
    [...uses].map(([{ path, file }, found]) => [
      path,
      replaced(
        file.text,
        found.map(({ span }) => span),
        name,
      ),
    ]),
  );
  for (const [before, found] of uses) {
    const error = firstError(before);
    if (error && (found.length > 0 || before.file.text.includes(target.entity.name)))
      refuse(`Mend the errors first, since they may hide a use. ${error}`);
    const after = before.with(texts);
    const clash = (!error && firstError(after)) || changedMeaning(before, after);
    if (clash) refuse(`\`${name}\` would clash. ${clash}`);
  }
  const edited = [...uses].filter(([, found]) => found.length > 0);
  return {
    changes: Object.fromEntries(
      edited.map(([{ path }, found]) => [
        workspace.uriOf(path),
        found.map(({ span }) => ({ range: rangeOf(span), newText: name })),
      ]),
    ),
  };
}

function firstError({ compilation, file }: Snapshot): string | undefined {
  const error = compilation.diagnostics.find(({ severity }) => severity === "error");
  return error && `${error.span ? `${error.span.file.path}:${lineOf(error.span)}` : file.path}: ${error.message}`;
}

function changedMeaning(before: Snapshot, after: Snapshot): string | undefined {
  const [old, renamed] = [before, after].map(meaningsOf);
  // A name that stood for nothing, as `deinit` may, can come to stand for something.
  const changed = (renamed.length > old.length ? after : before).index.occurrences.find(
    (_, at) => old[at] !== renamed[at],
  );
  return (
    changed && `${before.file.path}:${lineOf(changed.span)}: \`${textOf(changed.span)}\` would mean something else.`
  );
}

/** A rename moves definitions within their lines, so each is known here by its line and by how many words precede it. */
function meaningsOf(snapshot: Snapshot): string[] {
  return snapshot.index.occurrences.map(({ entity: { definition, kind, name } }) => {
    if (!definition) return `${kind} ${name}`;
    const { file, start } = definition;
    const line = file.lineAt(start);
    const words = file.text.slice(file.lineStarts[line - 1], start).match(/\w+/g)?.length;
    return [snapshot.pathOf(file), line, words].join();
  });
}
