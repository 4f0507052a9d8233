import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { BuildOptions, Location, PartialMessage, PluginBuild } from "esbuild";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import type { Span } from "../../diagnostics/source.ts";
import type { Addon } from "../../driver/cached-module.ts";
import { pathBesideModule, pathFromUrl, scoped } from "../../driver/module-code.ts";
import type { Options } from "../../driver/settings.ts";
import { type Bundler, loadForBundle } from "../bundled-module.ts";
import { protectLoadedAddon } from "../output-files.ts";
import { namesEdge, Project, ZIPPY_FILE } from "../project.ts";

const NAMESPACE = "zippy-addon";

/** Other plugins take what ends in `.node` or `.wasm`, and leave out what looks like a package. */
const specifierOf = ({ name }: Addon): string => `"./${name}.${NAMESPACE}"`;
const SPECIFIER = /^\.\/(.+)\.zippy-addon$/;

/**
 * An addon goes through esbuild's own `file` and `copy` loaders, which honour `outfile`, `assetNames` and
 * `write: false`, and give the path from whichever chunk holds the module. unplugin's `emitFile` does none of that.
 */
export function setUpEsbuild(build: PluginBuild, options: Options): void {
  const config = build.initialOptions;
  const project = new Project(config.absWorkingDir ?? ".", options);
  const addons = new Map<string, Addon>();

  build.onLoad({ filter: ZIPPY_FILE, namespace: "file" }, async ({ path, suffix }) => {
    if (!project.handles(path + suffix)) return undefined;
    const { code, assets, diagnostics, files } = await loadForBundle(project, path, bundlerOf(config));
    const messages = (wanted: string): PartialMessage[] =>
      diagnostics.filter(({ severity }) => severity === wanted).map(toMessage);
    const result = { errors: messages("error"), warnings: messages("warning"), watchFiles: files };
    if (code === undefined) return result;
    if (assets.length > 0 && !config.outfile && !config.outdir) {
      const { problems } = await import("../../diagnostics/catalogue/index.ts");
      const problem = problems.unwritableOutput("The addon", "esbuild has no `outfile` or `outdir`");
      return { ...result, errors: [toMessage({ ...problem, hint: 'With `addon: "inline"` it needs neither.' })] };
    }
    for (const addon of assets) addons.set(addon.name, addon);
    return { ...result, contents: code, loader: "js" };
  });

  build.onResolve({ filter: SPECIFIER }, ({ path }) => ({ path: path.replace(SPECIFIER, "$1"), namespace: NAMESPACE }));
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => {
    const addon = addons.get(path);
    if (!addon) return undefined;
    if (addon.target === "wasm") return { contents: readFileSync(addon.path), loader: "copy" };
    // tsup, for one, asks esbuild not to write, and then writes the files itself.
    for (const copy of earlierCopies(project, config, addon)) protectLoadedAddon(copy, project.settings.cacheDir);
    return { contents: readFileSync(addon.path), loader: "file" };
  });
}

function bundlerOf({ format, platform = "browser", conditions, publicPath, define }: BuildOptions): Bundler {
  // tsup has esbuild make ES modules when it splits CommonJS, and converts them afterwards.
  const finalFormat = define?.TSUP_FORMAT ? JSON.parse(define.TSUP_FORMAT) : format;
  const isEsm = (finalFormat ?? (platform === "neutral" ? "esm" : "cjs")) === "esm";
  const beside = (file: string): string => (isEsm ? pathFromUrl(file) : `__dirname + "/" + ${file}`);
  return {
    host: namesEdge(conditions) ? "edge" : platform === "browser" ? "page" : "node",
    canAwait: isEsm,
    prelude: (assets) =>
      assets
        .map((addon, index) => (addon.target === "wasm" ? "" : `import $loadFile${index} from ${specifierOf(addon)};`))
        .join("\n"),
    locate: (_addon, index) =>
      publicPath ? searchUpwards(`$loadFile${index}.slice(${publicPath.length})`, isEsm) : beside(`$loadFile${index}`),
    precompiled: (addon) => `(await import(${specifierOf(addon)})).default`,
  };
}

/** What follows a public path starts at the output folder, and esbuild does not say how far up that is. */
function searchUpwards(file: string, isEsm: boolean): string {
  const here = isEsm ? pathBesideModule('"."') : "__dirname";
  return `${scoped(["find-above"], `findAbove(${here}, ${file})`)}()`;
}

/** esbuild adds a hash of its own to the name. */
function earlierCopies(project: Project, { outdir, outfile, assetNames }: BuildOptions, addon: Addon): string[] {
  const subfolder = dirname(assetNames ?? ".")
    .replaceAll("[dir]", ".")
    .replaceAll("[ext]", "node");
  const folder = resolve(project.absolute(outdir ?? dirname(outfile ?? ".")), subfolder);
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names
    .filter((name) => name.includes(addon.name.replace(/\.node$/, "")) && name.endsWith(".node"))
    .map((name) => join(folder, name));
}

function toMessage({ code, message, span, label, notes = [], hint }: Diagnostic): PartialMessage {
  return {
    id: code,
    text: `${message} [${code}]`,
    location: span && toLocation(span),
    notes: [
      ...notes.map((note) => ({ text: note.label, location: toLocation(note.span) })),
      ...[label, hint].filter(Boolean).map((text) => ({ text })),
    ],
  };
}

/** esbuild counts columns in bytes, from zero. */
function toLocation({ file, start, end }: Span): Partial<Location> {
  const { line, column } = file.positionAt(start);
  const lineText = file.lineText(line);
  return {
    file: file.path,
    line,
    lineText,
    column: Buffer.byteLength(lineText.slice(0, column - 1)),
    length: Buffer.byteLength(lineText.slice(column - 1, column - 1 + end - start)),
  };
}
