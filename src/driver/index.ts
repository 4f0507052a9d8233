export type { BuiltModule } from "./cached-module.ts";
export { type CompiledFile, type CompileFileOptions, compileFile } from "./compile-file.ts";
export { BuildError } from "./error.ts";
export { buildModule } from "./module.ts";
export { moduleCode } from "./module-code.ts";
export { type Addon, buildAddon } from "./native/addon.ts";
export { buildExecutable, type ExecutableOptions } from "./native/executable.ts";
export { type Options, resolveSettings, type Settings } from "./settings.ts";
