export type { Addon, BuiltModule } from "./cached-module.ts";
export { type CompiledFile, type CompileFileOptions, compileFile } from "./compile-file.ts";
export { BuildError } from "./error.ts";
export { buildModule } from "./module.ts";
export { moduleCode } from "./module-code.ts";
export { type Options, resolveSettings, type Settings } from "./settings.ts";
export { buildAddon } from "./steps/addon.ts";
export { buildExecutable, type ExecutableOptions } from "./steps/executable.ts";
