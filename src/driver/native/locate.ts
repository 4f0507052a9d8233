import { delimiter, join, resolve } from "node:path";
import { statIfPresent } from "../cache/stamps.ts";
import { realPath } from "../paths.ts";
import { appleArchitecture, type Target } from "../target.ts";

/** A program's path, then any arguments that always go with it, as in `ccache gcc`. */
export type Command = readonly string[];

/** The compilers for one target. Those that are not installed are absent. */
export interface Compilers {
  cc?: Command;
  cxx?: Command;
  /** Changes when either is replaced or upgraded, or would search other folders. No compiler is run to find it. */
  identity: unknown;
}

const COMPILER_VARIABLES = [
  "CPATH",
  "C_INCLUDE_PATH",
  "CPLUS_INCLUDE_PATH",
  "LIBRARY_PATH",
  "SDKROOT",
  "DEVELOPER_DIR",
  "MACOSX_DEPLOYMENT_TARGET",
];

/** Every program of that name on PATH, in order. A name with a slash is a path. */
export function findPrograms(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const paths = /[\\/]/.test(name) ? [name] : folders.map((folder) => join(folder, name));
  const windows = process.platform === "win32";
  return paths
    .map((path) => resolve(windows && !/\.exe$/i.test(path) ? `${path}.exe` : path))
    .filter((path) => {
      const stats = statIfPresent(path);
      return stats?.isFile() && (windows || (stats.mode & 0o111) !== 0);
    });
}

export function locateCompilers(target: Target): Compilers {
  if (target.platform === "wasm") return locateWasmCompiler();
  const [CC, CXX] = [process.env[compilerVariable("CC", target)], process.env[compilerVariable("CXX", target)]];
  const { triple } = target;
  const cc = firstInstalled(CC ? [CC] : triple ? [`${triple}-gcc`, `${triple}-clang`] : ["cc", "gcc", "clang"]);
  // The two must be of one family, or their sanitizer runtimes would not match.
  const sibling = cc?.name.replace(/(clang|gcc)(?=[^\\/]*$)/, (family) => (family === "gcc" ? "g++" : "clang++"));
  const usual = [
    ...(sibling && sibling !== cc?.name ? [sibling] : []),
    ...(triple ? [`${triple}-g++`] : ["c++", "g++", "clang++"]),
  ];
  const cxx = firstInstalled(CXX ? [CXX] : usual);
  const variables = COMPILER_VARIABLES.map((name) => process.env[name]);
  const aim = target.platform === "darwin" ? appleFlags(target) : [];
  return {
    cc: cc && [...cc.command, ...aim],
    cxx: cxx && [...cxx.command, ...aim],
    identity: [target.name, cc?.identity, cxx?.identity, variables],
  };
}

/** `CC` and `CXX` are for this machine. A cross compiler is chosen as in `CC_linux_arm64`. */
export function compilerVariable(name: "CC" | "CXX", target: Target): string {
  return target.triple ? `${name}_${target.name.replace("-", "_")}` : name;
}

/** Left to itself, Apple's compiler makes code that needs the macOS that it ran on. */
function appleFlags(target: Target): string[] {
  const oldest = process.env.MACOSX_DEPLOYMENT_TARGET || "11.0";
  return ["-arch", appleArchitecture(target), `-mmacosx-version-min=${oldest}`];
}

/** `CC` is for this machine. The WASI SDK is a whole toolchain, for systems whose own clang cannot do this. */
function locateWasmCompiler(): Compilers {
  const { WASI_SDK_PATH } = process.env;
  const clang = firstInstalled([WASI_SDK_PATH ? join(WASI_SDK_PATH, "bin/clang") : "clang"]);
  const cc = clang && (WASI_SDK_PATH ? clang.command : [...clang.command, "--target=wasm32-wasi"]);
  return { cc, identity: ["wasm", clang?.identity] };
}

function firstInstalled(names: string[]): { name: string; command: Command; identity: unknown } | undefined {
  for (const name of names) {
    const words = findPrograms(name).length > 0 ? [name] : name.trim().split(/\s+/);
    const [program] = findPrograms(words[0]);
    if (!program) continue;
    // A wrapper such as ccache runs the next word, or the next program of its own name, so those count too.
    const files = [...new Set(words.flatMap(findPrograms).map(realPath))].map((path) => {
      const stats = statIfPresent(path);
      return [path, stats?.size, stats?.mtimeMs];
    });
    return { name, command: [program, ...words.slice(1)], identity: [words, files] };
  }
  return undefined;
}
