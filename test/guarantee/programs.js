/** Gathers programs that compile and have no unchecked place. */
import { compile } from "unplugin-zippy/compiler";
import { Choices } from "../support/choices.js";
import { mutate } from "../support/mutations.js";
import { argumentOf, crosses, NUMBERS_GIVEN } from "./arguments.js";
import { generateProgram } from "./generate.js";
import { PREAMBLE } from "./grammar.js";

const MOST_REPAIRS = 3;
const PREAMBLE_LINES = PREAMBLE.split("\n").length - 1;

const exportsOf = (programs) => `(export ${programs.map(({ id }) => `entry${id} drive${id}`).join(" ")})\n`;

/** It starts at the program that its argument counts, and names each on standard error before it runs. */
function mainOf(programs) {
  const arms = programs.map(({ id }, at) => `(${at} (drive${id} n))`);
  return `(defun main int argc:int argv:char**
	(let given[]:int ${NUMBERS_GIVEN.join(" ")})
	(each at (range (atoi argv[1]) ${programs.length})
		(fprintf stderr "\\nprogram %d\\n" at)
		(each n given
			(try (match at ${arms.join(" ")}) (fputs "returned\\n" stderr))
			(catch (fputs "faulted\\n" stderr)))))\n`;
}

/** Checking the library's modules would take most of the time, so they are left out where they can be. */
export function moduleOf(programs, output) {
  const text = programs.map(({ source }) => source).join("");
  const preamble = PREAMBLE.replace(/\(import (\w+)\)/g, (line, name) =>
    new RegExp(`\\b${name}\\.|${name === "collections" ? "Map<|Deque<" : "$^"}`).test(text) ? line : "",
  );
  return preamble + text + (output === "executable" ? mainOf(programs) : exportsOf(programs));
}

class CompilerCrash extends Error {}

function compiled(source, options) {
  try {
    return compile(source, options);
  } catch (cause) {
    throw new CompilerCrash(`The compiler threw ${cause.stack}\n${source}`);
  }
}

/** The lines of a program's source that have an error or an unchecked place. */
function refusedLines(program, output) {
  const { diagnostics } = compiled(moduleOf([program], output), { output, unchecked: "error" });
  const errors = diagnostics.filter(({ severity, code }) => severity === "error" || code === "line-not-closed");
  return errors.map(({ span }) => (span ? span.file.lineAt(span.start) - PREAMBLE_LINES - 1 : -1));
}

/** Drops the statements that are refused. Gives nothing if that is not enough. */
function repaired(program, output) {
  for (let repairs = 0; repairs <= MOST_REPAIRS; repairs++) {
    const refused = refusedLines(program, output);
    if (refused.length === 0) return program;
    const lines = program.source.split("\n");
    if (refused.some((at) => !lines[at]?.startsWith("\t"))) return undefined;
    program = { ...program, source: lines.filter((_, at) => !refused.includes(at)).join("\n") };
  }
}

const definedNames = (source) => [...source.matchAll(/^\(\w+ +[^\s():]*/gm)].join();

/** A mutant that renamed a definition, to `format` say, could take that name from the rest of its batch. */
function mutated(program, output, choose) {
  const source = mutate(program.source, (bound) => choose.between(0, Math.max(bound - 1, 0)));
  const mutant = { ...program, source: `${source}\n`, isMutant: true };
  const isUsable = source !== program.source && definedNames(source) === definedNames(program.source);
  return isUsable && refusedLines(mutant, output).length === 0 ? mutant : undefined;
}

/**
 * What one program does with a type can change how all the others in its module are compiled. So each batch leaves out
 * a part of the grammar, chosen by its seed.
 */
export function generateBatch(seed, size, output) {
  const choose = new Choices(seed);
  const [share, verdicts] = [choose.pick([30, 50, 100]), new Map()];
  const usesLibrary = choose.chance(25);
  const allows = (form) => {
    const isLibrary = /\b(text|collections)\.|Map<|Deque</.test(form);
    if (!verdicts.has(form))
      verdicts.set(form, (usesLibrary || !isLibrary) && (!/^\(\w+ /.test(form) || choose.chance(share)));
    return verdicts.get(form);
  };
  const batch = { seed, output, programs: [], refused: 0, failures: [] };
  const notingCrashes = (action) => {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof CompilerCrash)) throw error;
      batch.failures.push(`Seed ${seed}: ${error.message}`);
    }
  };
  for (let id = 0; batch.programs.length < size; id++) {
    notingCrashes(() => {
      let program = repaired(generateProgram(choose, id, allows, crosses), output);
      for (let tries = program && choose.chance(35) ? 3 : 0; tries > 0; tries--)
        program = mutated(program, output, choose) ?? program;
      if (program) batch.programs.push({ ...program, calls: callsOf(program, choose) });
      else batch.refused++;
    });
  }
  return { ...batch, programs: notingCrashes(() => checkedTogether(batch.programs, output)) ?? [] };
}

/** One program's use of a type may make a place in another unchecked, or a race. Such programs go. */
function checkedTogether(programs, output) {
  const source = moduleOf(programs, output);
  const { program: whole, diagnostics } = compiled(source, { output });
  const places = whole?.unchecked ?? diagnostics.filter(({ code }) => code === "parallel-race");
  const kept = programs.filter((program) => {
    const start = source.indexOf(program.source);
    return !places.some(({ span }) => span.start >= start && span.start < start + program.source.length);
  });
  return kept.length === programs.length ? programs : checkedTogether(kept, output);
}

/** With `takesLast`, a call is given what the one before it gave, in the places where that has the right type. */
function callsOf({ parameters, result, types }, choose) {
  return NUMBERS_GIVEN.map((n) => ({
    operands: [n, ...parameters.map((type) => argumentOf(type, types, choose))],
    takesLast: parameters.flatMap((type, at) => (type === result && choose.chance(50) ? [at + 1] : [])),
    isAsync: choose.chance(10),
  }));
}
