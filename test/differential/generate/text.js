/** Text, its conversions to and from `char*`, and the C library's functions for it. */
import * as tree from "../tree.js";
import { builtin, cast, conversion, int, literal, read } from "../tree.js";
import { C_TEXT, CHAR, I32, I64, TEXT, U32, U64, VOID } from "../types.js";
import { mixed } from "./digests.js";
import { number, valueOfType } from "./expressions.js";
import { isConstant, place } from "./places.js";

export const SAMPLES = ["", "a", "ab", "abc", "abc", "zippy", "two words", "rather longer than 16"];

const pointer = (scope, depth) => valueOfType(C_TEXT, scope, depth - 1);
const letter = ({ choose }) => literal(CHAR, BigInt(choose.pick([0, 65, 66, 122, -61])));

export function freshText(scope, depth) {
  const { choose } = scope;
  const formatted = () => {
    const parts = choose.times(1, 3, () =>
      choose.weighted(
        [2, () => [choose.pick(["%d", "%4d", "%-3d"]), cast(choose.pick([I32, I64]), number(scope, 0))]],
        [1, () => ["%x", cast(U32, number(scope, 0))]],
        [1, () => ["%c", letter(scope)]],
        [4, () => [choose.pick(["%s", "%s", "%.2s", "%5s"]), valueOfType(choose.pick([TEXT, C_TEXT]), scope, 0)]],
      ),
    );
    const format = JSON.stringify(parts.map(([written]) => written).join(choose.pick(["", ","])));
    return builtin(
      "format",
      TEXT,
      parts.map(([, value]) => value),
      format,
    );
  };
  // What a pointer leads to is copied, since that may be a local variable.
  return choose.weighted(
    [4, () => tree.text(choose.pick(SAMPLES))],
    [depth > 0 ? 3 : 0, formatted],
    [depth > 0 && scope.theme.text ? 3 : 0, () => tree.concat(conversion(TEXT, pointer(scope, depth)), tree.text(""))],
  );
}

export function textPointer(scope, depth) {
  const { choose } = scope;
  const buffer = choose.chance(40) && place(scope, (type) => type.kind === "fixed" && type.of === CHAR, 0);
  const start =
    (choose.chance(20) && place(scope, (type) => type === C_TEXT, 0)) ||
    conversion(C_TEXT, buffer || valueOfType(TEXT, scope, depth - 1));
  return start.kind !== "conversion" || choose.chance(20) ? tree.offset(start, int(choose.pick([1, 1, 2]))) : start;
}

export function fromText(scope, depth) {
  const { choose } = scope;
  const text = () => valueOfType(TEXT, scope, depth - 1);
  const order = () => builtin("strcmp", I32, [pointer(scope, 1), pointer(scope, 1)]);
  return choose.weighted(
    [3, () => builtin("strlen", U64, [pointer(scope, depth)])],
    [2, () => tree.compare(choose.pick(["<", "=", ">"]), order(), int(0))],
    [2, () => tree.compare("=", text(), text())],
    [2, () => tree.length(text())],
  );
}

/** C's loop to the NUL, which may write as it goes. */
function walk(scope) {
  const start = pointer(scope, 2);
  const at = scope.fresh("at", C_TEXT);
  const character = () => tree.dereference(read(at));
  const body = [
    ...(scope.hash ? [mixed(scope.hash, character())] : []),
    ...(scope.choose.chance(40) ? [tree.update("^", character(), int(1))] : []),
    tree.set(read(at), tree.offset(read(at), int(1))),
  ];
  return [tree.define(at, start), tree.whileLoop(character(), body)];
}

export function textStatement(scope) {
  const { choose } = scope;
  const copying = () => [
    tree.evaluate(builtin(choose.pick(["strcpy", "strcat"]), VOID, [pointer(scope, 1), pointer(scope, 1)])),
  ];
  const writing = () => {
    const target = place(
      scope,
      (type) => type === C_TEXT || type === TEXT,
      0,
      (node) => !isConstant(node),
    );
    return target && [tree.set(tree.index(target, int(choose.between(0, 2))), letter(scope))];
  };
  const naming = () => {
    const value = pointer(scope, 2);
    return [tree.define(scope.declare("v", C_TEXT), value)];
  };
  // No NUL follows it, and it is not copied, since it is written.
  const inMiddle = () => {
    const whole = scope.declare("v", TEXT);
    const start = scope.declare("v", C_TEXT);
    const middle = tree.slice(TEXT, read(whole), int(choose.between(0, 2)), int(choose.between(3, 5)));
    return [
      tree.define(whole, tree.text("two words")),
      tree.define(start, conversion(C_TEXT, middle)),
      tree.set(tree.dereference(read(start)), letter(scope)),
      ...(scope.hash ? [mixed(scope.hash, builtin("strlen", U64, [read(start)]))] : []),
    ];
  };
  return choose.weighted([1, inMiddle], [2, copying], [3, writing], [2, () => walk(scope)], [3, naming]);
}
