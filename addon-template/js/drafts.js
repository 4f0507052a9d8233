// Checking an element may run a getter, which may use the wire. So a long array is not written there as it is checked,
// but to a draft, which is the call's own and has the wire's offsets. Nothing else need be kept of an element.
import { reserve, shrink, wire, writerOver } from "./wire.js";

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
  wire.bytes.set(draft.bytes.subarray(start, draft.used), start);
  shrink(draft);
  idleDraft = draft;
}
