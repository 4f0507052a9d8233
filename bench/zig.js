import { existsSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { resolveSettings } from "../dist/driver/settings.js";
import { THIS_MACHINE } from "../dist/driver/targets.js";
import { locateZig } from "../dist/driver/toolchains/zig.js";
import { tools } from "../test/support/shipping-tools.js";

// The one that the tests install serves, if there is no other.
if (existsSync(tools.zig)) process.env.PATH += delimiter + dirname(tools.zig);

/** Without Zig, the benchmark leaves out its figures. */
export const hasZig = locateZig(THIS_MACHINE, resolveSettings(".")) !== undefined;
