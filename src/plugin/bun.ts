import { checkOptions } from "../driver/options.ts";
import type { Options } from "../driver/settings.ts";
import { type BunBuilder, setUpBun } from "./hooks/bun.ts";

/** As much of a `BunPlugin` as this is. */
interface Plugin {
  name: string;
  setup(builder: BunBuilder): void;
}

function create(options?: Options): Plugin {
  const checked = checkOptions(options);
  return { name: "zippy", setup: (builder) => setUpBun(builder, checked) };
}

/** It is a plugin itself too, since bunfig.toml can name one but not call it. */
const zippy: typeof create & Plugin = Object.assign(create, { setup: create().setup });

export type { Options };
export default zippy;
