// Checking an element may run a getter, which may use the wire. So a long array is not written there as it is checked,
// but to a draft, which is the call's own and has the wire's offsets. Nothing else need be kept of an element.
import { LONGEST_LOOPED_COPY, reserve, setWord, shrink, wire, writerOver } from "./wire.js";

/** @type {Writer | undefined} */
let idleDraft;

/**
 * For a message whose slots end at `end`.
 * @param {number} end
 */
export function openDraft(end) {
  const draft = idleDraft ?? writerOver(new Uint8Array(0));
  idleDraft = undefined;
  draft.used = end;
  return draft;
}

/**
 * Comes straight after `begin`.
 * @param {Writer} draft
 */
export function sendDraft(draft) {
  const start = reserve(draft.used - wire.used);
  const { view, used } = draft;
  if (used - start > LONGEST_LOOPED_COPY) wire.bytes.set(draft.bytes.subarray(start, used), start);
  else for (let at = start; at < used; at += 4) setWord(at, view.getInt32(at, true));
  shrink(draft);
  idleDraft = draft;
}
