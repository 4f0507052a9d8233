// What JavaScript has for each function of collections.zpy, or where it has nothing, what people write.
import { randomFractions } from "../duel.js";

export function makeInput() {
  const values = Array.from(randomFractions(5000), (fraction) => (fraction * 2 ** 29) | 0);
  const typed = Int32Array.from(values);
  const map = new Map(values.map((value) => [value, value >> 1]));
  return { values, typed, sorted: typed.toSorted(), words: values.map((value) => value.toString(36)), map };
}

const third = (values) => values.length + values[Math.floor(values.length / 3)];

function search({ values, sorted }) {
  let total = 0;
  for (const value of values) {
    let low = 0;
    for (let high = sorted.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < (value | 1)) low = middle + 1;
      else high = middle;
    }
    total += sorted[low] === (value | 1) ? low : ~low;
  }
  return total;
}

function has({ values, map }) {
  let count = 0;
  for (const value of values) if (map.has(value | 1)) count++;
  return count;
}

function clear({ values }) {
  const seen = new Set();
  let total = 0;
  for (const value of values) {
    seen.add(value);
    if (value & 15) continue;
    total += seen.size;
    seen.clear();
  }
  return total;
}

function distinct({ values }) {
  const seen = new Set();
  for (const value of values) seen.add(value & 0x3fff);
  for (const value of values) seen.delete(value & 0xfff);
  return third([...seen]);
}

function deque({ values }) {
  const waiting = [];
  let total = 0;
  for (const value of values) {
    if (value & 1) waiting.push(value);
    else waiting.unshift(value);
    if (waiting.length > 16) total ^= waiting[3] + (value & 2 ? waiting.shift() : waiting.pop());
  }
  return total;
}

function heap({ values }) {
  const waiting = [];
  for (const value of values) {
    const item = { value, priority: value };
    let at = waiting.length;
    for (; at > 0 && waiting[(at - 1) >> 1].priority > value; at = (at - 1) >> 1) waiting[at] = waiting[(at - 1) >> 1];
    waiting[at] = item;
  }
  let total = 0;
  while (waiting.length > 0) {
    total = (Math.imul(total, 31) + waiting[0].value) | 0;
    const item = waiting.pop();
    let at = 0;
    for (let child = 1; child < waiting.length; at = child, child = 2 * child + 1) {
      if (child + 1 < waiting.length && waiting[child + 1].priority < waiting[child].priority) child++;
      if (item.priority <= waiting[child].priority) break;
      waiting[at] = waiting[child];
    }
    if (waiting.length > 0) waiting[at] = item;
  }
  return total;
}

export const rivals = {
  sortints: ({ typed }) => third(typed.toSorted()),
  sortstrings: ({ words }) => Number.parseInt(words.toSorted()[Math.floor(words.length / 3)], 36),
  sortby: ({ values }) => third(values.toSorted((a, b) => (a & 0xffff) - (b & 0xffff))),
  order: ({ values }) => third([...values.keys()].sort((a, b) => values[a] - values[b])),
  search,
  indexof: ({ values }) => values.indexOf(-1),
  indexoftext: ({ words }) => words.indexOf("a-b-c"),
  reverse: ({ typed }) => third(typed.slice().reverse()),
  map: ({ values }) => third(values.map((value) => value >> 1)),
  filter: ({ values }) => third(values.filter((value) => value & 1)),
  reduce: ({ values }) => values.reduce((total, value) => total ^ value, 0),
  keys: ({ map }) => third([...map.keys()]),
  values: ({ map }) => third([...map.values()]),
  has,
  clear,
  distinct,
  deque,
  heap,
};
