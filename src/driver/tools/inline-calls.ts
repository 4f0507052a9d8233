// Compilers do not always say how a header's inline function was reached, so the header's text is searched.
import type { Span } from "../../diagnostics/source.ts";

interface Definition {
  name: string;
  start: number;
  end: number;
}

const BRACES = /(\w+)\s*\((?:[^(){};]|\([^(){};]*\))*\)\s*\{|extern "C"\s*\{|[{}]/g;

/** Braces in comments and strings may mislead it, which costs only precision. */
function definitionsIn(text: string): Definition[] {
  const found: Definition[] = [];
  let depth = 0;
  let open: RegExpExecArray | undefined;
  for (const token of text.matchAll(BRACES)) {
    if (depth === 0) open = token;
    if (token[0] === "}") depth = Math.max(0, depth - 1);
    else if (!token[0].startsWith("extern")) depth++;
    if (depth === 0 && open?.[1]) found.push({ name: open[1], start: open.index, end: token.index });
  }
  return found;
}

/** The function that a line of C lies in, then those in its file that lead to it, nearest first. */
export function functionsReaching({ file, start, end }: Span): string[] {
  const definitions = definitionsIn(file.text);
  const reaching = new Set(definitions.filter((definition) => definition.start < end && start <= definition.end));
  for (const { name } of reaching) {
    const call = new RegExp(`\\b${name}\\s*\\(`);
    for (const caller of definitions) if (call.test(file.text.slice(caller.start, caller.end))) reaching.add(caller);
  }
  return [...reaching].map(({ name }) => name);
}
