// What can be known of an addon without running it: its processor, its signature, and what it imports and exports.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { execa } from "execa";
import { expect } from "vitest";
import { nodeApiFunctions } from "../../dist/driver/template.js";

const output = async (program, ...args) => (await execa(program, args)).stdout;

const ENTRY_POINTS = ["napi_register_module_v1", "node_api_module_get_api_version_v1"];

async function checkElf(path, machine, libraries, isImportOld) {
  const table = await output("readelf", "-W", "-h", "-d", "--dyn-syms", path);
  expect(table).toMatch(machine);
  for (const name of table.match(/(?<=Shared library: \[)[^\]]+/g)) expect(name).toMatch(libraries);
  expect(table.match(/(?<=(?:GLOBAL|WEAK) +\w+ +\d+ )\S+/g).sort()).toEqual(ENTRY_POINTS);
  const imports = table.match(/(?<= UND )\S+/g).filter((name) => !nodeApiFunctions().includes(name));
  expect(imports.filter((name) => !isImportOld(name))).toEqual([]);
  // The system's own, not the copies among Zig's helpers.
  expect(imports).toContainEqual(expect.stringMatching(/^memcpy\b/));
}

const inGlibc217 = (name) => Number(/@GLIBC_2\.(\d+)/.exec(name)?.[1]) <= 17;
const GLIBC = /^(libc|libm|libpthread|ld-linux[\w-]*)\.so\.\d$/;

async function checkMusl(path, machine) {
  const defined = await output("nm", "-D", "-j", "--defined-only", "/lib/ld-musl-x86_64.so.1");
  await checkElf(path, machine, /^libc\.so$/, (name) => defined.split("\n").includes(name));
}

async function checkPe(path, machine) {
  const headers = await output("llvm-readobj", "--file-headers", "--coff-imports", "--coff-exports", path);
  expect(headers).toContain(`IMAGE_FILE_MACHINE_${machine}`);
  for (const name of headers.match(/(?<=^Import \{\n +Name: ).+/gm))
    expect(name).toMatch(/^(kernel32\.dll|api-ms-win-crt-)/i);
  expect(headers.match(/(?<=^Export \{\n.*\n +Name: ).+/gm).sort()).toEqual(ENTRY_POINTS);
}

async function checkMachO(path, processor) {
  const headers = await output("llvm-objdump", "--macho", "--private-headers", path);
  expect(headers).toMatch(new RegExp(`MH_MAGIC_64 +${processor} `));
  expect(headers).toContain("minos 11.0");
  expect(headers.match(/(?<=LC_LOAD_DYLIB\n.*\n +name )\S+/g)).toEqual(["/usr/lib/libSystem.B.dylib"]);
  const symbols = await output("llvm-nm", "-m", path);
  const fromElsewhere = symbols.match(/(?<=\(undefined\) external _)\w+(?!.*from libSystem)\b/g);
  expect(nodeApiFunctions()).toEqual(expect.arrayContaining(fromElsewhere));
  const exported = (await output("llvm-objdump", "--macho", "--exports-trie", path)).match(/(?<=^0x\w+ +_)\S+/gm);
  expect(exported.filter((name) => !/^(_mh_dylib_header|__dso_handle)$/.test(name)).sort()).toEqual(ENTRY_POINTS);
  // Only Apple's own processors refuse code that is not signed.
  if (processor === "ARM64")
    expectSigned(readFileSync(path), Number(/LC_CODE_SIGNATURE\n.*\n +dataoff (\d+)/.exec(headers)[1]));
}

/** An ad hoc signature is a directory of the hashes of the file's pages. */
function expectSigned(file, signature) {
  const directory = file.subarray(signature + file.readUInt32BE(signature + 16));
  expect(directory.readUInt32BE(0)).toBe(0xfade0c02);
  const [hashes, pages, end, page] = [...[16, 28, 32].map((at) => directory.readUInt32BE(at)), 2 ** directory[39]];
  expect([end, pages]).toEqual([signature, Math.ceil(signature / page)]);
  for (let index = 0; index < pages; index++) {
    const hash = createHash("sha256").update(file.subarray(index * page, Math.min(end, (index + 1) * page)));
    expect(directory.toString("hex", hashes + 32 * index, hashes + 32 * (index + 1))).toBe(hash.digest("hex"));
  }
}

/** By target. Each takes the path of an addon that Zig built. */
export const CHECKS = {
  "linux-x64": (path) => checkElf(path, /X86-64/, GLIBC, inGlibc217),
  "linux-arm64": (path) => checkElf(path, /AArch64/, GLIBC, inGlibc217),
  "linux-x64-musl": (path) => checkMusl(path, /X86-64/),
  "linux-arm64-musl": (path) => checkMusl(path, /AArch64/),
  "win32-x64": (path) => checkPe(path, "AMD64"),
  "win32-arm64": (path) => checkPe(path, "ARM64"),
  "darwin-arm64": (path) => checkMachO(path, "ARM64"),
  "darwin-x64": (path) => checkMachO(path, "X86_64"),
};
