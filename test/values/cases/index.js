import arrays from "./arrays.js";
import background from "./background.js";
import bounds from "./bounds.js";
import catching from "./catching.js";
import collections from "./collections.js";
import enums from "./enums.js";
import escapes from "./escapes.js";
import faults from "./faults.js";
import functions from "./functions.js";
import handles from "./handles.js";
import memory from "./memory.js";
import names from "./names.js";
import parallel from "./parallel.js";
import scalars from "./scalars.js";
import stopping from "./stopping.js";
import strings from "./strings.js";
import structs from "./structs.js";
import text from "./text.js";
import workers from "./workers.js";

/**
 * How values and faults behave, on every platform, builder and runtime. A case is `{ title, fixture, needs, run }`.
 * `run(module, url)` is given the module built from `fixtures/values/<fixture>.zpy`, and throws if it fails.
 *
 * | need | the case relies on |
 * | --- | --- |
 * | `threads` | `.async` running beside JavaScript |
 * | `borrowing` | typed arrays being used in place |
 * | `workers` | loading the module in Node's worker threads |
 * | `c` | the C library's `malloc` and `qsort` |
 * | `weak` | the host seeing that a handle has been collected before the event loop turns |
 * | `rss` | resident memory showing what is freed, which it does not under a sanitizer or an emulator |
 */
export const cases = [
  scalars,
  text,
  strings,
  arrays,
  structs,
  enums,
  collections,
  names,
  handles,
  functions,
  faults,
  catching,
  background,
  escapes,
  memory,
  bounds,
  workers,
  stopping,
  parallel,
].flat();
