import { Abandoned } from "../diagnostics/reporter.ts";

/** Gives nothing if the pass meets one of the compiler's limits. What it found before that still serves. */
export function withinLimits<T>(pass: () => T): T | undefined {
  try {
    return pass();
  } catch (error) {
    const isStackExhausted = error instanceof RangeError && /call stack/i.test(error.message);
    if (error instanceof Abandoned || isStackExhausted) return undefined;
    throw error;
  }
}
