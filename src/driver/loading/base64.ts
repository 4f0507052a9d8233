/** An AudioWorklet has no `atob`. */
export function fromBase64(text: string): Uint8Array {
  const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const values = new Uint8Array(128);
  for (let value = 0; value < 64; value++) values[digits.charCodeAt(value)] = value;
  const padding = text.endsWith("==") ? 2 : Number(text.endsWith("="));
  const bytes = new Uint8Array((text.length / 4) * 3 - padding);
  for (let from = 0, to = 0; to < bytes.length; ) {
    let group = 0;
    for (let count = 0; count < 4; count++) group = (group << 6) | values[text.charCodeAt(from++)];
    // A typed array ignores the writes that padding puts past its end.
    for (let shift = 16; shift >= 0; shift -= 8) bytes[to++] = group >> shift;
  }
  return bytes;
}
