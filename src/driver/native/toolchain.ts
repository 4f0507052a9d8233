import { problems } from "../../diagnostics/catalogue/index.ts";
import { BuildError } from "../error.ts";
import { checkOption } from "../options.ts";
import type { BuilderName } from "../settings.ts";
import type { Target } from "../target.ts";
import { type Command, compilerVariable, findPrograms, locateCompilers } from "./locate.ts";

export interface Toolchain {
  target: Target;
  cc: Command;
  identity: unknown;
}

/** Each tool's package, by package manager. */
const PACKAGES = {
  "A C compiler": { apt: "build-essential", dnf: "gcc gcc-c++ make", pacman: "base-devel", apk: "build-base" },
  "A C++ compiler": { apt: "g++", dnf: "gcc-c++", pacman: "gcc", apk: "g++" },
  "clang for WebAssembly, with lld and wasi-libc,": {
    apt: "clang lld wasi-libc libclang-rt-dev-wasm32",
    dnf: "clang lld compiler-rt wasi-libc-devel wasi-libc-static",
    pacman: "clang lld wasi-libc wasi-compiler-rt",
    apk: "clang lld wasi-sdk",
  },
  "A cross compiler for linux-x64": {
    apt: "g++-x86-64-linux-gnu",
    brew: "messense/macos-cross-toolchains/x86_64-unknown-linux-gnu",
  },
  "A cross compiler for linux-arm64": {
    apt: "g++-aarch64-linux-gnu",
    pacman: "aarch64-linux-gnu-gcc",
    brew: "messense/macos-cross-toolchains/aarch64-unknown-linux-gnu",
  },
  "A cross compiler for win32-x64": {
    apt: "g++-mingw-w64-x86-64",
    dnf: "mingw64-gcc-c++",
    pacman: "mingw-w64-gcc",
    apk: "mingw-w64-gcc",
    brew: "mingw-w64",
  },
  CMake: { apt: "cmake", dnf: "cmake", pacman: "cmake", apk: "cmake", brew: "cmake" },
  Make: { apt: "make", dnf: "make", pacman: "make", apk: "make" },
  Python: { apt: "python3", dnf: "python3", pacman: "python", apk: "python3" },
};
const INSTALLERS = { apt: "sudo apt install", dnf: "sudo dnf install", pacman: "sudo pacman -S", apk: "apk add" };
const WINGET_PACKAGES: Partial<Record<Tool, string>> = {
  CMake: "Kitware.CMake",
  Make: "Ninja-build.Ninja",
  Python: "Python.Python.3.13",
};

type Tool = keyof typeof PACKAGES;
type Manager = keyof typeof INSTALLERS | "brew";

const has = (...programs: string[]): boolean => programs.some((name) => findPrograms(name).length > 0);

export function findToolchain(target: Target): Toolchain {
  const { cc, identity } = locateCompilers(target);
  if (!cc && target.platform === "wasm") throw missing("clang for WebAssembly, with lld and wasi-libc,");
  if (!cc) throw missingCompiler("A C compiler", "CC", target);
  return { target, cc, identity };
}

/** Only the host is C++: an executable needs no such compiler. */
export function findCxx(target: Target): Command {
  const { cxx } = locateCompilers(target);
  if (!cxx) throw missingCompiler("A C++ compiler", "CXX", target);
  return cxx;
}

/** node-gyp knows no toolchain files, and on Windows only MSVC, so there the choice is always cmake-js. */
export function findBuilder(choice: string, target: Target): BuilderName {
  const invalid = checkOption("builder", choice, "ZIPPY_BUILDER");
  if (invalid.length > 0) throw new BuildError(invalid);
  const hasPython = has(process.env.NODE_GYP_FORCE_PYTHON || process.env.PYTHON || "python3", "python");
  const prefersGyp = choice === "node-gyp" || (choice === "auto" && !has("cmake") && hasPython && has("make"));
  if (prefersGyp && !target.triple && target.platform !== "win32") {
    if (!hasPython) throw missing("Python");
    if (!has("make")) throw missing("Make");
    return "node-gyp";
  }
  if (!has("cmake")) throw missing("CMake");
  if (!has("ninja", process.platform === "win32" ? "mingw32-make" : "make")) throw missing("Make");
  return "cmake-js";
}

function missingCompiler(tool: Tool, name: "CC" | "CXX", target: Target): BuildError {
  const variable = compilerVariable(name, target);
  const chosen = process.env[variable];
  if (chosen) return new BuildError([problems.missingChosenCompiler(variable, chosen)]);
  if (!target.triple) return missing(tool);
  const program = `${target.triple}-${name === "CC" ? "gcc" : "g++"}`;
  const command = packageCommand(`A cross compiler for ${target.name}` as Tool);
  return new BuildError([problems.missingCrossCompiler(target.name, program, variable, command)]);
}

export function missing(tool: Tool): BuildError {
  return new BuildError([problems.missingTool(tool, installCommand(tool))]);
}

function installCommand(tool: Tool): string {
  if (process.platform !== "linux" && tool.startsWith("clang"))
    return "the WASI SDK, and set WASI_SDK_PATH to its folder";
  if (process.platform === "darwin") return packageCommand(tool) ?? "xcode-select --install";
  if (process.platform === "win32") {
    return `winget install ${WINGET_PACKAGES[tool] ?? "BrechtSanders.WinLibs.POSIX.UCRT"}`;
  }
  return packageCommand(tool) ?? "your system's package manager";
}

/** Nothing, where this system's package manager does not have the tool. */
function packageCommand(tool: Tool): string | undefined {
  if (process.platform === "win32") return undefined;
  const packages: Partial<Record<Manager, string>> = PACKAGES[tool];
  if (process.platform === "darwin") return packages.brew && `brew install ${packages.brew}`;
  const manager = (["dnf", "pacman", "apk"] as const).find((name) => has(name)) ?? "apt";
  return packages[manager] && `${INSTALLERS[manager]} ${packages[manager]}`;
}
