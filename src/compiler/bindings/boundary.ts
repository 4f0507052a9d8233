import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import type { Span } from "../../diagnostics/source.ts";
import { evaluate, read, synthesise, temporary } from "../nodes.ts";
import type { Export, Expression, FunctionDefinition, Program } from "../tree.ts";
import {
  describeType,
  type Field,
  type FunctionType,
  type PointerType,
  pointerTo,
  type StructType,
  type Type,
  VOID,
  VOID_POINTER,
} from "../types.ts";
import { functionsToCross } from "./collections.ts";
import { acceptsPlainObject, crossingOf, isHandle, isRecord, obstacleTo } from "./crossings.ts";
import type { Direction } from "./writers.ts";

/** One way into the module. JavaScript names it by its index. */
export type Entry = {
  readonly index: number;
  /** What messages call it. */
  readonly name: string;
  readonly span: Span;
  readonly parameters: readonly { name: string; type: Type }[];
  readonly result: Type;
} & (
  | { kind: "function"; definition: FunctionDefinition }
  | { kind: "constructor"; definition: FunctionDefinition; struct: StructType }
  | { kind: "getter" | "setter"; struct: StructType; field: Field }
);

/** The Zippy functions that an entry calls: its own, and for a constructor the one that gives its fields' defaults. */
export function calleesOf(entry: Entry): FunctionDefinition[] {
  if (!("definition" in entry)) return [];
  return entry.kind === "constructor" && entry.struct.defaults
    ? [entry.definition, entry.struct.defaults]
    : [entry.definition];
}

/** An entry, or why there is none. */
export type Callable = Entry | string;

export interface HandleClass {
  readonly type: PointerType;
  readonly fields: { field: Field; getter: Callable; setter: Callable }[];
  readonly methods: { name: string; definition: FunctionDefinition; entry: Callable }[];
  construct?: Callable;
}

export type Exported = { name: string; span?: Span; documentation?: string } & (
  | { kind: "function"; entry: Callable }
  /** One with no entry is known now. */
  | { kind: "constant"; value: Expression; entry?: Entry }
  | { kind: "class"; handle: HandleClass }
);

/** After the initialiser comes the runtime's own entry that releases a handle. */
export const RELEASE_INDEX = 1;

type Unnumbered<T> = T extends Entry ? Omit<T, "index"> : never;

/** All that JavaScript can reach: the exports, and the handles and functions that their values lead to. */
export class Boundary {
  readonly entries: Entry[] = [];
  readonly exports: Exported[] = [];
  readonly handles = new Map<string, HandleClass>();
  /** By type: the entry that calls a Zippy function of that type, where JavaScript can call one. */
  readonly functionTypes = new Map<string, Entry | undefined>();
  /** The exported structs that can cross, so that their types can be named. */
  readonly structs: StructType[] = [];
  readonly initialiser: Entry;
  readonly #reached = new Map<string, Type>();
  readonly #span: Span;

  constructor({ initialiser, exports }: Program, reporter: Reporter) {
    this.#span = initialiser.span;
    this.initialiser = this.#add({ kind: "function", ...signatureOf("the top level", initialiser) });
    for (const entry of exports) {
      const obstacle = this.#export(entry);
      if (obstacle && entry.isListed) reporter.report(problems.cannotCross(entry.span, entry.name, obstacle));
    }
  }

  /** Every type that crosses, alone or as a part. */
  types(): Type[] {
    return [...this.#reached.values()];
  }

  /** The functions that the entries call. */
  roots(): FunctionDefinition[] {
    return [...this.entries.flatMap(calleesOf), ...this.types().flatMap(functionsToCross)];
  }

  /** Gives the reason where the export cannot be used. */
  #export(entry: Export): string | undefined {
    const { name, span } = entry;
    if (entry.kind === "function") {
      const callable = this.#callable({ kind: "function", ...signatureOf(name, entry.definition) });
      const { nameSpan, documentation } = entry.definition;
      this.exports.push({ kind: "function", name, span: nameSpan, documentation, entry: callable });
      return typeof callable === "string" ? callable : undefined;
    }
    if (entry.kind === "constant") {
      const { value, global } = entry;
      const obstacle = obstacleTo(value.type, "out");
      if (obstacle) return obstacle;
      const reader =
        value.kind === "constant"
          ? undefined
          : this.#add({ kind: "function", ...signatureOf(name, readerOf(name, span, value)), result: value.type });
      this.exports.push({
        kind: "constant",
        name,
        span: global.span,
        documentation: global.documentation,
        value,
        entry: reader,
      });
      return undefined;
    }
    const struct = entry.type.kind === "struct" ? entry.type : undefined;
    if (struct && !obstacleTo(struct, "out")) this.structs.push(struct);
    const definition = struct?.methods.get("init");
    if (!struct || !definition || !isRecord(struct)) return undefined;
    const result = pointerTo(struct);
    const handle = this.#handle(result);
    const parameters = definition.parameters.slice(1);
    handle.construct = this.#callable({
      kind: "constructor",
      name: `new ${name}`,
      span,
      parameters,
      result,
      definition,
      struct,
    });
    this.exports.push({ kind: "class", name, span: struct.span, documentation: struct.documentation, handle });
    return typeof handle.construct === "string" ? handle.construct : undefined;
  }

  #callable(entry: Unnumbered<Entry>): Callable {
    const values: [string, Type, Direction][] = entry.parameters.map(({ name, type }) => [
      `parameter \`${name}\``,
      type,
      "in",
    ]);
    if (entry.result !== VOID) values.push(["result", entry.result, "out"]);
    for (const [what, type, direction] of values) {
      const obstacle = obstacleTo(type, direction);
      if (obstacle) return `its ${what} is \`${describeType(type)}\`, and ${obstacle}`;
    }
    return this.#add(entry);
  }

  #add(unnumbered: Unnumbered<Entry>): Entry {
    const { length } = this.entries;
    const entry: Entry = { ...unnumbered, index: length < RELEASE_INDEX ? length : length + 1 };
    this.entries.push(entry);
    for (const { type } of entry.parameters) this.#reach(type);
    this.#reach(entry.result);
    return entry;
  }

  /** What comes in may be copied back, so a type is prepared for both directions as far as it can cross them. */
  #reach(type: Type): void {
    if (type === VOID || this.#reached.has(type.key)) return;
    this.#reached.set(type.key, type);
    if (isHandle(type)) this.#handle(type);
    else if (type.kind === "function") this.#function(type);
    for (const [part] of crossingOf(type).parts?.(type, "in") ?? []) {
      if (!obstacleTo(part, "in") || !obstacleTo(part, "out")) this.#reach(part);
    }
  }

  #handle(type: PointerType): HandleClass {
    const known = this.handles.get(type.key);
    if (known) return known;
    const handle: HandleClass = { type, fields: [], methods: [] };
    this.handles.set(type.key, handle);
    const struct = type.to;
    if (struct.kind !== "struct") return handle;
    if (acceptsPlainObject(type)) this.#reach(struct);
    const self = { name: "self", type };
    for (const field of struct.fields.values()) {
      const common = { name: `${struct.name}.${field.name}`, span: field.span ?? this.#span, struct, field };
      // A struct within a struct is reached in place, through a handle of its own.
      const result = isRecord(field.type) ? pointerTo(field.type) : field.type;
      handle.fields.push({
        field,
        getter: this.#callable({ kind: "getter", ...common, parameters: [self], result }),
        setter: this.#callable({
          kind: "setter",
          ...common,
          parameters: [self, { name: "value", type: field.type }],
          result: VOID,
        }),
      });
    }
    for (const [name, definition] of struct.methods) {
      if (name === "init" || name.startsWith("_")) continue;
      handle.methods.push({
        name,
        definition,
        entry: this.#callable({ kind: "function", ...signatureOf(definition.name, definition) }),
      });
    }
    return handle;
  }

  #function(type: FunctionType): void {
    const span = this.#span;
    const callee = temporary("function", type, span);
    const parameters = type.parameters.map((parameter, index) =>
      temporary(type.parameterNames[index] ?? `a${index}`, parameter, span),
    );
    const value: Expression = {
      kind: "callValue",
      type: type.result,
      span,
      callee: read(callee),
      arguments: parameters.map((parameter) => read(parameter)),
    };
    const body = [type.result === VOID ? evaluate(value) : ({ kind: "return", span, value } as const)];
    const definition = synthesise("call_value", span, [callee, ...parameters], type.result, body);
    this.functionTypes.set(
      type.key,
      obstacleTo(type, "out") ? undefined : this.#add({ kind: "function", ...signatureOf("function", definition) }),
    );
  }
}

/** C cannot return a fixed array, so it gives that one's address. */
function readerOf(name: string, span: Span, constant: Expression): FunctionDefinition {
  const address: Expression = { kind: "address", type: pointerTo(constant.type), span, place: constant };
  const value: Expression =
    constant.type.kind === "fixed" ? { kind: "convert", type: VOID_POINTER, span, value: address } : constant;
  return synthesise(name, span, [], value.type, [{ kind: "return", span, value }]);
}

function signatureOf(
  name: string,
  definition: FunctionDefinition,
): Omit<Entry & { kind: "function" }, "kind" | "index"> {
  return { name, span: definition.span, parameters: definition.parameters, result: definition.result, definition };
}
