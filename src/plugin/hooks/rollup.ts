// Rollup's hooks, which Rolldown and Vite share.
import { readFileSync } from "node:fs";
import { dirname, posix, resolve } from "node:path";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { renderDiagnostic, renderFrame, renderLocation } from "../../diagnostics/render.ts";
import type { Options } from "../../driver/settings.ts";
import { type BundledModule, loadForBundle } from "../bundled-module.ts";
import { filePlaceholder, replacementsIn, SPECIFIER_PLACEHOLDER, specifierPlaceholder } from "../chunk-paths.ts";
import { protectLoadedAddon } from "../output-files.ts";
import { type Host, namesEdge, Project, ZIPPY_FILE } from "../project.ts";

export interface Log {
  message: string;
  id: string;
  pluginCode: string;
  frame?: string;
  loc?: { file: string; line: number; column: number };
}

/** As much of a plugin context as the three bundlers agree on. */
interface Context {
  environment?: { name: string };
  addWatchFile(file: string): void;
  warn(log: Log): void;
  error(error: Error & Log): never;
  emitFile(asset: { type: "asset"; fileName: string; source: Uint8Array }): unknown;
}

interface RolldownInput {
  cwd?: string;
  platform?: string;
  resolve?: { conditionNames?: string[] };
}

interface Output {
  format: string;
  dir?: string | undefined;
  file?: string | undefined;
}

type Bundle = Record<string, { type: "asset" } | { type: "chunk"; moduleIds: readonly string[] }>;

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

/** Passes on the warnings, and throws the errors. Gives the code. */
export function report(context: Context, project: Project, id: string, { code, diagnostics }: BundledModule): string {
  if (code === undefined) {
    const log = toLog(project, id, diagnostics);
    return context.error(Object.assign(new Error(log.message), log, { stack: "" }));
  }
  for (const warning of diagnostics) context.warn(toLog(project, id, [warning]));
  return code;
}

/** Puts addons at the top of the output folder, and tells each chunk the way there. */
export function createBundling() {
  // One plugin may serve several builds, so a file has assets for each of its hosts.
  const assetsById = new Map<string, { fileName: string; source: Buffer; cacheDir: string }[]>();
  const keyOf = (context: Context, id: string): string => `${context.environment?.name}:${id}`;

  async function bundle(context: Context, project: Project, id: string, host: Host, canAwait = true): Promise<string> {
    const bundled = await loadForBundle(project, id, {
      host,
      canAwait,
      locate: filePlaceholder,
      precompiled: (addon) => `(await import("${specifierPlaceholder(addon)}")).default`,
    });
    for (const file of bundled.files) context.addWatchFile(file);
    assetsById.set(
      keyOf(context, id),
      bundled.assets.map(({ name, path }) => ({
        fileName: name,
        source: readFileSync(path),
        cacheDir: project.settings.cacheDir,
      })),
    );
    return report(context, project, id, bundled);
  }

  const hooks = {
    resolveId: {
      order: "pre" as const,
      filter: { id: SPECIFIER_PLACEHOLDER },
      handler: (id: string) => (SPECIFIER_PLACEHOLDER.test(id) ? { id, external: true } : null),
    },
    renderChunk: {
      // Nitro, for one, rewrites `import.meta.url` in its own hook.
      order: "post" as const,
      handler(code: string, chunk: { fileName: string }, { format }: Output) {
        const up = posix.relative(posix.dirname(`/${chunk.fileName}`), "/");
        const replacements = replacementsIn(code, up, format === "es");
        if (replacements.length === 0) return null;
        const replaced = replacements.reduceRight(
          (rest, { start, end, text }) => rest.slice(0, start) + text + rest.slice(end),
          code,
        );
        // No line moves, and only generated code follows on these, so source maps stay true.
        return { code: replaced, map: null };
      },
    },
    generateBundle: {
      // Vite drops the assets of a server build in its own hook.
      order: "post" as const,
      handler(this: Context, { dir, file }: Output, files: Bundle, isWrite: boolean): void {
        const ids = Object.values(files).flatMap((output) => (output.type === "chunk" ? output.moduleIds : []));
        const assets = ids.flatMap((id) => assetsById.get(keyOf(this, id)) ?? []);
        for (const { cacheDir, ...asset } of new Map(assets.map((asset) => [asset.fileName, asset])).values()) {
          if (isWrite) protectLoadedAddon(resolve(dir ?? dirname(file ?? "."), asset.fileName), cacheDir);
          if (!(asset.fileName in files)) this.emitFile({ type: "asset", ...asset });
        }
      },
    },
  };
  return { bundle, hooks };
}

/**
 * `platform`, `resolve` and `cwd` are Rolldown's. Its default platform is the browser, which says nothing of what is
 * meant. A framework that runs Rollup knows better, and gives `known`.
 */
export function rollupHooks(options: Options, known?: { project: Project; host: Host }) {
  const { bundle, hooks } = createBundling();
  let project: Project;
  let host: Host;
  return {
    ...hooks,
    options(input: object): void {
      const { cwd = ".", platform, resolve } = input as RolldownInput;
      project ??= known?.project ?? new Project(cwd, options);
      const isPage = platform ? platform === "browser" : options.runtime === "wasm";
      host = known?.host ?? (namesEdge(resolve?.conditionNames) ? "edge" : isPage ? "page" : "node");
    },
    load: {
      filter: { id: ZIPPY_FILE },
      async handler(this: Context, id: string): Promise<string | null> {
        return project.handles(id) ? bundle(this, project, id, host) : null;
      },
    },
  };
}
