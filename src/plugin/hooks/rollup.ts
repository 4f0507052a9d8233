// Rollup's hooks, which Rolldown and Vite share.
import { readFileSync } from "node:fs";
import { dirname, posix, resolve } from "node:path";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { renderDiagnostic, renderFrame, renderLocation } from "../../diagnostics/render.ts";
import type { BuiltModule } from "../../driver/cached-module.ts";
import { builtin, moduleCode, nativeAddons, pathFromUrl } from "../../driver/module-code.ts";
import type { Options } from "../../driver/settings.ts";
import { protectLoadedAddon } from "../output-files.ts";
import { type Loaded, Project, ZIPPY_FILE } from "../project.ts";

export interface Log {
  message: string;
  id: string;
  pluginCode: string;
  frame?: string;
  loc?: { file: string; line: number; column: number };
}

/** As much of a plugin context as the three bundlers agree on. */
interface Context {
  addWatchFile(file: string): void;
  warn(log: Log): void;
  error(error: Error & Log): never;
  emitFile(asset: { type: "asset"; fileName: string; source: Uint8Array }): unknown;
}

interface Output {
  format: string;
  dir?: string | undefined;
  file?: string | undefined;
}

type Bundle = Record<string, { type: "asset" } | { type: "chunk"; moduleIds: readonly string[] }>;

/** Stands for the output folder until the module's chunk, and so its depth and format, are known. */
const OUTPUT_FOLDER = "__ZIPPY_OUTPUT_FOLDER__";

/** These bundlers stop at one error, so the first gives the position and the others follow its frame. */
export function toLog(project: Project, id: string, diagnostics: readonly Diagnostic[]): Log {
  const first = diagnostics.find(({ severity }) => severity === "error") ?? diagnostics[0];
  const others = diagnostics.filter((other) => other !== first).map((other) => renderDiagnostic(other));
  const { span, code: pluginCode } = first;
  const message = renderDiagnostic({ ...first, span: undefined });
  // Vite's overlay trims a frame, which would shift a source line that came first away from its underline.
  const frame =
    [span && `${renderLocation(span)}\n${renderFrame(first)}`, ...others].filter(Boolean).join("\n\n") || undefined;
  if (!span) return { message, id, pluginCode, frame };
  const { line, column } = span.file.positionAt(span.start);
  const file = project.absolute(span.file.path);
  return { message, id: file, pluginCode, frame, loc: { file, line, column: column - 1 } };
}

/** Passes on the warnings, and throws the errors. */
export function report(context: Context, project: Project, id: string, loaded: Loaded): BuiltModule {
  if (!loaded.built) {
    const log = toLog(project, id, loaded.diagnostics);
    return context.error(Object.assign(new Error(log.message), log, { stack: "" }));
  }
  for (const warning of loaded.diagnostics) context.warn(toLog(project, id, [warning]));
  return loaded.built;
}

/** Puts addons at the top of the output folder, and tells each chunk the way there. */
export function createBundling() {
  const addonsById = new Map<string, { fileName: string; source: Buffer }[]>();

  function bundle(context: Context, project: Project, id: string, loaded: Loaded): string {
    for (const file of loaded.files) context.addWatchFile(file);
    const built = report(context, project, id, loaded);
    addonsById.set(
      id,
      nativeAddons(built).map(({ name, path }) => ({ fileName: name, source: readFileSync(path) })),
    );
    return moduleCode(built, {
      locate: ({ name }) => `${builtin("path")}.join(${OUTPUT_FOLDER}, ${JSON.stringify(name)})`,
    });
  }

  const hooks = {
    renderChunk(code: string, chunk: { fileName: string }, { format }: Output) {
      if (!code.includes(OUTPUT_FOLDER)) return null;
      const up = posix.relative(posix.dirname(`/${chunk.fileName}`), "/") || ".";
      const folder = format === "es" ? pathFromUrl(`"${up}/"`) : `__dirname + "/${up}"`;
      // No line moves, and only generated code follows on this one, so source maps stay true.
      return { code: code.replaceAll(OUTPUT_FOLDER, folder), map: null };
    },
    generateBundle: {
      // Vite drops the assets of a server build in its own hook.
      order: "post" as const,
      handler(this: Context, { dir, file }: Output, files: Bundle, isWrite: boolean): void {
        const ids = Object.values(files).flatMap((output) => (output.type === "chunk" ? output.moduleIds : []));
        const addons = new Map(ids.flatMap((id) => addonsById.get(id) ?? []).map((addon) => [addon.fileName, addon]));
        for (const addon of addons.values()) {
          if (isWrite) protectLoadedAddon(resolve(dir ?? dirname(file ?? "."), addon.fileName));
          this.emitFile({ type: "asset", ...addon });
        }
      },
    },
  };
  return { bundle, hooks };
}

/** `platform` and `cwd` are Rolldown's. Its default platform is the browser, which says nothing of what is meant. */
export function rollupHooks(options: Options) {
  const { bundle, hooks } = createBundling();
  let project: Project;
  let forBrowser = false;
  return {
    ...hooks,
    options(input: object): void {
      const { cwd = ".", platform } = input as { cwd?: string; platform?: string };
      project ??= new Project(cwd, options);
      forBrowser = platform === "browser";
    },
    load: {
      filter: { id: ZIPPY_FILE },
      async handler(this: Context, id: string): Promise<string | null> {
        if (!project.handles(id)) return null;
        return bundle(this, project, id, await (forBrowser ? project.forBrowser() : project).load(id));
      },
    },
  };
}
