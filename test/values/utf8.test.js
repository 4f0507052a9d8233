import fc from "fast-check";
import { expect, test, vi } from "vitest";

vi.stubGlobal("TextEncoder", undefined);
vi.stubGlobal("TextDecoder", undefined);
const { decodeUtf8, encodeUtf8 } = await import("../../addon-template/js/utf8.js");
vi.unstubAllGlobals();

const EDGE_BYTES = [
  0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbb, 0xbf, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
];
const EDGE_UNITS = [0, 0x7f, 0x80, 0x7ff, 0x800, 0xd7ff, 0xd800, 0xdbff, 0xdc00, 0xdfff, 0xe000, 0xfeff, 0xffff];

test("without a TextDecoder, any bytes give the same text", () => {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const property = fc.property(fc.array(fc.constantFrom(...EDGE_BYTES)), (list) => {
    expect(decodeUtf8(Uint8Array.from(list))).toBe(decoder.decode(Uint8Array.from(list)));
  });
  fc.assert(property, { numRuns: 5000 });
});

test("without a TextEncoder, any text gives the same bytes, in any room", () => {
  const property = fc.property(fc.array(fc.constantFrom(...EDGE_UNITS)), fc.nat(30), (units, room) => {
    const text = String.fromCharCode(...units);
    const [ours, theirs] = [new Uint8Array(room), new Uint8Array(room)];
    expect([encodeUtf8(text, ours), ours]).toEqual([new TextEncoder().encodeInto(text, theirs), theirs]);
  });
  fc.assert(property, { numRuns: 5000 });
});
