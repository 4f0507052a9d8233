import type { Span } from "../../../diagnostics/source.ts";
import { constant } from "../../nodes.ts";
import type { CFunction, Expression } from "../../tree.ts";
import * as types from "../../types.ts";
import { F32, F64, I32, type IntegerType, type Type } from "../../types.ts";
import { C_FUNCTIONS, C_OPAQUE_TYPES, C_STRUCTS, C_TYPE_ALIASES, C_VALUES, C_WORDY_TYPES } from "./declarations.ts";

interface Declaration {
  header: string;
  type?: string;
  parameters?: string;
}

function indexByName(table: Readonly<Record<string, string>>): ReadonlyMap<string, Declaration> {
  const index = new Map<string, Declaration>();
  for (const [header, text] of Object.entries(table)) {
    for (const declaration of text.split(";")) {
      const [, type, name, parameters] = /^(?:(\S+) )?(\w+)(?:\((.*)\))?$/.exec(declaration.trim()) ?? [];
      index.set(name, { header, type, parameters });
    }
  }
  return index;
}

const FUNCTIONS = indexByName(C_FUNCTIONS);
const VALUES = indexByName(C_VALUES);
const OPAQUE_TYPES: ReadonlyMap<string, string> = new Map(
  Object.entries(C_OPAQUE_TYPES).flatMap(([header, names]) => names.split(" ").map((name) => [name, header] as const)),
);

type Constant = [name: string, [Type, bigint | number]];

function limits(prefix: string, type: IntegerType): Constant[] {
  const [least, most] = types.rangeOf(type);
  const promoted = type.bits < 32 ? I32 : type;
  const maximum: Constant = [`${prefix}_MAX`, [promoted, most]];
  return type.signed ? [[`${prefix}_MIN`, [promoted, least]], maximum] : [maximum];
}

function constantsOf(type: Type, values: Record<string, number>): Constant[] {
  return Object.entries(values).map(([name, value]) => [name, [type, type === I32 ? BigInt(value) : value]]);
}

/** Macros that are the same everywhere, or that follow Zippy's types. Knowing them lets constants fold. */
const CONSTANTS: ReadonlyMap<string, [Type, bigint | number]> = new Map([
  ...Object.entries({
    ...{
      CHAR: types.I8,
      SCHAR: types.I8,
      UCHAR: types.U8,
      SHRT: types.I16,
      USHRT: types.U16,
      INT: I32,
      UINT: types.U32,
    },
    ...{ LONG: types.I64, ULONG: types.U64, LLONG: types.I64, ULLONG: types.U64, SIZE: types.SIZE },
    ...{ INT8: types.I8, INT16: types.I16, INT32: I32, INT64: types.I64, INTMAX: types.I64, PTRDIFF: types.I64 },
    ...{ UINT8: types.U8, UINT16: types.U16, UINT32: types.U32, UINT64: types.U64, UINTMAX: types.U64 },
    ...{ INT_LEAST8: types.I8, INT_LEAST16: types.I16, INT_LEAST32: I32, INT_LEAST64: types.I64, INTPTR: types.I64 },
    ...{ UINT_LEAST8: types.U8, UINT_LEAST16: types.U16, UINT_LEAST32: types.U32, UINT_LEAST64: types.U64 },
    UINTPTR: types.U64,
  }).flatMap(([prefix, type]) => limits(prefix, type)),
  ...constantsOf(I32, { EOF: -1, EXIT_SUCCESS: 0, EXIT_FAILURE: 1, CHAR_BIT: 8, FLT_RADIX: 2 }),
  ...constantsOf(I32, { FLT_DIG: 6, FLT_MANT_DIG: 24, FLT_MAX_EXP: 128, FLT_MIN_EXP: -125 }),
  ...constantsOf(I32, { DBL_DIG: 15, DBL_MANT_DIG: 53, DBL_MAX_EXP: 1024, DBL_MIN_EXP: -1021 }),
  ...constantsOf(F32, { FLT_MAX: (2 - 2 ** -23) * 2 ** 127, FLT_MIN: 2 ** -126, FLT_TRUE_MIN: 2 ** -149 }),
  ...constantsOf(F32, { FLT_EPSILON: 2 ** -23, INFINITY: Infinity, HUGE_VALF: Infinity, NAN: Number.NaN }),
  ...constantsOf(F64, { DBL_MAX: Number.MAX_VALUE, DBL_MIN: 2 ** -1022, DBL_TRUE_MIN: Number.MIN_VALUE }),
  ...constantsOf(F64, { DBL_EPSILON: Number.EPSILON, HUGE_VAL: Infinity, M_E: Math.E, M_PI: Math.PI }),
  ...constantsOf(F64, { M_PI_2: Math.PI / 2, M_PI_4: Math.PI / 4, M_1_PI: 1 / Math.PI, M_2_PI: 2 / Math.PI }),
  ...constantsOf(F64, { M_LOG2E: Math.LOG2E, M_LOG10E: Math.LOG10E, M_LN2: Math.LN2, M_LN10: Math.LN10 }),
  ...constantsOf(F64, { M_SQRT2: Math.SQRT2, M_SQRT1_2: Math.SQRT1_2, M_2_SQRTPI: 1.1283791670955126 }),
]);

const CALLBACK_TYPES: ReadonlyMap<string, Type> = new Map([
  ["comparer", types.functionType([types.VOID_POINTER, types.VOID_POINTER], I32)],
  ["action", types.functionType([], types.VOID)],
]);

export function isLibraryFunction(name: string): boolean {
  return FUNCTIONS.has(name);
}

export function isLibraryConstant(name: string): boolean {
  return CONSTANTS.has(name);
}

export function isLibraryName(name: string): boolean {
  return FUNCTIONS.has(name) || VALUES.has(name) || CONSTANTS.has(name) || OPAQUE_TYPES.has(name);
}

/** The C library as one compilation sees it. */
export class CLibrary {
  readonly #functions = new Map<string, CFunction>();
  readonly #structs = new Map<string, types.StructType>();

  valueNames(): string[] {
    return [...FUNCTIONS.keys(), ...VALUES.keys(), ...CONSTANTS.keys()];
  }

  function(name: string): CFunction | undefined {
    const declaration = FUNCTIONS.get(name);
    if (declaration && !this.#functions.has(name)) this.#functions.set(name, this.#declare(name, declaration));
    return this.#functions.get(name);
  }

  value(name: string, span: Span): Expression | undefined {
    const known = CONSTANTS.get(name);
    if (known) return constant(known[0], known[1], span);
    const declaration = VALUES.get(name);
    if (!declaration) return undefined;
    const type = declaration.type ? this.#parse(declaration.type) : types.UNKNOWN;
    return { kind: "cName", type, span, name, header: declaration.header, isPlace: name === "errno" };
  }

  type(name: string): Type | undefined {
    if (Object.hasOwn(C_TYPE_ALIASES, name)) return types.PRIMITIVE_TYPES.get(C_TYPE_ALIASES[name]);
    if (Object.hasOwn(C_STRUCTS, name)) return this.#struct(name);
    const header = OPAQUE_TYPES.get(name);
    return header ? types.foreignType(name === "lconv" ? "struct lconv" : name, header) : undefined;
  }

  #struct(name: string): types.StructType {
    const { fields, ...library } = C_STRUCTS[name];
    const struct = this.#structs.get(name) ?? {
      kind: "struct",
      key: library.spelling,
      name,
      library,
      methods: new Map(),
      fields: new Map(
        fields.split(";").map((declaration) => {
          const [type, fieldName] = declaration.trim().split(" ");
          return [fieldName, { name: fieldName, type: this.#parse(type) }];
        }),
      ),
    };
    this.#structs.set(name, struct);
    return struct;
  }

  #declare(name: string, { header, type, parameters = "" }: Declaration): CFunction {
    if (!type) return { name, origin: "library", header };
    const words = parameters.split(", ").filter((word) => word !== "" && word !== "...");
    return {
      name,
      origin: "library",
      header,
      type: types.functionType(
        words.map((word) => this.#parse(word.replace(/^const |\?$/g, ""))),
        this.#parse(type),
      ),
      parameters: words.map((word) => ({
        access: word.startsWith("const ") ? "reads" : "writes",
        isNullable: word.endsWith("?"),
      })),
      isVariadic: parameters.endsWith("..."),
    };
  }

  #parse(word: string): Type {
    if (word.endsWith("*")) return types.pointerTo(this.#parse(word.slice(0, -1)));
    const nearest = Object.hasOwn(C_WORDY_TYPES, word) ? C_WORDY_TYPES[word] : word;
    return types.PRIMITIVE_TYPES.get(nearest) ?? CALLBACK_TYPES.get(word) ?? this.type(word) ?? types.INVALID;
  }
}
