import { cFunction, numbered } from "../emit/c-function.ts";
import { identifierOf } from "../emit/names.ts";
import type { Unit } from "../emit/unit.ts";
import type { FunctionDefinition } from "../tree.ts";
import {
  carriesHandles,
  describeType,
  ENUM_TAG,
  type EnumType,
  type FunctionType,
  holdsPointers,
  I32,
  isEnum,
  isLarge,
  type PointerType,
  type StructType,
  type Type,
  VOID,
} from "../types.ts";
import { type Collection, collectionOf } from "./collections.ts";
import { holdsBoxes, holdsCollections, mayBeCopied } from "./contents.ts";
import {
  crossingOf,
  FIRST_SLOT,
  fieldOffsets,
  obstacleTo,
  slotBytes,
  slotOffsets,
  textUnitOf,
  typedArrayOf,
} from "./crossings.ts";
import type { CWriter } from "./writers.ts";

type Role = "take" | "give";

/** Where a function allocates what its result reaches, and what it stores in its arguments. */
interface Regions {
  resultRegion: string;
  argumentsRegion: string;
}

const allIn = (region: string): Regions => ({ resultRegion: region, argumentsRegion: region });

/** How a converter starts whose values may hold others of its type without end. */
const NESTING = ["zpy_context *zpy = call->context;", "zpy_check_stack(zpy->stack_limit, NULL);"];

function inRegion(name: string, statements: string[]): string[] {
  return [`zpy_region ${name};`, `zpy_open(zpy, &${name});`, ...statements, `zpy_close(zpy, &${name});`];
}

/** The C functions that move a module's compound values on and off the wire, each written once, when first needed. */
export class CConverters implements CWriter {
  readonly #unit: Unit;
  readonly #names = new Map<string, string>();
  readonly #prototypes: string[] = [];
  readonly #definitions: string[] = [];
  readonly #elements = new Map<string, { number: number; row: string }>();
  readonly #pointers = new Map<string, number>();

  constructor(unit: Unit) {
    this.#unit = unit;
  }

  spell(type: Type, name?: string): string {
    return this.#unit.types.declare(type, name);
  }

  take(type: Type, place: string, at: string | number): string {
    return crossingOf(type).take(type, place, String(at), this);
  }

  give(type: Type, value: string, at: string | number): string {
    return crossingOf(type).give(type, value, String(at), this);
  }

  /** Gives the values of one message, which share their boxes. */
  giveAll(types: readonly Type[], values: string[]): string[] {
    const offsets = slotOffsets(types, FIRST_SLOT);
    const giving = types.map((type, index) => this.give(type, values[index], offsets[index]));
    return types.some(holdsBoxes)
      ? ["zpy_boxes boxes;", "zpy_open_boxes(call, &boxes);", ...giving, "zpy_close_boxes(call);"]
      : giving;
  }

  takenArray(element: Type, at: string): string {
    const isTraced = this.#unit.lowered.findsBounds && typedArrayOf(element);
    return isTraced
      ? `zpy_take_traced_array(call, ${at}, sizeof(${this.spell(element)}))`
      : `zpy_take_array(call, ${at})`;
  }

  /** JavaScript reads through a pointer unchecked, so it must not get one that stands past the end of its array. */
  wholeOrNull(type: PointerType, value: string): string {
    return this.#unit.lowered.mayBeAtEnd(type) ? `zpy_whole_or_null(call->context, ${value}, sizeof *${value})` : value;
  }

  /** A variable's declaration, and the variable as a place. A large one is a pointer into `region`. */
  storage(type: Type, name: string, region: string): [declaration: string, place: string] {
    if (!isLarge(type)) return [`${this.spell(type, name)};`, name];
    const memory = `zpy_alloc(zpy, ${region}, sizeof *${name}, ${holdsPointers(type)}, NULL)`;
    return [`${this.spell(type, `*${name}`)} = ${memory};`, `(*${name})`];
  }

  /** Calls a Zippy function on variables from `storage`, and puts what it returns in the place `result`. */
  call(callee: FunctionDefinition, operands: string[], regions: Regions, result = ""): string[] {
    const isByAddress = isLarge(callee.result);
    const [checks, code] = this.#unit.callFromOutside(
      callee.byReference ?? callee,
      isByAddress ? [...operands, `&${result}`] : operands,
      { context: "zpy", location: "NULL", ...regions },
    );
    return [...checks, `${result && !isByAddress ? `${result} = ` : ""}${code};`];
  }

  #once(role: string, type: Type, heading: (name: string) => string, statements: () => string[]): string {
    const known = this.#names.get(`${role} ${type.key}`);
    if (known) return known;
    const name = this.#unit.names.claim(
      `zw_${role}_${identifierOf(type.kind === "function" ? "function" : describeType(type))}`,
    );
    this.#names.set(`${role} ${type.key}`, name);
    this.#prototypes.push(`static ${heading(name)};`);
    this.#definitions.push(cFunction(`static ${heading(name)}`, statements()));
    return name;
  }

  #converter(role: Role, type: Type): string {
    const heading = (name: string): string =>
      `void ${name}(ZPY_UNUSED zpy_call *call, ZPY_UNUSED size_t at, void *place)`;
    return this.#once(role, type, heading, () => {
      const cast = `ZPY_UNUSED ${this.spell(type, "*value")} = place;`;
      const collection = collectionOf(type);
      if (type.kind !== "struct") return [cast, this[role](type, "(*value)", "at")];
      if (collection)
        return [cast, ...(role === "take" ? this.#takeEntries(type, collection) : this.#giveEntries(collection))];
      return [cast, ...(isEnum(type) ? this.#variant(role, type) : this.#fields(role, type))];
    });
  }

  member(type: StructType, value: string, name: string): string {
    return `${value === "*value" ? "value->" : `${value}.`}${this.#unit.types.fieldName(type, name)}`;
  }

  #fields(role: Role, type: StructType): string[] {
    const offsets = fieldOffsets(type);
    return [...type.fields.values()].map((field, index) =>
      this[role](field.type, this.member(type, "*value", field.name), `at + ${offsets[index]}`),
    );
  }

  /** JavaScript has checked the tag. The payload is zeroed first, so the value is whole even if taking it faults. */
  #variant(role: Role, type: EnumType): string[] {
    const tag = this.member(type, "*value", ENUM_TAG);
    const cases = type.variants.flatMap(({ payload }, position) =>
      payload
        ? [`case ${position}: ${this[role](payload.type, this.member(type, "*value", payload.name), "at + 8")} break;`]
        : [],
    );
    return [
      ...(role === "take" ? ["ZPY_MEMSET(value, 0, sizeof *value);"] : []),
      this[role](I32, tag, "at"),
      ...(cases.length > 0 ? [`switch (${tag}) {`, ...cases, "}"] : []),
    ];
  }

  #takeEntries({ defaults }: StructType, { parts, insert }: Collection): string[] {
    const offsets = slotOffsets(parts, 0);
    const names = numbered(parts);
    const variables = parts.map((part, index) => this.storage(part, names[index], "&parts"));
    const step = [
      ...parts.map((part, index) => this.take(part, variables[index][1], `entry + ${offsets[index]}`)),
      ...this.call(insert, ["value", ...names], allIn("call->into")),
    ];
    const loop = [
      ...variables.map(([declaration]) => declaration),
      `for (size_t entry = zpy_word(call, at), left = zpy_word(call, at + 4); left--; entry += ${offsets[parts.length]}) {`,
      ...step.map((line) => `  ${line}`),
      "}",
    ];
    return [
      ...NESTING,
      ...(defaults ? this.call(defaults, [], allIn("call->into"), "*value") : ["ZPY_MEMSET(value, 0, sizeof *value);"]),
      ...(parts.some(isLarge) ? inRegion("parts", loop) : loop),
    ];
  }

  #giveEntries({ parts, lists }: Collection): string[] {
    const offsets = slotOffsets(parts, 0);
    const size = offsets[parts.length];
    const giving = [
      ...lists.flatMap((list, index) =>
        this.call(list, ["value"], allIn("&lists"), this.spell(list.result, `a${index}`)),
      ),
      `size_t entry = zpy_reserve(call, (uint64_t)a0.len * ${size});`,
      "zpy_set_word(call, at, (uint32_t)entry);",
      "zpy_set_word(call, at + 4, (uint32_t)a0.len);",
      `for (int32_t i = 0; i < a0.len; i++, entry += ${size}) {`,
      ...parts.map((part, index) => `  ${this.give(part, `a${index}.data[i]`, `entry + ${offsets[index]}`)}`),
      "}",
    ];
    return [...NESTING, ...inRegion("lists", giving)];
  }

  taker(type: Type): string {
    return this.#converter("take", type);
  }

  giver(type: Type): string {
    return this.#converter("give", type);
  }

  /** The row of the module's table for elements of this type. JavaScript names it by its number. */
  elementNumber(type: Type): number {
    const known = this.#elements.get(type.key);
    if (known) return known.number;
    const element = { number: this.#elements.size, row: "" };
    this.#elements.set(type.key, element);
    const converters = typedArrayOf(type) ? "NULL, NULL" : `${this.taker(type)}, ${this.giver(type)}`;
    const textUnit = (type.kind === "array" && textUnitOf(type)) || 0;
    element.row = `{sizeof(${this.spell(type)}), ${slotBytes(type)}, ${holdsPointers(type)}, ${holdsCollections(type)}, ${converters}, ${textUnit}}`;
    return element.number;
  }

  /** Tells a pointer or a function from others at the same address. It is below 0, as no element's number is. */
  pointerNumber(type: Type): number {
    const number = this.#pointers.get(type.key) ?? ~this.#pointers.size;
    this.#pointers.set(type.key, number);
    return number;
  }

  element(type: Type): string {
    return `&zpy_this_module.elements[${this.elementNumber(type)}]`;
  }

  stringTaker(type: PointerType): string {
    const heading = (name: string): string => `${this.spell(type, name)}(zpy_call *call, size_t at)`;
    return this.#once("take_new", type, heading, () => [
      "zpy_text text = zpy_take_text(call, at);",
      `${this.spell(type, "string")} = text.data ? zpy_alloc(call->context, call->into, sizeof *string, true, NULL) : NULL;`,
      `if (string) *string = (${this.spell(type.to)}){text.data, text.len, {text.data, text.len + 1, 0}};`,
      "return string;",
    ]);
  }

  /** The code of a closure that calls a JavaScript function of this type. */
  callback(type: FunctionType): string {
    if (obstacleTo(type, "in")) return "NULL";
    const { parameters, result } = type;
    const heading = (name: string): string =>
      `${this.spell(result, name)}(${this.#unit.types.closureParameters(type, "void *callback")})`;
    const name = this.#once("callback", type, heading, () => {
      const operands = numbered(parameters);
      const call = [
        // A converter may call a collection's methods, and keeps no roots.
        ...(this.#unit.analysis.safepoints.exist ? ["ZPY_PAUSE_COLLECTIONS;"] : []),
        "zpy_call *call = zpy_callback_caller(zpy, zpy_at);",
        `zpy_begin(call, ${slotOffsets(parameters, FIRST_SLOT)[parameters.length]});`,
        ...this.giveAll(parameters, operands),
        "zpy_run_callback(call, callback, zpy_at);",
      ];
      return result === VOID ? call : [...call, ...this.#takeReply(result)];
    });
    return `(zpy_code)${name}`;
  }

  /** The statements that return what a JavaScript function has. */
  #takeReply(type: Type): string[] {
    // The reply has copies of its own, which must not displace those of the call. Their region is the one that the
    // analysis assumes, so this asks its question, `carriesHandles`.
    const region = carriesHandles(type) ? "&zpy->lasting" : "zpy_result";
    const reply = ["zpy_call reply = *call;", "call = &reply;", `call->scratch = call->into = ${region};`];
    const preparing = [
      ...(holdsPointers(type) ? reply : []),
      ...(mayBeCopied(type) ? ["zpy_take_copies(call, call->into);"] : []),
    ];
    const taking = [`${this.spell(type, "result")};`, this.take(type, "result", FIRST_SLOT), "return result;"];
    if (!isLarge(type)) return [...preparing, ...taking];
    // The caller has checked the stack for its own copy alone. This one is in a frame that comes after a second check.
    const heading = (name: string): string => `ZPY_NOINLINE ${this.spell(type, name)}(zpy_call *call)`;
    const taker = this.#once("take_reply", type, heading, () => taking);
    return [...preparing, `zpy_need_stack(zpy, sizeof(${this.spell(type)}), zpy_at);`, `return ${taker}(call);`];
  }

  /** All the converters, and the name of the table of elements. Nothing more may be asked for after this. */
  finish(): { code: string; elements: string } {
    const rows = [...this.#elements.values()].map(({ row }) => `  ${row},\n`).join("");
    const table = rows ? [`\nstatic const zpy_element zpy_elements[] = {\n${rows}};`] : [];
    return {
      code: [...this.#prototypes, ...this.#definitions, ...table].join("\n"),
      elements: rows ? "zpy_elements" : "NULL",
    };
  }
}
