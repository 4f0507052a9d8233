import {
  type Connection,
  DidChangeWatchedFilesNotification,
  type InitializeParams,
  type Position,
  type ServerCapabilities,
  type TextDocumentIdentifier,
  TextDocumentSyncKind,
  TextDocuments,
  type TextEdit,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { formatSource } from "../compiler/format/format.ts";
import { realPath } from "../driver/paths.ts";
import { complete } from "./completion.ts";
import { hover } from "./hover.ts";
import { isDefinition, occurrenceAt } from "./name-index.ts";
import { documentSymbols, inlayHints } from "./outline.ts";
import { offsetOf, rangeOf } from "./positions.ts";
import { Publisher } from "./publisher.ts";
import { quickFixes } from "./quick-fixes.ts";
import { findUses, occurrencesOf, rename, renameTarget } from "./references.ts";
import { signatureHelp } from "./signature-help.ts";
import type { Snapshot } from "./snapshot.ts";
import { pathOfUri } from "./uris.ts";
import { Workspace } from "./workspace.ts";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  completionProvider: { triggerCharacters: [".", ":", "/"] },
  signatureHelpProvider: { triggerCharacters: [" "] },
  definitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  inlayHintProvider: true,
  codeActionProvider: true,
  documentFormattingProvider: true,
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

/** Answers a client until it says to exit. A request that throws is answered with an error, and the server goes on. */
export function serve(connection: Connection): void {
  const workspace = new Workspace();
  const documents = new TextDocuments(TextDocument);
  const publisher = new Publisher(connection, workspace, (uri) => documents.get(uri)?.version);
  const folderOf = ({ uri }: { uri: string }): string => realPath(pathOfUri(uri));
  let client: InitializeParams["capabilities"] = {};

  connection.onInitialize(({ workspaceFolders, rootUri, capabilities }) => {
    client = capabilities;
    for (const folder of workspaceFolders ?? (rootUri ? [{ uri: rootUri }] : []))
      workspace.folders.add(folderOf(folder));
    return { capabilities: CAPABILITIES, serverInfo: { name: "zpy" } };
  });
  connection.onInitialized(() => {
    if (client.workspace?.workspaceFolders) {
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        for (const folder of removed) workspace.folders.delete(folderOf(folder));
        for (const folder of added) workspace.folders.add(folderOf(folder));
      });
    }
    if (client.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
      connection.client
        .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: "**/*.{zpy,h,c}" }] })
        .catch((error: Error) => connection.console.warn(`Files on disk are not watched: ${error.message}`));
    }
  });
  documents.onDidChangeContent(({ document }) =>
    publisher.schedule([document.uri, ...workspace.update(document.uri, document.getText())]),
  );
  documents.onDidClose(({ document: { uri } }) => publisher.schedule([uri, ...workspace.update(uri, undefined)]));
  documents.onDidSave(() => publisher.schedule(workspace.refresh()));
  connection.onDidChangeWatchedFiles(() => publisher.schedule(workspace.refresh()));
  answerRequests(connection, workspace, documents);
  documents.listen(connection);
  connection.listen();
}

function answerRequests(connection: Connection, workspace: Workspace, documents: TextDocuments<TextDocument>): void {
  type Request = { textDocument: TextDocumentIdentifier };
  const inFile =
    <Params extends Request, Result>(answer: (snapshot: Snapshot, params: Params) => Result) =>
    (params: Params): Result | null => {
      const snapshot = workspace.opened(params.textDocument.uri);
      return snapshot ? answer(snapshot, params) : null;
    };
  const atCursor = <Params extends Request & { position: Position }, Result>(
    answer: (snapshot: Snapshot, offset: number, params: Params) => Result,
  ) => inFile<Params, Result>((snapshot, params) => answer(snapshot, offsetOf(snapshot.file, params.position), params));

  connection.onHover(atCursor(hover));
  connection.onCompletion(atCursor(complete));
  connection.onSignatureHelp(atCursor(signatureHelp));
  connection.onDefinition(
    atCursor((snapshot, offset) => {
      const definition = occurrenceAt(snapshot.index, offset)?.entity.definition;
      return definition ? workspace.locate(definition, snapshot) : null;
    }),
  );
  connection.onReferences(
    atCursor((snapshot, offset, { context }) => {
      const target = occurrenceAt(snapshot.index, offset);
      return [...(target ? findUses(target, snapshot, workspace) : [])].flatMap(([user, found]) =>
        found
          .filter((each) => context?.includeDeclaration || !isDefinition(each))
          .map(({ span }) => workspace.locate(span, user)),
      );
    }),
  );
  connection.onDocumentHighlight(
    atCursor((snapshot, offset) => {
      const target = occurrenceAt(snapshot.index, offset);
      return target ? occurrencesOf(target, snapshot).map(({ span }) => ({ range: rangeOf(span) })) : null;
    }),
  );
  connection.onPrepareRename(atCursor((snapshot, offset) => rangeOf(renameTarget(snapshot, offset).span)));
  connection.onRenameRequest(atCursor((snapshot, offset, { newName }) => rename(snapshot, offset, newName, workspace)));
  connection.onDocumentSymbol(inFile(({ index }) => documentSymbols(index)));
  connection.languages.inlayHint.on(
    inFile(({ index, file }, { range }) => inlayHints(index, offsetOf(file, range.start), offsetOf(file, range.end))),
  );
  connection.onCodeAction(
    inFile((snapshot, { textDocument, range: { start, end } }) =>
      quickFixes(snapshot, textDocument.uri, offsetOf(snapshot.file, start), offsetOf(snapshot.file, end)),
    ),
  );
  connection.onDocumentFormatting(({ textDocument }) => {
    const document = documents.get(textDocument.uri);
    return document ? formattingOf(document) : null;
  });
}

/** One edit, from the first line that changes to the last, so that the cursor and the marks outside it stay. */
function formattingOf(document: TextDocument): TextEdit[] {
  const before = document.getText();
  const { text } = formatSource(document.uri, before);
  if (text === undefined) return [];
  const after = (/^\uFEFF/.exec(before)?.[0] ?? "") + text.replaceAll("\n", /\r\n?|\n/.exec(before)?.[0] ?? "\n");
  if (after === before) return [];
  const [old, lines] = [before, after].map((whole) => whole.split(/(?<=\n|\r(?!\n))/));
  let [same, sameAtEnd] = [0, 0];
  const shorter = Math.min(old.length, lines.length);
  while (same < shorter && old[same] === lines[same]) same++;
  while (same + sameAtEnd < shorter && old.at(-1 - sameAtEnd) === lines.at(-1 - sameAtEnd)) sameAtEnd++;
  const startOf = (line: number): Position => document.positionAt(old.slice(0, line).join("").length);
  const range = { start: startOf(same), end: startOf(old.length - sameAtEnd) };
  return [{ range, newText: lines.slice(same, lines.length - sameAtEnd).join("") }];
}
