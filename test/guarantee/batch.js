/** Builds many programs as one, under the sanitizers, and runs each. Any end but a return or a fault is a hole. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serialize } from "node:v8";
import { buildExecutable, compileFile } from "../../dist/driver/index.js";
import {
  COLLECTING,
  inScratchFolder,
  QUICK,
  runWithin,
  SANITIZERS,
  SHARING,
  sanitizedNode,
  withEnvironment,
  writeModule,
} from "../support/builds.js";
import { moduleOf } from "./programs.js";

const CALLER = fileURLToPath(new URL("caller.js", import.meta.url));
const ENDINGS = /^(returned|faulted|refused|timed out)$/gm;
const ASAN_OPTIONS = [
  "detect_leaks=0",
  "detect_stack_use_after_return=1",
  "allocator_may_return_null=1",
  "max_allocation_size_mb=32",
  "soft_rss_limit_mb=1500",
].join(":");

async function build({ programs, output }, root, { compiler, isOptimised, compile }) {
  const [source, built] = [join(root, "batch.zpy"), join(root, output === "addon" ? "batch.mjs" : "batch")];
  writeFileSync(source, moduleOf(programs, output));
  const compiled = compile(source, { root, output });
  const cflags = [...(isOptimised ? ["-O2"] : QUICK), "-g1", ...SANITIZERS, SHARING, COLLECTING];
  await withEnvironment({ CC: compiler, CXX: { gcc: "g++", clang: "clang++" }[compiler] }, () =>
    output === "addon" ? writeModule(built, compiled, { cflags }) : buildExecutable(compiled, built, { cflags }),
  );
  if (output !== "addon") return { command: [built], env: {} };
  writeFileSync(join(root, "calls"), serialize(programs.map(({ id, calls }) => ({ id, calls }))));
  return {
    command: [process.execPath, "--expose-gc", CALLER, built, join(root, "calls")],
    env: sanitizedNode(compiler),
  };
}

function report(batch, program, output) {
  const whole = moduleOf(batch.programs, batch.output);
  const firstLine = whole.slice(0, whole.indexOf(program.source)).split("\n").length;
  const lines = program.source.split("\n").map((text, at) => `${String(firstLine + at).padStart(6)}  ${text}`);
  const said = output.split("\n").filter((line) => !/^\s*(0x|=>|$)|node::|v8::|Builtins_|allocate 0x/.test(line));
  return [`Seed ${batch.seed}, in an ${batch.output}:`, ...said.slice(0, 22), ...lines].join("\n");
}

/** Gives a report for each hole, and counts of how programs and their calls ended. */
export function runBatch(batch, { compiler = "clang", isOptimised = false, compile = compileFile } = {}) {
  return inScratchFolder(async (root) => {
    const failures = [...batch.failures];
    const counts = { programs: 0, mutants: 0, returned: 0, faulted: 0, refused: 0, "timed out": 0 };
    if (batch.programs.length === 0) return { failures, counts };
    let built;

    try {
      built = await build(batch, root, { compiler, isOptimised, compile });
    } catch (error) {
      return { failures: [...failures, `Seed ${batch.seed} does not build: ${error.message}`], counts };
    }
    writeFileSync(join(root, "scratch.txt"), "a line of 25 bytes or so\n12 more\n");
    const seconds = batch.output === "addon" ? 30 : 2;
    for (let first = 0; first < batch.programs.length; ) {
      const { stderr, failed, signal } = await runWithin(seconds, [...built.command, String(first)], {
        cwd: root,
        env: { ...built.env, ASAN_OPTIONS, UBSAN_OPTIONS: "print_stacktrace=1" },
        stdin: "ignore",
        stdout: "ignore",
      });
      for (const [ending] of stderr.matchAll(ENDINGS)) counts[ending]++;
      const parts = stderr.split(/^program \d+$/m);
      const last = failed ? first + Math.max(parts.length - 2, 0) : batch.programs.length - 1;
      // Only an addon's calls can be stopped, and a program may well loop for ever.
      if (signal === "SIGXCPU" && batch.output === "executable") counts["timed out"]++;
      else if (failed)
        failures.push(report(batch, batch.programs[last], `${signal ?? ""}\n${parts.at(-1).replace(ENDINGS, "")}`));
      first = last + 1;
    }
    counts.programs = batch.programs.length;
    counts.mutants = batch.programs.filter(({ isMutant }) => isMutant).length;
    return { failures, counts };
  });
}
