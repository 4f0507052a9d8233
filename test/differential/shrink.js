/** Cuts a program that disagrees with the reference down to a few lines. Many candidates share each build. */
import { compile } from "unplugin-zippy/compiler";
import { Batch, calledFrom, runBatch, TYPE_KEYS } from "./batch.js";
import { judgedCalls } from "./expectations.js";
import { BLOCKS, blocksOf, literal } from "./tree.js";
import { isScalar } from "./types.js";

const MOST_CANDIDATES = 60;
/** An edit may leave a loop that only the expected fault would have ended. */
const SECONDS = 3;

/** An edit changes the tree in place, and gives the function that undoes it. */
const assigning = (holder, key, change) => () => {
  const before = holder[key];
  holder[key] = change(before);
  return () => {
    holder[key] = before;
  };
};

/** The edits of a program, those nearest the top first. */
function editsOf(program) {
  const [edits, expressions] = [[], []];
  const queue = [...calledFrom(program.entry)].filter(({ generic }) => !generic);
  const replacing = (holder, key, old, by) =>
    edits.push(assigning(holder, key, (list) => list.flatMap((statement) => (statement === old ? by : [statement]))));
  for (const statement of program.globals) replacing(program, "globals", statement, []);
  for (const node of queue) {
    for (const [key, part] of Object.entries(node)) {
      if (
        typeof part !== "object" ||
        !part ||
        TYPE_KEYS.has(key) ||
        (part.parameters && part.name) ||
        key === "parameters"
      )
        continue;
      queue.push(part);
      if (BLOCKS.includes(key))
        for (const statement of part)
          for (const by of [[], ...blocksOf(statement)]) replacing(node, key, statement, by);
      if (!part.kind || !part.type || part.kind === "literal" || key === "place") continue;
      const alike = Object.values(part)
        .flat()
        .filter((inner) => inner?.kind && inner.type === part.type);
      if (isScalar(part.type) && part.kind !== "variable")
        alike.unshift(literal(part.type, part.type.kind === "float" ? 1 : 1n));
      for (const by of alike) expressions.push(assigning(node, key, () => by));
    }
  }
  return [...edits, ...expressions];
}

/** What the reference expects of the program as it now is, if that compiles. */
function callsIfValid(program) {
  try {
    const calls = judgedCalls(program);
    const alone = new Batch();
    alone.add(program, calls);
    return calls.length > 0 && compile(alone.source).program ? calls : undefined;
  } catch (error) {
    // An edit may take away a definition or a `return` that is still needed.
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
  }
}

/** Gives those of the lists of edits after which the program still fails. */
async function stillFailing(program, candidates, run) {
  const [batch, tried] = [new Batch(), []];
  for (const edits of candidates) {
    const undoings = edits.map((edit) => edit());
    const calls = callsIfValid(program);
    if (calls) batch.add(program, calls);
    if (calls) tried.push(edits);
    for (const undo of undoings.reverse()) undo();
  }
  const { failures } = tried.length > 0 ? await run(batch) : { failures: [] };
  return tried.filter((_, at) => failures.some(({ name }) => name === batch.programs[at].name));
}

/** Takes one of `runBatch`'s failures, and gives the report of its smallest form. */
export async function shrink({ program, report }, seed, backEnd, compileFile) {
  const hangs = (text) => text.includes("SIGXCPU");
  const run = async (batch) => {
    const { failures } = await runBatch(batch, backEnd, compileFile, SECONDS);
    return { failures: failures.filter((failure) => hangs(failure.report) === hangs(report)) };
  };
  const alone = async () => {
    const batch = new Batch(seed);
    batch.add(program, judgedCalls(program));
    return (await run(batch)).failures[0]?.report;
  };
  if (!(await alone())) return `${report}\n  It fails only beside the rest of its batch.`;
  for (let hasShrunk = true; hasShrunk; ) {
    hasShrunk = false;
    for (const edits = editsOf(program); edits.length > 0 && !hasShrunk; ) {
      const good = (
        await stillFailing(
          program,
          edits.splice(0, MOST_CANDIDATES).map((edit) => [edit]),
          run,
        )
      ).flat();
      const runs = good.map((_, at) => good.slice(0, at + 1));
      const longest = good.length > 1 ? (await stillFailing(program, runs, run)).at(-1) : runs[0];
      for (const edit of longest ?? []) edit();
      hasShrunk = Boolean(longest);
    }
  }
  return (await alone()) ?? report;
}
