import { copyFileSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { join, sep } from "node:path";
import { appleArchitecture } from "../target.ts";
import { type BuildPlan, type HostJob, NODE_HEADERS } from "./builder.ts";
import { findPrograms } from "./locate.ts";

/** CMake reads a backslash as an escape. */
const cmakeList = (items: readonly string[]): string => items.map((item) => item.replaceAll(sep, "/")).join(";");

/** cmake-js runs in a child, because it changes its process's working directory and does not capture output. */
export function planCmakeJs({ folder, toolchain, cxx, debug, extraFlags }: HostJob): BuildPlan {
  copyFileSync(join(folder, "addon-template/package.json"), join(folder, "package.json"));
  const { target } = toolchain;
  const toolchainFile = join(folder, "addon-template/toolchains", `${target.name}.cmake`);
  // On Windows, cmake-js would choose Visual Studio, whose libraries MinGW cannot link.
  const generator = findPrograms("ninja").length > 0 ? "Ninja" : "MinGW Makefiles";
  const definitions = {
    CMAKE_JS_INC: cmakeList([join(folder, NODE_HEADERS)]),
    ZIPPY_EXTRA_FLAGS: cmakeList(extraFlags),
    ...(target.triple && { CMAKE_TOOLCHAIN_FILE: cmakeList([toolchainFile]) }),
    ...(target.platform === "darwin" && { CMAKE_OSX_ARCHITECTURES: appleArchitecture(target) }),
    // Skips CMake's trial builds, which find out nothing that a static library needs.
    CMAKE_C_COMPILER_FORCED: "ON",
    CMAKE_CXX_COMPILER_FORCED: "ON",
  };
  return {
    command: [
      ...[process.execPath, createRequire(import.meta.url).resolve("cmake-js/bin/cmake-js"), "build"],
      ...["--log-level", "error", "--config", debug ? "Debug" : "Release", "--parallel", `${availableParallelism()}`],
      ...["--cc", cmakeList(toolchain.cc), "--cxx", cmakeList(cxx)],
      ...(process.platform === "win32" ? ["--generator", generator] : []),
      ...Object.entries(definitions).map(([name, value]) => `--CD${name}=${value}`),
    ],
    cwd: folder,
    library: join(folder, "build/libzippy_host.a"),
  };
}
