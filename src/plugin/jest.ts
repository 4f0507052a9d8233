import { digest } from "../driver/cache/stamps.ts";
import { checkOptions } from "../driver/options.ts";
import type { Options } from "../driver/settings.ts";
import { NOT_FOR_COVERAGE } from "./coverage.ts";
import { codeOf, type Reply, replySync, requestFor } from "./loader/load.ts";
import { localOptions } from "./local-options.ts";

interface Context {
  supportsStaticESM: boolean;
}

/** As much of Jest's `SyncTransformer` as this is. */
interface Transformer {
  canInstrument: true;
  getCacheKey(source: string, file: string, context: Context): string;
  process(source: string, file: string, context: Context): { code: string };
}

function createTransformer(given?: Options): Transformer {
  const options = localOptions(checkOptions(given));
  const replyFor = (file: string, { supportsStaticESM }: Context): Reply =>
    replySync(requestFor(file, supportsStaticESM ? "esm" : "cjs", options));
  return {
    // Or Jest would add its own counters to JavaScript that is not the user's.
    canInstrument: true,
    // Jest's key would go by the file's own text, and know nothing of what that imports or includes.
    getCacheKey: (_source, file, context) => digest(JSON.stringify([file, replyFor(file, context)])),
    process: (_source, file, context) => ({ code: NOT_FOR_COVERAGE + codeOf(replyFor(file, context)) }),
  };
}

const factory: { createTransformer(options?: Options): Transformer } = { createTransformer };

export type { Options };
export { factory as default, factory as "module.exports" };
