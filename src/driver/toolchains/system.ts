// GCC or Clang, for this machine or as a cross compiler.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { environmentVariable, TEMPLATE } from "../paths.ts";
import type { BuilderName } from "../settings.ts";
import { isThisMachine, type Target, THIS_MACHINE } from "../targets.ts";
import { firstInstalled } from "../tools/programs.ts";
import type { Locator } from "./toolchain.ts";

const SEARCH_VARIABLES = [
  "CPATH",
  "C_INCLUDE_PATH",
  "CPLUS_INCLUDE_PATH",
  "LIBRARY_PATH",
  "SDKROOT",
  "DEVELOPER_DIR",
  "MACOSX_DEPLOYMENT_TARGET",
];

/** What the environment tells any compiler of where to look, for a toolchain's identity. */
export const searchPaths = (): unknown => SEARCH_VARIABLES.map(environmentVariable);

/** Whether the compiler that is simply called `cc` builds for it. */
export const isLocal = (target: Target): boolean =>
  isThisMachine(target) || Boolean(target.apple && THIS_MACHINE.apple);

/** `CC` and `CXX` are for this machine. A cross compiler is chosen as in `CC_linux_arm64`. */
export function compilerVariable(name: "CC" | "CXX", target: Target): string {
  return isLocal(target) ? name : `${name}_${target.name.replaceAll("-", "_")}`;
}

export const chosenCompiler = (name: "CC" | "CXX", target: Target): string | undefined =>
  environmentVariable(compilerVariable(name, target)) || undefined;

export const locateSystem: Locator = (target) => {
  const prefix = isLocal(target) ? "" : target.triple && `${target.triple}-`;
  if (prefix === undefined) return undefined;
  const [CC, CXX] = [chosenCompiler("CC", target), chosenCompiler("CXX", target)];
  const cc = firstInstalled(CC ? [CC] : prefix ? [`${prefix}gcc`, `${prefix}clang`] : ["cc", "gcc", "clang"]);
  if (!cc) return undefined;
  // The two must be of one family, or their sanitizer runtimes would not match.
  const sibling = cc.name.replace(/(clang|gcc)(?=[^\\/]*$)/, (family) => (family === "gcc" ? "g++" : "clang++"));
  const usual = [...(sibling === cc.name ? [] : [sibling]), ...(prefix ? [`${prefix}g++`] : ["c++", "g++", "clang++"])];
  const cxx = firstInstalled(CXX ? [CXX] : usual);
  const aim = appleFlags(target);
  return {
    target,
    linker: "system",
    cc: [...cc.command, ...aim],
    cxx: cxx && [...cxx.command, ...aim],
    identity: [target.name, cc.identity, cxx?.identity, searchPaths()],
    builders: buildersFor(target),
    // On Windows, `clang` usually builds for MSVC.
    isDoubtful: target.platform === "win32",
  };
};

export const cmakeToolchainFile = ({ name }: Target): string => `toolchains/${name}.cmake`;

/** node-gyp knows no toolchain files, and on Windows only MSVC. */
function buildersFor(target: Target): BuilderName[] {
  if (isLocal(target)) return target.platform === "win32" ? ["cmake-js"] : ["cmake-js", "node-gyp"];
  return existsSync(join(TEMPLATE, cmakeToolchainFile(target))) ? ["cmake-js"] : [];
}

/** Left to itself, Apple's compiler makes code that needs the macOS that it ran on. */
function appleFlags({ apple }: Target): string[] {
  const oldest = environmentVariable("MACOSX_DEPLOYMENT_TARGET") || "11.0";
  return apple ? ["-arch", apple, `-mmacosx-version-min=${oldest}`] : [];
}
