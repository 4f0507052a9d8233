import type { Analysis } from "../analyse/analysis.ts";
import { CONSULTS_HEAP, CONTEXT, FAULTS, POLLS, PRINTS, STATEFUL, TRACES } from "../analyse/effects.ts";
import { regionsIn } from "../analyse/escapes.ts";
import type { Lowered } from "../lower/program.ts";
import { C_TEXT, holdsPointers, isStringPointer, type Type, VOID } from "../types.ts";
import { type Boundary, calleesOf, type Entry } from "./boundary.ts";
import { functionsToCross } from "./collections.ts";
import { holdsHandles, isFlat, reachableFrom } from "./contents.ts";
import { FIRST_SLOT, isHandle, isText, isView, parameterOffsets, slotBytes, textUnitOf } from "./crossings.ts";

/** What an entry does with its arguments and with the module, which decides how much its binding must do. */
export interface Traits {
  /** By parameter. What is kept outlives the call, so it is copied to the heap. */
  readonly isKept: boolean[];
  readonly isWritten: boolean[];
  /** The parameters that are text which it leaves as it is, where its result has text that may lie within them. */
  readonly sources: number[];
  /** Whether handles go in or out, or anything is kept. */
  readonly usesHeap: boolean;
  readonly isStateful: boolean;
  readonly prints: boolean;
  /** Whether it or its converters may find bounds from addresses, or collect. */
  readonly isTraced: boolean;
  /** Whether all its values lie in slots that the wire always has room for. */
  readonly isFlat: boolean;
  readonly isGuarded: boolean;
  /** One that polls and is not guarded gets a guard only when there is something that could stop it. */
  readonly polls: boolean;
  /** Where the slots of its arguments and of its result end. */
  readonly end: number;
}

/** `ZPY_MOST_FLAT_BYTES` in `call.h`. */
const MOST_FLAT_BYTES = 256;

/** What holds for the whole module. */
interface ModuleFacts {
  analysis: Analysis;
  lowered: Lowered;
  hasHeap: boolean;
  /** Whether a pointer that crosses may stand at the end of its memory, which a search for its bounds then tells. */
  hasEnds: boolean;
  /** Whether a `char*` that crosses may point into a typed array, whose bounds must then end it if no NUL does. */
  hasBorrowedText: boolean;
}

export function traitsOfEntries(boundary: Boundary, analysis: Analysis, lowered: Lowered): Map<Entry, Traits> {
  const { entries } = boundary;
  const hasHeap =
    entries.some((entry) => hasHandles(entry) || keptParameters(entry, analysis).size > 0) ||
    analysis.functions.some((definition) => regionsIn(analysis.of(definition).memory).includes("heap"));
  const hasEnds = boundary.types().some(lowered.mayBeAtEnd);
  const hasBorrowedText =
    lowered.mayLackNul && boundary.types().some((type) => type.key === C_TEXT.key || isStringPointer(type));
  const facts = { analysis, lowered, hasHeap, hasEnds, hasBorrowedText };
  return new Map(entries.map((entry) => [entry, traitsOf(entry, facts)]));
}

function hasHandles({ parameters, result }: Entry): boolean {
  return holdsHandles(result) || parameters.some(({ type }) => holdsHandles(type));
}

/** Whether one JavaScript object may lie within arguments of two such parameters, unknown to the analysis. */
function hasDepth(type: Type): boolean {
  if (type.kind === "array") return holdsPointers(type.element);
  return type.kind === "pointer"
    ? holdsPointers(type.to) && !isText(type)
    : type.kind === "struct" && holdsPointers(type);
}

/** A constructor's first parameter in Zippy is the handle that it makes. */
const shiftOf = (entry: Entry): number => (entry.kind === "constructor" ? 1 : 0);

function keptParameters(entry: Entry, analysis: Analysis): Set<number> {
  // A getter's `this` may be a plain object, whose copy must last as long as a handle into it.
  if (!("definition" in entry)) return new Set(entry.kind === "setter" ? [1] : holdsHandles(entry.result) ? [0] : []);
  const { parameters, result } = entry.definition;
  if (!parameters.some(({ type }) => holdsPointers(type))) return new Set();
  const summary = analysis.summaryOf(entry.definition);
  const indexesOf = (test: (type: Type) => boolean): number[] =>
    parameters.flatMap(({ type }, index) => (test(type) ? [index] : []));
  let kept = summary.keptBy(indexesOf(holdsHandles), holdsHandles(result));
  // An object that two arguments share is copied once, so if one keeps it, all must.
  const deep = indexesOf(hasDepth);
  if (deep.some((index) => kept.has(index))) kept = new Set([...kept, ...deep, ...summary.keptBy(deep, false)]);
  return new Set([...kept].map((index) => index - shiftOf(entry)));
}

function traitsOf(entry: Entry, { analysis, lowered, hasHeap, hasEnds, hasBorrowedText }: ModuleFacts): Traits {
  const { parameters, result } = entry;
  const callees = calleesOf(entry);
  const summary = "definition" in entry ? analysis.summaryOf(entry.definition) : undefined;
  const taken = reachableFrom(parameters.map(({ type }) => type));
  const crossing = [...taken, ...reachableFrom([result])];
  const effects = [...callees, ...crossing.flatMap(functionsToCross)].reduce(
    (all, callee) => all | analysis.effectsOfCall(callee),
    crossing.some(lowered.mayBeAtEnd) ? CONSULTS_HEAP : 0,
  );
  const kept = keptParameters(entry, analysis);
  const writes = parameters.map(
    (_, index) => kept.has(index) || (summary?.writesThrough(index + shiftOf(entry)) ?? entry.kind === "setter"),
  );
  const writesDeep = parameters.some(({ type }, index) => writes[index] && hasDepth(type));
  const usesHeap = hasHandles(entry) || kept.size > 0;
  const isStateful = usesHeap || (effects & (STATEFUL | (hasHeap ? CONSULTS_HEAP : 0))) !== 0;
  const end = Math.max(parameterOffsets(parameters)[parameters.length], FIRST_SLOT + slotBytes(result));
  const flat =
    end <= MOST_FLAT_BYTES && parameters.every(({ type }) => isFlat(type)) && (result === VOID || isFlat(result));
  const takesViews = taken.some(isView);
  const givesText = reachableFrom([result]).some(isText) && !isHandle(result);
  return {
    sources: parameters.flatMap(({ type }, index) => (givesText && textUnitOf(type) && !writes[index] ? [index] : [])),
    isKept: parameters.map((_, index) => kept.has(index)),
    isWritten: parameters.map(({ type }, index) => writes[index] || (writesDeep && hasDepth(type))),
    usesHeap,
    isStateful,
    isTraced:
      hasEnds ||
      (hasBorrowedText && takesViews) ||
      (effects & TRACES) !== 0 ||
      callees.some((callee) => analysis.safepoints.collects(callee)),
    prints: (effects & PRINTS) !== 0,
    isFlat: flat,
    isGuarded: !flat || isStateful || (effects & (FAULTS | CONTEXT | PRINTS)) !== 0,
    polls: (effects & POLLS) !== 0,
    end,
  };
}
