import { renderDiagnostics } from "../../diagnostics/render.ts";
import { BuildError, buildModule, moduleCode } from "../../driver/index.ts";
import { filesThatMayMend, watchedFiles } from "../watched-files.ts";
import type { Reply, Request } from "./load.ts";

/** The slow half of the loader, which is imported only when the cache misses. */
export async function replyByBuilding({ file, format, settings }: Request): Promise<Reply> {
  try {
    const built = await buildModule(file, settings);
    const messages = renderDiagnostics(built.warnings);
    return { code: moduleCode(built, { format }), messages, files: watchedFiles(built, settings) };
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    return { messages: error.message, files: filesThatMayMend(error, settings) };
  }
}
