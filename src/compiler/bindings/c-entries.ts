import { cFunction } from "../emit/c-function.ts";
import { identifierOf } from "../emit/names.ts";
import { locationLiteral, type Unit } from "../emit/unit.ts";
import { generated, type Line } from "../emit/writer.ts";
import type { FunctionDefinition } from "../tree.ts";
import { holdsPointers, isLarge, type Type, VOID } from "../types.ts";
import { type Entry, RELEASE_INDEX } from "./boundary.ts";
import type { CConverters } from "./c-converters.ts";
import { carriesHandles, crossingOf, FIRST_SLOT, isRecord, mayBeCopied, slotBytes, slotOffsets } from "./crossings.ts";
import type { Traits } from "./traits.ts";

const HEAP = "&zpy->lasting";
const SCRATCH = "call->scratch";

/** The C half of the bindings: a function for each entry, and the table that the host finds them in. */
export function emitEntries(traitsByEntry: Map<Entry, Traits>, converters: CConverters, unit: Unit): Line[] {
  const functions: string[] = [];
  const rows: string[] = [];
  for (const [entry, traits] of traitsByEntry) {
    const name = unit.names.claim(
      `zx_${identifierOf(entry.kind === "getter" || entry.kind === "setter" ? `${entry.name}_${entry.kind}` : entry.name)}`,
    );
    const flags = [
      traits.isGuarded && "ZPY_GUARDED",
      traits.isStateful && "ZPY_STATEFUL",
      traits.prints && "ZPY_PRINTS",
      traits.polls && "ZPY_POLLS",
    ];
    functions.push(
      cFunction(`static void ${name}(ZPY_UNUSED zpy_call *call)`, statementsOf(entry, traits, converters, unit)),
    );
    rows[entry.index] = `{${name}, ${flags.filter(Boolean).join(" | ") || 0}, ${locationLiteral(entry.span)}}`;
  }
  rows[RELEASE_INDEX] = '{zpy_release_handle, ZPY_GUARDED | ZPY_STATEFUL, ":0"}';
  const { code, elements } = converters.finish();
  return [
    code,
    ...functions,
    `\nstatic const zpy_export zpy_exports[] = {\n${rows.map((row) => `  ${row},\n`).join("")}};`,
    `\nconst zpy_module zpy_this_module = {${unit.globals.size > 0 ? "sizeof(struct zpy_globals)" : 0}, zpy_exports, ${elements}, ZPY_IS_RELOADED};`,
  ].map(generated);
}

function statementsOf(entry: Entry, traits: Traits, c: CConverters, unit: Unit): string[] {
  const { parameters, result } = entry;
  const offsets = slotOffsets(
    parameters.map(({ type }) => type),
    FIRST_SLOT,
  );
  const copied = parameters.flatMap(({ type }, index) => (mayBeCopied(type) ? [index] : []));
  const statements = traits.isGuarded ? ["ZPY_UNUSED zpy_context *zpy = call->context;"] : [];
  const givesEnds = traits.usesHeap && unit.lowered.findsBounds;
  if (traits.isGuarded && (traits.isTraced || givesEnds)) statements.push("zpy_trace_values(call);");
  if (copied.length > 0) {
    statements.push(
      `if (zpy_word(call, ZPY_COPIES)) zpy_take_copies(call, ${copied.some((index) => traits.isKept[index]) ? HEAP : SCRATCH});`,
    );
  }
  parameters.forEach(({ type }, index) => {
    if (traits.usesHeap && holdsPointers(type))
      statements.push(`call->into = ${traits.isKept[index] ? HEAP : SCRATCH};`);
    if (entry.kind === "setter" && index === 1) return;
    const [declaration, place] = storageFor(type, `a${index}`, c);
    statements.push(declaration, c.take(type, place, offsets[index]));
  });
  const { actions, value, closing = [] } = actionOf(entry, traits, offsets, c, unit);
  statements.push(...actions);
  if (!traits.isFlat) statements.push(`zpy_begin(call, ${FIRST_SLOT + slotBytes(result)});`);
  for (const index of traits.sources)
    statements.push(`zpy_offer_source(call, ${index}, a${index}.data, a${index}.len, sizeof *a${index}.data);`);
  if (result !== VOID && crossingOf(result).shortcut === "text")
    statements.push("call->is_returning_text = call->wants_text;");
  if (result !== VOID) statements.push(c.give(result, value, FIRST_SLOT));
  if (copied.length > 0) statements.push("if (call->copy_count) zpy_give_copies(call);");
  return [...statements, ...closing];
}

/** A variable's declaration, and the variable as a place. A large one is a pointer into the call's own memory. */
function storageFor(type: Type, name: string, c: CConverters): [string, string] {
  if (!isLarge(type)) return [`${c.spell(type, name)};`, name];
  const memory = `zpy_alloc(zpy, ${SCRATCH}, sizeof *${name}, ${holdsPointers(type)}, NULL)`;
  return [`${c.spell(type, `*${name}`)} = ${memory};`, `(*${name})`];
}

/** What the entry is for, and the value that it then gives. */
function actionOf(
  entry: Entry,
  traits: Traits,
  offsets: number[],
  c: CConverters,
  unit: Unit,
): { actions: string[]; value: string; closing?: string[] } {
  const operands = entry.parameters.map((_, index) => `a${index}`);
  const { safepoints } = unit.analysis;
  const callees =
    "definition" in entry
      ? [entry.definition, ...(entry.kind === "constructor" && entry.struct.defaults ? [entry.struct.defaults] : [])]
      : [];
  const collecting = callees.filter((callee) => safepoints.collects(callee));
  // The arguments' region is not collected, so what a call makes goes in one of its own, unless C has seen it.
  const hasOwnRegion =
    collecting.length > 0 && callees.every((callee) => unit.analysis.summaryOf(callee).exposed.size === 0);
  const [opening, unlinking] = unit.allowingCollections(collecting.at(0), traits.isStateful && hasOwnRegion);
  if (hasOwnRegion) opening.push("zpy_region made;", "zpy_open(zpy, &made);");
  const closing = hasOwnRegion ? ["zpy_close(zpy, &made);"] : [];
  const own = hasOwnRegion ? "&made" : SCRATCH;
  /** `result` is a place, which a large result is written to by its address. */
  const call = (outer: FunctionDefinition, given: string[], result: string): string[] => {
    const definition = outer.byReference ?? outer;
    const [checks, code] = unit.callFromOutside(definition, isLarge(outer.result) ? [...given, `&${result}`] : given, {
      context: "zpy",
      resultRegion: carriesHandles(entry.result) ? HEAP : own,
      argumentsRegion: traits.usesHeap ? HEAP : own,
      location: "NULL",
    });
    return [...checks, `${result && !isLarge(outer.result) ? `${result} = ` : ""}${code};`];
  };
  if (entry.kind === "function") {
    const [declaration, value] = entry.result === VOID ? ["", ""] : storageFor(entry.definition.result, "result", c);
    const actions = [declaration, ...opening, ...call(entry.definition, operands, value), ...unlinking];
    return { actions: actions.filter(Boolean), value, closing };
  }
  const { struct } = entry;
  if (entry.kind === "constructor") {
    const made = `${c.spell(entry.result, "self")} = zpy_alloc(zpy, ${HEAP}, sizeof *self, ${holdsPointers(struct)}, NULL);`;
    const root = opening.length > 0 ? [`*(void **)zpy_alloc(zpy, ${SCRATCH}, sizeof self, true, NULL) = self;`] : [];
    const defaults = struct.defaults ? call(struct.defaults, [], "*self") : [];
    const init = call(entry.definition, ["self", ...operands], "");
    return { actions: [made, ...root, ...opening, ...defaults, ...init, ...unlinking], value: "self", closing };
  }
  const { name, type } = entry.field;
  const field = `a0->${unit.types.fieldName(struct, name)}`;
  const actions = ["zpy_nonnull(a0, NULL);"];
  if (entry.kind === "getter") return { actions, value: isRecord(type) ? `(&${field})` : field };
  actions.push(c.take(type, field, offsets[1]));
  if (unit.analysis.pinsPointers && holdsPointers(type)) actions.push(`zpy_pin(zpy, &${field}, sizeof ${field});`);
  return { actions, value: "" };
}
