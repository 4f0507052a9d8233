import { problems } from "../../../diagnostics/catalogue/index.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, Global } from "../../tree.ts";
import { INVALID, isSpellable, PRIMITIVE_TYPES, type Type } from "../../types.ts";
import { isLibraryConstant } from "../c/library.ts";
import { isLanguageWord } from "../expressions/calls.ts";
import { constructionIn } from "../expressions/methods.ts";
import { resolveStorageType } from "../names/type-names.ts";
import type { Scope, TopLevel } from "../scope.ts";
import { defaultValue } from "./structs.ts";
import {
  assign,
  assignsAgain,
  checkInitialiser,
  type Declaration,
  foldedValue,
  hasWrittenType,
  store,
} from "./variables.ts";

/** The built-in functions that give a constant for constants. */
const FOLDING_BUILTINS = new Set("min max clamp abs popcount clz ctz bswap rotl rotr mulhi".split(" "));

/** A top-level `let`, `def`, `const` or `defunptr`. Its steps run for all of a module's globals in turn. */
export class GlobalDeclaration {
  readonly entry: TopLevel & { kind: "global" };
  readonly #syntax: Declaration;
  readonly #scope: Scope;
  /** A second `let` of a name, which assigns. */
  readonly #isRepeat: boolean;
  #initial: Expression | undefined;

  constructor(syntax: Declaration, earlier: (TopLevel & { kind: "global" }) | undefined, scope: Scope) {
    this.entry = earlier ?? { kind: "global", span: syntax.name.span, isComputed: false };
    this.#syntax = syntax;
    this.#scope = scope;
    this.#isRepeat = earlier !== undefined;
  }

  /** Constants come first, since a fixed array's length may be one. `defined` names all that is yet to be declared. */
  fold(defined: ReadonlySet<string>): void {
    const { keyword, type, values } = this.#syntax;
    const hasPlainType = !type || (type.kind === "named" && PRIMITIVE_TYPES.has(type.name));
    if (keyword !== "const" || !hasPlainType || !values.every((value) => this.#needsNoDeclarations(value, defined)))
      return;
    const initialised = checkInitialiser(this.#syntax, undefined, this.#scope);
    this.#declare(initialised.type);
    this.#initial = initialised.value;
    this.entry.constant = foldedValue(this.#syntax, initialised.value);
  }

  #needsNoDeclarations(value: ast.Expression, defined: ReadonlySet<string>): boolean {
    const { values, imports } = this.#scope.module;
    switch (value.kind) {
      case "operation":
        return value.operands.every((operand) => this.#needsNoDeclarations(operand, defined));
      case "name": {
        const own = values.get(value.name);
        if (defined.has(value.name)) return own?.kind === "global" && own.constant !== undefined;
        return (
          isLibraryConstant(value.name) || [...imports.values()].some(({ module }) => module.exports.has(value.name))
        );
      }
      case "member":
        return value.object.kind === "name" && imports.has(value.object.name);
      case "call": {
        const [type, ...rest] = value.arguments;
        const { callee } = value;
        const folds = callee.kind === "name" && FOLDING_BUILTINS.has(callee.name);
        if (folds && !defined.has(callee.name) && isLanguageWord(callee.name, callee.span, this.#scope))
          return value.arguments.every((operand) => this.#needsNoDeclarations(operand, defined));
        const isBuiltin = value.callee.kind === "name" && ["cast", "sizeof"].includes(value.callee.name);
        const isPrimitive = type?.kind === "name" && PRIMITIVE_TYPES.has(type.name);
        return isBuiltin && isPrimitive && rest.every((operand) => this.#needsNoDeclarations(operand, defined));
      }
      default:
        return ["integer", "float", "character", "boolean"].includes(value.kind);
    }
  }

  declareType(): void {
    const syntax = this.#syntax;
    if (this.entry.global || this.#isRepeat || !hasWrittenType(syntax, this.#scope)) return;
    this.#scope.module.undeclaredTypes.delete(syntax.name.text);
    const type = resolveStorageType(syntax.type, this.#scope);
    this.#declare(type);
    if (syntax.keyword === "defunptr") this.#scope.module.types.set(syntax.name.text, { type, span: syntax.name.span });
  }

  #declare(type: Type): Global {
    const { name, keyword, documentation } = this.#syntax;
    if (!isSpellable(type)) {
      this.#scope.report(
        problems.cannotInfer(name.span, `\`${name.text}\``, "Its value comes from C, so write its type."),
      );
    }
    const isConstant = keyword === "const";
    this.entry.global = {
      name: name.text,
      type: isSpellable(type) ? type : INVALID,
      span: name.span,
      isConstant,
      documentation,
    };
    return this.entry.global;
  }

  /** Adds the computing of its value to the program's initialiser. */
  compute(): void {
    const syntax = this.#syntax;
    const scope = this.#scope;
    const { entry } = this;
    const { span } = syntax;
    if (entry.constant) return;
    const known = this.#isRepeat ? undefined : entry.global?.type;
    const { type, value = defaultValue(type, span) } =
      this.#initial && known ? { type: known, value: this.#initial } : checkInitialiser(syntax, known, scope);
    const global = entry.global ?? this.#declare(type);
    const place: Expression = { kind: "global", type: global.type, span: syntax.name.span, global };
    const { body } = scope.checker.initialiser;
    entry.isComputed = true;
    if (!this.#isRepeat) {
      const [start, ...rest] = constructionIn({ ...place }, value, scope);
      body.push(...(start.kind === "zero" ? [] : [store(place, start, span, scope)]), ...rest);
    } else if (assignsAgain(syntax, type, global)) body.push(assign(place, value, span, scope));
    else scope.report(problems.duplicateName(syntax.name.span, entry.span));
  }
}
