// An AudioWorklet has no TextEncoder or TextDecoder. What stands in for them here gives the same bytes and text.

const REPLACEMENT = 0xfffd;

const encoder = globalThis.TextEncoder ? new TextEncoder() : undefined;
const decoder = globalThis.TextDecoder ? new TextDecoder("utf-8", { ignoreBOM: true }) : undefined;

/**
 * Writes as many whole characters as fit.
 * @type {(text: string, bytes: Uint8Array) => { read: number, written: number }}
 */
export const encodeUtf8 = (text, bytes) => (encoder ? encoder.encodeInto(text, bytes) : encodeByHand(text, bytes, 0));

/** @type {(text: string, bytes: Uint8Array, start: number) => { read: number, written: number }} */
export function encodeByHand(text, bytes, start) {
  let read = 0;
  let end = start;
  while (read < text.length) {
    let code = text.codePointAt(read) ?? 0;
    if (code >= 0xd800 && code < 0xe000) code = REPLACEMENT;
    let following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    if (end + following >= bytes.length) break;
    read += following === 3 ? 2 : 1;
    bytes[end++] = following ? (0xff80 >> following) | (code >> (6 * following)) : code;
    while (following--) bytes[end++] = 0x80 | ((code >> (6 * following)) & 0x3f);
  }
  return { read, written: end - start };
}

/** @type {(bytes: Uint8Array) => string} */
export function decodeUtf8(bytes) {
  if (decoder) return decoder.decode(bytes);
  let text = "";
  for (let at = 0; at < bytes.length; ) {
    const first = bytes[at++];
    let following = first < 0xc2 || first > 0xf4 ? 0 : first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
    let code = following ? first & (0x3f >> following) : first < 0x80 ? first : REPLACEMENT;
    // The second byte's range keeps out overlong forms, surrogates and codes past U+10FFFF.
    let least = first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80;
    let most = first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf;
    for (; following && bytes[at] >= least && bytes[at] <= most; following--, least = 0x80, most = 0xbf)
      code = (code << 6) | (bytes[at++] & 0x3f);
    text += String.fromCodePoint(following ? REPLACEMENT : code);
  }
  return text;
}
