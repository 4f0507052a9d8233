import type { Toolchain } from "../toolchains/toolchain.ts";
import type { Command } from "../tools/programs.ts";

/** A scratch copy of CMakeLists.txt and addon-template/, and how to compile it. */
export interface HostJob {
  folder: string;
  toolchain: Toolchain;
  debug: boolean;
  extraFlags: string[];
}

/** A command that makes a part of the host: a static library or an object. */
export interface HostCommand {
  command: Command;
  cwd: string;
  env?: Record<string, string | undefined>;
  product: string;
}

export interface Builder {
  /** The first tool that it needs and that is not installed. */
  lacks(): string | undefined;
  plan(job: HostJob, cxx: Command): HostCommand;
}

/** Where the copy keeps the headers of Node-API and node-addon-api: node-gyp expects this layout of a `nodedir`. */
export const NODE_HEADERS = "node/include/node";
