// How long building takes, as ratios to baselines from the same run.
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { smallModule, startDevServer } from "./dev-server.js";
import { report } from "./measure.js";
import { hasZig } from "./zig.js";

const repository = fileURLToPath(new URL("..", import.meta.url));
const require = createRequire(import.meta.url);
// Loading extra certificates would pad every start of Node, the baseline's too, and flatter the ratios.
const env = { NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined, ZIPPY_CACHE_DIR: undefined };
const node = (cwd, ...args) => execa(process.execPath, args, { cwd, env });
const importMain = (cwd) => node(cwd, "--import", "unplugin-zippy/register", "main.js");

const EMPTY_ADDON = "#include <node_api.h>\nNAPI_MODULE_INIT() { return exports; }\n";
const PLAIN_PROJECT = {
  "package.json": '{ "binary": { "napi_versions": [8] } }',
  "addon.cc": `#include <napi.h>
static Napi::Value One(const Napi::CallbackInfo& info) { return Napi::Number::New(info.Env(), 1); }
static Napi::Object Init(Napi::Env env, Napi::Object exports) {
  exports.Set("one", Napi::Function::New(env, One));
  return exports;
}
NODE_API_MODULE(addon, Init)
`,
  "CMakeLists.txt": `cmake_minimum_required(VERSION 3.19)
project(addon)
add_library(addon SHARED addon.cc)
set_target_properties(addon PROPERTIES PREFIX "" SUFFIX ".node" CXX_STANDARD 17)
target_include_directories(addon PRIVATE \${CMAKE_JS_INC})
`,
};

function createFolder(parent, files) {
  const folder = mkdtempSync(join(parent, "project-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

function createProject(parent, modules) {
  const numbers = Array.from({ length: modules }, (_, index) => index);
  return createFolder(parent, {
    "package.json": '{ "type": "module" }',
    ...Object.fromEntries(numbers.map((index) => [`m${index}.zpy`, smallModule(index)])),
    "main.js": numbers
      .map((index) => `import m${index} from "./m${index}.zpy"; console.log(m${index}.version());`)
      .join("\n"),
  });
}

async function time(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

/** The median of each measurement. They take turns, so that a busy moment falls on all alike. */
async function medians(rounds, ...measurements) {
  const samples = measurements.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measure] of measurements.entries()) samples[index].push(await measure(round));
  }
  return samples.map((times) => times.sort((a, b) => a - b)[rounds >> 1]);
}

async function saveToResult(parent) {
  const cwd = createFolder(parent, { "package.json": '{ "type": "module" }', "empty.c": EMPTY_ADDON });
  const include = `-I${require("node-api-headers").include_dir}`;
  const folders = hasZig
    ? { system: cwd, zig: createFolder(parent, { "package.json": '{ "type": "module" }' }) }
    : { system: cwd };
  const servers = await Promise.all(
    Object.entries(folders).map(([toolchain, root]) => startDevServer(root, { toolchain })),
  );
  const compileEmpty = () =>
    execa("cc", ["-O3", "-shared", "-fPIC", include, "empty.c", "-o", join(parent, "empty.node")], { cwd });
  try {
    const saves = servers.map((server) => (round) => sleep(150).then(() => time(() => server.save(round + 1))));
    return await medians(15, () => time(compileEmpty), ...saves);
  } finally {
    await Promise.all(servers.map((server) => server.close()));
  }
}

function coldBuilds(parent) {
  const cold = (modules) => () => {
    const cwd = createProject(parent, modules);
    return time(async () => assert.equal((await importMain(cwd)).stdout.split("\n").length, modules));
  };
  return medians(3, cold(1), cold(20), () => {
    const cwd = createFolder(parent, PLAIN_PROJECT);
    return time(() => node(cwd, require.resolve("cmake-js/bin/cmake-js"), "build"));
  });
}

async function cachedImport(parent) {
  const cwd = createProject(parent, 1);
  writeFileSync(join(cwd, "empty.js"), "");
  await importMain(cwd);
  return medians(
    21,
    () => time(() => importMain(cwd)),
    () => time(() => node(cwd, "empty.js")),
  );
}

/** Rows of `{ name, ms, baseline, baselineMs, ratio, limit }`. */
async function measureBuilds() {
  const parent = realpathSync(mkdtempSync(join(tmpdir(), "zippy-bench-")));
  try {
    mkdirSync(join(parent, "node_modules"));
    symlinkSync(repository, join(parent, "node_modules/unplugin-zippy"), "junction");
    symlinkSync(dirname(require.resolve("node-addon-api")), join(parent, "node_modules/node-addon-api"), "junction");
    const [bareCc, save, saveWithZig] = await saveToResult(parent);
    const [one, twenty, plain] = await coldBuilds(parent);
    const [cached, emptyStart] = await cachedImport(parent);
    return [
      ["save to new result in Vite", save, "cc -O3 -shared of an empty addon", bareCc, 3],
      ...(saveWithZig ? [["save to new result, with Zig", saveWithZig, "the system's compiler", save, 1.5]] : []),
      ["first build, empty cache", one, "cmake-js build of a node-addon-api addon", plain, 1.5],
      ["twenty modules, empty cache", twenty, "one module", one, 3],
      ["cached import through the loader", cached, "an empty Node start", emptyStart, 2],
    ].map(([name, ms, baseline, baselineMs, limit]) => ({
      name,
      ms,
      baseline,
      baselineMs,
      ratio: ms / baselineMs,
      limit,
    }));
  } finally {
    rmSync(parent, { recursive: true, force: true });
  }
}

report(await measureBuilds());
