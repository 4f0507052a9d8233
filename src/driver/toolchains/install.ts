// What to tell someone who lacks a tool.
import { environmentVariable } from "../paths.ts";
import { hasProgram } from "../tools/programs.ts";
import { ZIG_PACKAGE } from "./zig.ts";

const INSTALLERS = {
  apt: "sudo apt install",
  dnf: "sudo dnf install",
  pacman: "sudo pacman -S",
  apk: "apk add",
  brew: "brew install",
  xcode: "xcode-select",
  winget: "winget install",
};

type Manager = keyof typeof INSTALLERS;

const SYSTEM_TOOLS = { xcode: "--install", winget: "BrechtSanders.WinLibs.POSIX.UCRT" };
const named = (name: string): Partial<Record<Manager, string>> => ({ apt: name, dnf: name, pacman: name, apk: name });

/** Each tool's package, by package manager. A cross compiler goes by its target's name. */
const PACKAGES: Record<string, Partial<Record<Manager, string>>> = {
  "A C compiler": {
    apt: "build-essential",
    dnf: "gcc gcc-c++",
    pacman: "base-devel",
    apk: "build-base",
    ...SYSTEM_TOOLS,
  },
  "A C++ compiler": { apt: "g++", dnf: "gcc-c++", pacman: "gcc", apk: "g++", ...SYSTEM_TOOLS },
  CMake: { ...named("cmake"), brew: "cmake", winget: "Kitware.CMake" },
  Make: { ...named("make"), xcode: "--install", winget: "Ninja-build.Ninja" },
  Python: { ...named("python3"), pacman: "python", xcode: "--install", winget: "Python.Python.3.13" },
  "linux-x64": { apt: "g++-x86-64-linux-gnu" },
  "linux-arm64": { apt: "g++-aarch64-linux-gnu", pacman: "aarch64-linux-gnu-gcc" },
  "win32-x64": { ...named("mingw-w64-gcc"), apt: "g++-mingw-w64-x86-64", dnf: "mingw64-gcc-c++", brew: "mingw-w64" },
  wasm: {
    apt: "clang lld wasi-libc libclang-rt-dev-wasm32",
    dnf: "clang lld compiler-rt wasi-libc-devel wasi-libc-static",
    pacman: "clang lld wasi-libc wasi-compiler-rt",
    apk: "clang lld wasi-sdk",
  },
};

function managers(): Manager[] {
  if (process.platform === "win32") return ["winget"];
  if (process.platform === "darwin") return ["brew", "xcode"];
  return [(["dnf", "pacman", "apk"] as const).find((name) => hasProgram(name)) ?? "apt"];
}

/** Nothing, where this system's package manager does not have the tool. */
export function installCommand(tool: string): string | undefined {
  const manager = managers().find((name) => PACKAGES[tool]?.[name]);
  return manager && `${INSTALLERS[manager]} ${PACKAGES[tool][manager]}`;
}

/** Linux's distributions mostly lack Zig, so there it comes from npm. */
export function zigInstallCommand(): string {
  if (process.platform === "win32") return "winget install zig.zig";
  if (process.platform === "darwin") return "brew install zig";
  const client = /^(pnpm|yarn|bun)\//.exec(environmentVariable("npm_config_user_agent") ?? "")?.[1];
  return `${client ? `${client} add` : "npm install"} -D ${ZIG_PACKAGE}`;
}
