import { fillNested } from "./nesting.js";
import { reading, single } from "./references.js";
import { markUntidy, setWord, sharedInReply, wordAt } from "./wire.js";

const BOX_HEADER = 8;

/**
 * A pointer to an enum, a Map or a Set, which JavaScript sees as the value itself. One that goes in is copied.
 * What comes out shares and cycles as the pointers do.
 * @type {(number: number, type: number, contentOf: () => ContentCodec) => Codec<{ word: number } | null>}
 */
export function box(number, type, contentOf) {
  const kind = single(number, contentOf, (...change) => contentOf().update(...change));
  return {
    size: 8,
    check(value, where, index, field, references) {
      if (value === null || value === undefined) return null;
      // This refuses it.
      if (typeof value !== "object") contentOf().check(value, where, index, field, references);
      return references.copy(value, kind, where, index, field, type);
    },
    put: (at, copy) => setWord(at, copy?.word ?? 0),
    get(at) {
      const start = wordAt(at);
      if (start <= 0) return start === 0 ? null : reading.originals[~start].$source;
      // Its first word comes as 0, and is ours to remember it by.
      if (wordAt(start) !== 0) return sharedInReply.boxes[wordAt(start) - 1];
      const value = contentOf().create();
      setWord(start, sharedInReply.boxes.push(value));
      markUntidy();
      fillNested(() => contentOf().fill(value, start + BOX_HEADER));
      return value;
    },
  };
}
