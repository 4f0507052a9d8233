import { mkdirSync, writeFileSync } from "node:fs";
import { commandPath, commandProject } from "../support/commands.js";

/** A project that has `node_modules/.bin/zpy`, as after an install. */
export function installedProject(contents) {
  const project = commandProject(contents);
  mkdirSync(project.path("node_modules/.bin"), { recursive: true });
  const script = `#!/bin/sh\nexec "${process.execPath}" "${commandPath("zpy")}" "$@"\n`;
  writeFileSync(project.path("node_modules/.bin/zpy"), script, { mode: 0o755 });
  return project;
}
