#!/usr/bin/env node
import { addAddon } from "./commands/addon.ts";
import { addBuild } from "./commands/build.ts";
import { addCheck } from "./commands/check.ts";
import { addDoctor } from "./commands/doctor.ts";
import { addFmt } from "./commands/fmt.ts";
import { addLsp } from "./commands/lsp.ts";
import { addRun } from "./commands/run.ts";
import { createProgram, runProgram } from "./program.ts";

const program = createProgram("zpy", "Compile Zippy to an executable or to C.");
for (const add of [addBuild, addRun, addCheck, addFmt, addLsp, addAddon, addDoctor]) add(program);
await runProgram(program);
