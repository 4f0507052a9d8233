import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { BuildOptions, Location, PartialMessage, PluginBuild } from "esbuild";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import type { Span } from "../../diagnostics/source.ts";
import { builtin, moduleCode, nativeAddons, pathFromUrl } from "../../driver/module-code.ts";
import type { Addon } from "../../driver/native/addon.ts";
import type { Options } from "../../driver/settings.ts";
import { protectLoadedAddon } from "../output-files.ts";
import { Project, ZIPPY_FILE } from "../project.ts";

const ADDON = "zippy-addon";

/**
 * An addon goes through esbuild's own `file` loader, which honours `outfile`, `assetNames` and `write: false`, and
 * gives the path from whichever chunk holds the module. unplugin's `emitFile` does none of that.
 */
export function setUpEsbuild(build: PluginBuild, options: Options): void {
  const config = build.initialOptions;
  const project = new Project(config.absWorkingDir ?? ".", options);
  const addons = new Map<string, Addon>();

  build.onLoad({ filter: ZIPPY_FILE, namespace: "file" }, async ({ path, suffix }) => {
    if (!project.handles(path + suffix)) return undefined;
    const forBrowser = (config.platform ?? "browser") === "browser";
    const { built, diagnostics, files } = await (forBrowser ? project.forBrowser() : project).load(path);
    const messages = (wanted: string): PartialMessage[] =>
      diagnostics.filter(({ severity }) => severity === wanted).map(toMessage);
    const result = { errors: messages("error"), warnings: messages("warning"), watchFiles: files };
    if (!built) return result;
    if (nativeAddons(built).length > 0 && !config.outfile && !config.outdir) {
      const { problems } = await import("../../diagnostics/catalogue/index.ts");
      return {
        ...result,
        errors: [toMessage(problems.unwritableOutput("The addon", "esbuild has no `outfile` or `outdir`"))],
      };
    }

    for (const addon of nativeAddons(built)) addons.set(addon.name, addon);
    const imports = nativeAddons(built).map(({ name }, index) => `import $loadFile${index} from "${ADDON}:${name}";`);
    const contents = moduleCode(built, {
      prelude: [...imports, locator(config)].join("\n"),
      locate: (_addon, index) => `$loadLocate($loadFile${index})`,
    });
    return { ...result, contents, loader: "js" };
  });

  build.onResolve({ filter: new RegExp(`^${ADDON}:`) }, ({ path }) => ({
    path: path.slice(ADDON.length + 1),
    namespace: ADDON,
  }));
  build.onLoad({ filter: /./, namespace: ADDON }, ({ path }) => {
    const addon = addons.get(path);
    if (!addon) return undefined;
    if (config.write !== false) earlierCopies(project, config, addon).forEach(protectLoadedAddon);
    return { contents: readFileSync(addon.path), loader: "file" };
  });
}

/** Defines `$loadLocate`, from what the `file` loader gives to an absolute path. */
function locator({ format, platform, publicPath }: BuildOptions): string {
  const isEsm = (format ?? (platform === "neutral" ? "esm" : "cjs")) === "esm";
  const here = isEsm ? pathFromUrl('"."') : "__dirname";
  if (!publicPath) return `const $loadLocate = (file) => ${builtin("path")}.join(${here}, file);`;
  // What follows a public path starts at the output folder, and esbuild does not say how far up that is.
  return `const $loadLocate = (file, folder = ${here}) => {
  const { join, dirname } = ${builtin("path")};
  const path = join(folder, file.slice(${publicPath.length}));
  return ${builtin("fs")}.existsSync(path) || dirname(folder) === folder ? path : $loadLocate(file, dirname(folder));
};`;
}

/** esbuild adds a hash of its own to the name. */
function earlierCopies(project: Project, { outdir, outfile, assetNames }: BuildOptions, addon: Addon): string[] {
  const subfolder = dirname(assetNames ?? ".")
    .replaceAll("[dir]", ".")
    .replaceAll("[ext]", "node");
  const folder = resolve(project.absolute(outdir ?? dirname(outfile ?? ".")), subfolder);
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => name.includes(addon.name.replace(/\.node$/, ""))).map((name) => join(folder, name));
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
