// A handle that is not disposed is released once it has been collected. A FinalizationRegistry tells of that only when the
// event loop turns, by when a loop may have made gigabytes. So whenever a heavy handle is made, the native host is asked
// about the others. A registry's own targets outlive V8's quick collections, so a heavy handle is not one: its tag is.
import { release } from "./turns.js";
import { afterReply } from "./wire.js";

/** Older versions of workerd have none. There a handle lasts until it is disposed. */
const registry = globalThis.FinalizationRegistry ? new FinalizationRegistry(releaseOnce) : undefined;

/**
 * By the number of each heavy handle, its token in the registry.
 * @type {Map<number, object>}
 */
const heavyTokens = new Map();

/** @param {number} id */
function stopWatching(id) {
  const token = heavyTokens.get(id);
  if (!token || $addon.isWebAssembly) return;
  heavyTokens.delete(id);
  registry?.unregister(token);
  $addon.holdWeakly(id);
}

/** @param {number} id */
function releaseOnce(id) {
  stopWatching(id);
  release([id]);
}

function releaseCollected() {
  const ids = [...heavyTokens.keys()].filter((id) => !$addon.isWebAssembly && $addon.isCollected(id));
  for (const id of ids) stopWatching(id);
  if (ids.length > 0) release(ids);
}

/**
 * Gives what the registry watches, which the handle must keep: itself, or its tag.
 * @type {(handle: object, slot: HandleSlot) => object}
 */
export function releaseWhenCollected(handle, { id, isHeavy }) {
  if (!isHeavy || $addon.isWebAssembly) {
    registry?.register(handle, id, handle);
    return handle;
  }
  const [tag, token] = [{}, {}];
  heavyTokens.set(id, token);
  registry?.register(tag, id, token);
  $addon.holdWeakly(id, handle);
  afterReply(releaseCollected);
  return tag;
}

/** @type {(watched: object, id: number) => void} */
export function releaseDisposed(watched, id) {
  registry?.unregister(watched);
  releaseOnce(id);
}
