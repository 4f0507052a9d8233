import { copyFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, sep } from "node:path";
import { cmakeToolchainFile, isLocal } from "../toolchains/system.ts";
import { type Command, hasProgram } from "../tools/programs.ts";
import { nodeCommand } from "../tools/run.ts";
import { type Builder, type HostCommand, type HostJob, NODE_HEADERS } from "./builder.ts";

/** CMake reads a backslash as an escape. */
const cmakeList = (items: readonly string[]): string => items.map((item) => item.replaceAll(sep, "/")).join(";");

export const cmakeJs: Builder = {
  lacks() {
    if (!hasProgram("cmake")) return "CMake";
    return hasProgram("ninja", process.platform === "win32" ? "mingw32-make" : "make") ? undefined : "Make";
  },
  plan,
};

/** cmake-js runs in a child, because it changes its process's working directory and does not capture output. */
function plan({ folder, toolchain, debug, extraFlags }: HostJob, cxx: Command): HostCommand {
  copyFileSync(join(folder, "addon-template/package.json"), join(folder, "package.json"));
  const { target } = toolchain;
  const toolchainFile = join(folder, "addon-template", cmakeToolchainFile(target));
  // On Windows, cmake-js would choose Visual Studio, whose libraries MinGW cannot link.
  const generator = hasProgram("ninja") ? "Ninja" : "MinGW Makefiles";
  const definitions = {
    CMAKE_JS_INC: cmakeList([join(folder, NODE_HEADERS)]),
    ZIPPY_EXTRA_FLAGS: cmakeList(extraFlags),
    ...(!isLocal(target) && { CMAKE_TOOLCHAIN_FILE: cmakeList([toolchainFile]) }),
    ...(target.apple && { CMAKE_OSX_ARCHITECTURES: target.apple }),
    // Skips CMake's trial builds, which find out nothing that a static library needs.
    CMAKE_C_COMPILER_FORCED: "ON",
    CMAKE_CXX_COMPILER_FORCED: "ON",
  };
  return {
    command: [
      ...[...nodeCommand("cmake-js/bin/cmake-js"), "build"],
      ...["--log-level", "error", "--config", debug ? "Debug" : "Release", "--parallel", `${availableParallelism()}`],
      ...["--cc", cmakeList(toolchain.cc), "--cxx", cmakeList(cxx)],
      ...(process.platform === "win32" ? ["--generator", generator] : []),
      ...Object.entries(definitions).map(([name, value]) => `--CD${name}=${value}`),
    ],
    cwd: folder,
    product: join(folder, "build/libzippy_host.a"),
  };
}
