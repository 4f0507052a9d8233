import type { Command } from "./locate.ts";
import type { Toolchain } from "./toolchain.ts";

/** A scratch copy of CMakeLists.txt and addon-template/, and how to compile it. */
export interface HostJob {
  folder: string;
  toolchain: Toolchain;
  cxx: Command;
  debug: boolean;
  extraFlags: string[];
}

/** How a builder turns a job into a static library. */
export interface BuildPlan {
  command: Command;
  cwd: string;
  env?: Record<string, string | undefined>;
  library: string;
}

/** Where the copy keeps the headers of Node-API and node-addon-api: node-gyp expects this layout of a `nodedir`. */
export const NODE_HEADERS = "node/include/node";
