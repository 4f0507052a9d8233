import { cFunction, numbered } from "../emit/c-function.ts";
import { identifierOf } from "../emit/names.ts";
import { locationLiteral, type Unit } from "../emit/unit.ts";
import { generated, type Line } from "../emit/writer.ts";
import { holdsPointers, VOID } from "../types.ts";
import { calleesOf, type Entry, RELEASE_INDEX } from "./boundary.ts";
import type { CConverters } from "./c-converters.ts";
import { holdsHandles, mayBeCopied } from "./contents.ts";
import { crossingOf, FIRST_SLOT, isRecord, parameterOffsets, slotBytes } from "./crossings.ts";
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
  const offsets = parameterOffsets(parameters);
  const copied = parameters.flatMap(({ type }, index) => (mayBeCopied(type) ? [index] : []));
  const statements = traits.isGuarded ? ["ZPY_UNUSED zpy_context *zpy = call->context;"] : [];
  if (traits.isGuarded && traits.isTraced) statements.push("zpy_trace_values(call);");
  if (copied.length > 0) {
    statements.push(
      `if (zpy_word(call, ZPY_COPIES)) zpy_take_copies(call, ${copied.some((index) => traits.isKept[index]) ? HEAP : SCRATCH});`,
    );
  }
  parameters.forEach(({ type }, index) => {
    if (traits.usesHeap && holdsPointers(type))
      statements.push(`call->into = ${traits.isKept[index] ? HEAP : SCRATCH};`);
    // A setter takes its value straight into the field.
    if (entry.kind === "setter" && index === 1) return;
    const [declaration, place] = c.storage(type, `a${index}`, SCRATCH);
    statements.push(declaration, c.take(type, place, offsets[index]));
  });
  const { actions, value, closing = [] } = "field" in entry ? accessOf(entry, c, unit) : callOf(entry, traits, c, unit);
  statements.push(...actions);
  if (!traits.isFlat) statements.push(`zpy_begin(call, ${FIRST_SLOT + slotBytes(result)});`);
  for (const index of traits.sources)
    statements.push(`zpy_offer_source(call, ${index}, a${index}.data, a${index}.len, sizeof *a${index}.data);`);
  if (result !== VOID && crossingOf(result).shortcut === "text")
    statements.push("call->is_returning_text = call->wants_text;");
  if (result !== VOID) statements.push(...c.giveAll([result], [value]));
  if (copied.length > 0) statements.push("if (call->copy_count) zpy_give_copies(call);");
  return [...statements, ...closing];
}

/** What an entry is for: statements, the value that it then gives, and what must wait until that has been given. */
interface Action {
  actions: string[];
  value: string;
  closing?: string[];
}

function accessOf(entry: Entry & { kind: "getter" | "setter" }, c: CConverters, unit: Unit): Action {
  const { name, type } = entry.field;
  const field = `a0->${unit.types.fieldName(entry.struct, name)}`;
  const actions = ["zpy_nonnull(a0, NULL);"];
  if (entry.kind === "getter") return { actions, value: isRecord(type) ? `(&${field})` : field };
  actions.push(c.take(type, field, parameterOffsets(entry.parameters)[1]));
  if (unit.analysis.pinsPointers && holdsPointers(type)) actions.push(`zpy_pin(zpy, &${field}, sizeof ${field});`);
  return { actions, value: "" };
}

function callOf(
  entry: Entry & { kind: "function" | "constructor" },
  traits: Traits,
  c: CConverters,
  unit: Unit,
): Action {
  const { analysis } = unit;
  const callees = calleesOf(entry);
  const collecting = callees.find((callee) => analysis.safepoints.collects(callee));
  // The arguments' region is not collected, so what a call makes goes in one of its own, unless C has seen it.
  const hasOwnRegion =
    collecting !== undefined && callees.every((callee) => analysis.summaryOf(callee).exposed.size === 0);
  const [opening, unlinking] = unit.allowingCollections(collecting, traits.isStateful && hasOwnRegion);
  if (hasOwnRegion) opening.push("zpy_region made;", "zpy_open(zpy, &made);");
  const closing = hasOwnRegion ? ["zpy_close(zpy, &made);"] : [];
  const own = hasOwnRegion ? "&made" : SCRATCH;
  const regions = {
    resultRegion: holdsHandles(entry.result) ? HEAP : own,
    argumentsRegion: traits.usesHeap ? HEAP : own,
  };
  const operands = numbered(entry.parameters);
  if (entry.kind === "function") {
    const [declaration, value] =
      entry.result === VOID ? ["", ""] : c.storage(entry.definition.result, "result", SCRATCH);
    const actions = [declaration, ...opening, ...c.call(entry.definition, operands, regions, value), ...unlinking];
    return { actions: actions.filter(Boolean), value, closing };
  }
  const { struct } = entry;
  const made = `${c.spell(entry.result, "self")} = zpy_alloc(zpy, ${HEAP}, sizeof *self, ${holdsPointers(struct)}, NULL);`;
  // No handle holds it yet, so a collection would not find it.
  const root = collecting ? [`*(void **)zpy_alloc(zpy, ${SCRATCH}, sizeof self, true, NULL) = self;`] : [];
  const defaults = struct.defaults ? c.call(struct.defaults, [], regions, "*self") : [];
  const init = c.call(entry.definition, ["self", ...operands], regions);
  return { actions: [made, ...root, ...opening, ...defaults, ...init, ...unlinking], value: "self", closing };
}
