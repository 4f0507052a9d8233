import { defineCatalogue } from "../diagnostic.ts";
import { buildEntries } from "./build.ts";
import { bundlingEntries } from "./bundling.ts";
import { commandEntries } from "./commands.ts";
import { nameEntries } from "./names.ts";
import { parallelEntries } from "./parallel.ts";
import { syntaxEntries } from "./syntax.ts";
import { typeEntries } from "./types.ts";

/** Every diagnostic. Each has a fixture that shows its rendered message. */
export const problems = defineCatalogue({
  ...syntaxEntries,
  ...nameEntries,
  ...typeEntries,
  ...parallelEntries,
  ...buildEntries,
  ...bundlingEntries,
  ...commandEntries,
});
