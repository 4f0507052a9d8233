/** A program is some globals, some helpers, an exported entry, and calls to make to it in turn. */
import { call, define, evaluate, give, int, newArray, newNode, read } from "../tree.js";
import {
  arrayOf,
  BOOL,
  BYTES,
  C_TEXT,
  CHAR,
  CURSOR,
  fixedOf,
  I8,
  I32,
  INTEGERS,
  INTS,
  isScalar,
  LINK,
  NODE,
  NUMBERS,
  OPERATION,
  PAIR,
  pointerTo,
  RELINK,
  TEXT,
  U8,
  U64,
  VOID,
  WIDE_TEXT,
} from "../types.js";
import { Choices } from "./choices.js";
import { digest, OVERWRITE } from "./digests.js";
import { valueOfType } from "./expressions.js";
import { helper } from "./functions.js";
import { loop } from "./loops.js";
import { parallelPlan } from "./parallel.js";
import { Scope } from "./scope.js";
import { shortHelper } from "./short-helpers.js";
import { block, callOnVariables, compound, HOLDERS } from "./statements.js";
import { SAMPLES } from "./text.js";
import { ownTypes, withInit } from "./values.js";

const CALLS = 8;
const MIXTURE = Object.entries({
  numbers: 1,
  loops: 3,
  memory: 2,
  catching: 2,
  values: 3,
  text: 2,
  bytes: 2,
  idioms: 2,
  parallel: 3,
}).flatMap(([name, share]) => Array(share).fill(name));
const SCALARS = [...NUMBERS, BOOL];

function allocating(scope) {
  const { choose } = scope;
  return [
    ...choose.times(1, 2, () => compound(scope) ?? []).flat(),
    ...(choose.chance(70) ? loop(scope) : block(scope)),
    ...scope.helpers.flatMap((callee) => (choose.chance(50) ? callOnVariables(scope, callee) : [])),
  ];
}

/** Each theme gives its globals, its helpers' signatures, its entry's parameters and result, and its entry's body. */
const THEMES = {
  numbers: (choose) => ({
    globals: [choose.pick(NUMBERS)],
    helpers: choose.times(0, 2, () => [[choose.pick(SCALARS)], choose.pick(SCALARS)]),
    parameters: [...choose.times(2, 3, () => choose.pick(SCALARS)), arrayOf(choose.pick(NUMBERS))],
    result: choose.pick([...SCALARS, U64, U64, U64, U64]),
    body: (scope) => block(scope, 3),
  }),
  loops: (choose) => ({
    globals: choose.times(0, 1, () => choose.pick([I32, I32, INTS])),
    helpers: choose.chance(25) ? [[[choose.pick([INTS, LINK, pointerTo(I32)])], I32]] : [],
    parameters: [
      I32,
      choose.chance(70) ? I32 : choose.pick(INTEGERS),
      INTS,
      choose.chance(40) ? INTS : arrayOf(choose.pick(NUMBERS)),
    ],
    result: U64,
    body: (scope) => {
      const extras = [INTS, LINK, NODE, PAIR, arrayOf(INTS), pointerTo(I32), pointerTo(I32), fixedOf(I32, 6)];
      return [...choose.times(0, 2, () => compound(scope, choose.pick(extras)) ?? []).flat(), ...loop(scope)];
    },
  }),
  memory: (choose) => ({
    globals: choose.times(0, 1, () => choose.pick([INTS, LINK, OPERATION, arrayOf(LINK)])),
    helpers: choose.times(1, 3, () => [
      choose.times(1, 2, () =>
        choose.pick([...HOLDERS, LINK, LINK, I32, pointerTo(I32), pointerTo(LINK), pointerTo(INTS)]),
      ),
      choose.pick([I32, INTS, LINK, LINK, OPERATION, RELINK, NODE, arrayOf(INTS), VOID]),
    ]),
    parameters: [I32, INTS],
    result: choose.chance(85) ? U64 : INTS,
    body: allocating,
  }),
  catching: (choose, id) => {
    const basis = choose.pick(["loops", "memory", "memory", "values", "text"]);
    const plan = THEMES[basis](choose, id);
    return { ...plan, traits: { [basis]: true, ...plan.traits } };
  },
  values: (choose, id) => {
    const types = ownTypes(choose, id);
    const holders = types.flatMap((type) => [type, type, arrayOf(type)]);
    const own = types.filter(({ name }) => !name.includes("<"));
    const someType = () => choose.pick([...holders, I32, choose.pick(NUMBERS)]);
    return {
      traits: { memory: true },
      types: own,
      holders,
      plain: [...own.map(pointerTo), CURSOR, pointerTo(I32), INTS],
      globals: choose.times(0, 1, () => choose.pick(holders)),
      helpers: choose.times(2, 3, () => [
        choose.times(1, 2, () => (choose.chance(20) ? pointerTo(choose.pick(own)) : someType())),
        choose.chance(25) ? VOID : someType(),
        choose.chance(45) ? choose.pick(own) : undefined,
      ]),
      parameters: [I32, INTS],
      result: U64,
      body: allocating,
    };
  },
  text: (choose) => {
    const holders = [TEXT, TEXT, TEXT, arrayOf(TEXT)];
    return {
      traits: { memory: true },
      holders,
      plain: [C_TEXT, C_TEXT, C_TEXT, fixedOf(CHAR, 8)],
      globals: choose.times(0, 1, () => TEXT),
      helpers: choose.times(1, 3, () => [
        choose.times(1, 2, () => choose.pick([...holders, C_TEXT, C_TEXT, I32])),
        choose.pick([TEXT, TEXT, I32, VOID]),
      ]),
      parameters: [I32, TEXT],
      result: choose.chance(80) ? U64 : TEXT,
      body: allocating,
    };
  },
  bytes: (choose) => {
    const holders = [BYTES, BYTES, arrayOf(choose.pick(NUMBERS)), choose.pick([TEXT, WIDE_TEXT])];
    return {
      traits: { loops: choose.chance(60) },
      holders,
      globals: [],
      helpers: choose.times(0, 1, () => [[BYTES, I32], choose.pick([...NUMBERS, VOID])]),
      parameters: [I32, BYTES, BYTES, choose.pick(holders)],
      result: choose.chance(90) ? U64 : holders.at(-1),
      body: (scope) => [...compound(scope, choose.pick(holders)), ...block(scope, 2), ...loop(scope)],
    };
  },
  idioms: (choose) => {
    const first = choose.pick([U8, U8, U8, I8, I32, choose.pick(NUMBERS)]);
    const second = choose.chance(70) ? first : choose.pick(NUMBERS.filter(({ bits }) => bits === first.bits));
    return {
      globals: [],
      helpers: [],
      parameters: [I32, arrayOf(first), arrayOf(second)],
      result: U64,
      body: (scope) => (choose.chance(75) ? block(scope, 2) : loop(scope)),
    };
  },
  parallel: parallelPlan,
};

function firstValue(type) {
  if (type.kind === "array") return newArray(type, int(5));
  return type === LINK ? newNode() : isScalar(type) ? int(3) : undefined;
}

/** An array argument is a part of one of the call's buffers, and two arguments may overlap. */
function argumentsOf(parameters, choose, theme) {
  const size = choose.chance(12) ? choose.between(17, 70) : choose.between(1, 6);
  const small = (type) => (type.kind === "float" ? choose.edge(type) : BigInt(choose.between(0, Math.min(size, 5))));
  const buffers = [];
  const operands = parameters.map(({ type }) => {
    if (type.kind !== "array") {
      if (theme.numbers || choose.chance(8)) return choose.edge(type);
      return choose.chance(60) ? BigInt(size) : small(type);
    }
    if (type === TEXT || type === WIDE_TEXT) return choose.pick([...SAMPLES, "é😀"]);
    const shared = buffers.findIndex((buffer) => buffer.type === type.of);
    if (shared >= 0 && choose.chance(theme.idioms ? 60 : 30)) {
      return { buffer: shared, from: Math.min(choose.between(0, 1), buffers[shared].values.length) };
    }
    const count = theme.loops ? choose.pick([size - 1, size, size, size + 1, size + 2, 2 * size, 2 * size + 9]) : 4;
    const length = count + (theme.idioms ? choose.pick([4, 12, 40]) : theme.bytes ? 12 : 0);
    const element =
      theme.numbers || theme.bytes || theme.idioms || choose.chance(15)
        ? () => choose.edge(type.of)
        : () => small(type.of);
    const pattern = theme.idioms ? choose.times(1, 3, element) : choose.times(5, 7, element);
    buffers.push({ type: type.of, values: Array.from({ length }, (_, at) => pattern[at % pattern.length]) });
    return { buffer: buffers.length - 1, from: 0 };
  });
  return { operands, buffers };
}

function program(choose, id, themeName) {
  const plan = THEMES[themeName](choose, id);
  const theme = { [themeName]: true, ...plan.traits };
  const names = { count: 0 };
  const module = new Scope({
    choose,
    theme,
    names,
    variables: [],
    id,
    holders: plan.holders ?? HOLDERS,
    plain: plan.plain,
    generics: new Map(),
    helpers: [],
    shortHelpers: [],
    loopDepth: 0,
    depth: 0,
  });
  // JavaScript's arrays are only lent, so either they or the globals are kept from holding others.
  const globals = plan.globals.map((type) => {
    const traits = { isGlobal: true, isPinned: theme.loops && type === INTS, isSize: type === I32 };
    return define(module.declare(`global${id}_`, type, traits), firstValue(type));
  });
  for (const type of plan.types ?? []) withInit(module, type);
  for (const [at, signature] of plan.helpers.entries())
    module.helpers = [...module.helpers, helper(module, `helper${id}_${at}`, ...signature)];

  const scope = module.child({ result: plan.result });
  for (let left = theme.loops && choose.chance(40) ? choose.between(1, 2) : 0; left > 0; left--)
    scope.shortHelpers = [...scope.shortHelpers, shortHelper(scope, `short${id}_${left}`)];
  const parameters = plan.parameters.map((type) =>
    scope.declare("p", type, {
      isParameter: true,
      isSize: type.kind === "integer",
      isBorrowed: theme.memory && !!type.of && type !== TEXT,
    }),
  );
  scope.hash = plan.result === U64 ? scope.fresh("hash", U64) : undefined;
  const body = plan.body(scope);
  if (scope.hash) {
    const made = scope.variables.filter((variable) => !parameters.includes(variable));
    body.unshift(define(scope.hash, int(0)));
    if (theme.memory) body.push(evaluate(call(OVERWRITE, [])));
    body.push(...made.flatMap((variable) => digest(() => read(variable), scope.hash, scope)));
  }
  body.push(give(scope.hash ? read(scope.hash) : valueOfType(plan.result, scope, 3)));
  const entry = { name: `entry${id}`, parameters, result: plan.result, body };
  const calls = choose.times(CALLS, CALLS, () => (plan.argumentsOf ?? argumentsOf)(parameters, choose, theme));
  return { id, theme, types: plan.types, globals, entry, calls };
}

/** The same seed always gives the same programs. Without `theme`, they are a mixture. */
export function* generatePrograms(seed, theme) {
  const choose = new Choices(seed);
  for (let id = 0; ; id++) yield program(choose, id, theme ?? choose.pick(MIXTURE));
}
