import { delimiter } from "node:path";
import { onTestFinished, vi } from "vitest";
import { folderOfTools } from "./projects.js";
import { tools } from "./shipping-tools.js";

/** A PATH with Node, Zig and nothing else. */
export const onlyNodeAndZig = () => folderOfTools({ node: process.execPath, zig: tools.zig });

/** Puts Zig on PATH until the test ends. */
export function offerZig() {
  vi.stubEnv("PATH", [folderOfTools({ zig: tools.zig }), process.env.PATH].join(delimiter));
  onTestFinished(() => vi.unstubAllEnvs());
}
