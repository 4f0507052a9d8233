import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import { type Span, textOf } from "../../diagnostics/source.ts";
import { DEEPEST_NESTING, LONGEST_TYPE } from "../limits.ts";
import type { Binding, Expression, Name, TypeExpression } from "./ast.ts";
import { checkBalance } from "./balance.ts";
import { UNDECODED } from "./decode.ts";
import { LITERAL_WORDS, OPERATORS } from "./keywords.ts";
import { parseNumber, parseQuoted } from "./literals.ts";
import { type Form, Reader, type Word } from "./reader.ts";
import { endOfQuoted, isBlank } from "./scanner.ts";

/** What a word needs from the parser of forms, since its brackets may hold one. */
export interface FormParser {
  readonly reporter: Reporter;
  /** Words that were refused as names. Their uses are no news. */
  readonly refusedNames: Set<string>;
  depth: number;
  expression(form: Form): Expression;
}

const NAME = /[A-Za-z_]\w*/y;
// No group repeats in these, since V8 would need stack for each repetition.
const NUMBER = /0[xX][\w.]*(?:(?<=[pP])[+-]\w*)?|\.?\d[\w.]*(?:(?<=[eE])[+-]\w*)?/y;
const WHOLE_NAME = /^[A-Za-z_]\w*$/;
const WHOLE_NUMBER = /^[+-]?\.?\d[\w.]*(?:(?<=[eEpP])[+-][\w.]*)?$/;
const ONLY_A_TYPE = /^[A-Za-z_][\w.]*(?:<.*>)?[*[\]]*(?:\*|\[\])$/;

class Malformed {
  readonly diagnostic: Diagnostic | undefined;
  constructor(diagnostic: Diagnostic | undefined) {
    this.diagnostic = diagnostic;
  }
}

export function isName(text: string): boolean {
  return WHOLE_NAME.test(text);
}

export function parseValueWord(word: Word, forms: FormParser): Expression {
  if (WHOLE_NAME.test(word.text)) return nameOrLiteral(word.text, word);
  if (WHOLE_NUMBER.test(word.text)) return parseNumber(word, forms.reporter);
  if (ONLY_A_TYPE.test(word.text)) return { kind: "type", span: word, type: parseTypeWord(word, forms) };
  if (forms.refusedNames.has(word.text)) return { kind: "invalid", span: word };
  return parseWhole(word, forms, (parser) => parser.wholePath()) ?? { kind: "invalid", span: word };
}

export function parseTypeWord(word: Word, forms: FormParser): TypeExpression {
  return parseWhole(word, forms, (parser) => parser.type()) ?? { kind: "invalid", span: word };
}

/** `x`, `x:T`, `xs[]:T` or `buf[64]:T`. After an error the name still stands, so that its uses cause no more. */
export function parseBindingWord(word: Word, forms: FormParser): Binding {
  return (
    parseWhole(word, forms, (parser) => parser.binding()) ?? {
      name: refusedName(/^[^:[]*/.exec(word.text)?.[0] ?? "", word, forms),
      type: { kind: "invalid", span: word },
    }
  );
}

export interface Heading {
  name: Name;
  typeParameters?: Name[];
}

/** `name` or `name<A,B>` */
export function parseHeadingWord(word: Word, forms: FormParser): Heading {
  return (
    parseWhole(word, forms, (parser) => parser.heading()) ?? {
      name: refusedName(word.text.replace(/(?!^)<.*/, ""), word, forms),
    }
  );
}

function refusedName(text: string, span: Span, forms: FormParser): Name {
  forms.refusedNames.add(text);
  return { text, span };
}

function nameOrLiteral(name: string, span: Span): Expression {
  const value = LITERAL_WORDS.get(name);
  if (value === undefined) return { kind: "name", span, name };
  return value === null ? { kind: "null", span } : { kind: "boolean", span, value };
}

function parseWhole<T>(word: Word, forms: FormParser, rule: (parser: WordParser) => T): T | undefined {
  const depth = forms.depth;
  try {
    const parser = new WordParser(word, forms);
    const result = rule(parser);
    parser.end();
    return result;
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    if (error.diagnostic) forms.reporter.report(error.diagnostic);
    return undefined;
  } finally {
    forms.depth = depth;
  }
}

/** The grammar inside one word: C-style paths, and types. */
class WordParser {
  readonly #word: Word;
  readonly #forms: FormParser;
  readonly #text: string;
  #at = 0;

  constructor(word: Word, forms: FormParser) {
    this.#word = word;
    this.#forms = forms;
    this.#text = word.text;
  }

  end(): void {
    if (this.#at < this.#text.length) this.#fail("the end of the word");
  }

  name(): Name {
    const start = this.#at;
    const text = this.#match(NAME) ?? this.#fail("a name");
    return { text, span: this.#since(start) };
  }

  /** The name that a definition gives, which runs to the word's end or to its type. */
  newName(ending = /[:[,]|$/): Name {
    const end = this.#text.search(ending);
    const text = this.#text.slice(0, end);
    if (text !== "" && !isName(text) && !text.includes(UNDECODED))
      throw new Malformed(problems.badName(this.#since(0, end)));
    return this.name();
  }

  /** heading = name ("<" name ("," name)* ">")? */
  heading(): Heading {
    const name = this.newName(/[<:[,]|$/);
    return { name, typeParameters: this.#angled(() => this.name()) };
  }

  #angled<T>(item: () => T): T[] | undefined {
    if (!this.#take("<")) return undefined;
    const { depth } = this.#forms;
    this.#deeper(0);
    const items = [item()];
    while (this.#take(",")) items.push(item());
    if (!this.#take(">")) this.#fail("`,` or `>`");
    this.#forms.depth = depth;
    return items;
  }

  /** binding = name ("[" sum? "]")* (":" type)? */
  binding(): Binding {
    const name = this.newName();
    const lengths = this.#lengths();
    if (lengths.length === 0 && this.#at === this.#text.length) return { name };
    if (!this.#take(":")) this.#fail("`:` and a type");
    return { name, type: this.#arrayOf(this.type(), lengths, 0) };
  }

  /** type = (name ".")? name ("<" type ("," type)* ">")? ("*" | "[" sum? "]")* */
  type(): TypeExpression {
    const start = this.#at;
    const first = this.#match(NAME) ?? this.#fail("a type");
    const second = this.#take(".") ? this.name().text : undefined;
    const typeArguments = this.#angled(() => this.type());
    let type: TypeExpression = {
      kind: "named",
      span: this.#since(start),
      qualifier: second && first,
      name: second ?? first,
      arguments: typeArguments,
    };
    for (;;) {
      if (this.#text[this.#at] === "[") type = this.#arrayOf(type, this.#lengths(), start);
      else if (this.#take("*")) type = { kind: "pointer", span: this.#deeper(start), to: type };
      else return type;
    }
  }

  #lengths(): (Expression | undefined)[] {
    const lengths = [];
    while (this.#take("[")) {
      this.#deeper(0);
      lengths.push(this.#take("]") ? undefined : this.#bracketed());
    }
    return lengths;
  }

  #arrayOf(innermost: TypeExpression, lengths: (Expression | undefined)[], start: number): TypeExpression {
    const span = this.#since(start);
    return lengths.reduceRight<TypeExpression>(
      (element, length) => (length ? { kind: "fixed", span, element, length } : { kind: "array", span, element }),
      innermost,
    );
  }

  wholePath(): Expression {
    const left = this.#prefixed();
    const step = /^(?:\+\+|--)$/.exec(this.#text.slice(this.#at))?.[0];
    if (step) {
      const place = textOf(left.span);
      throw new Malformed(problems.unknownOperator(this.#since(this.#at, this.#at + 2), `(${step[0]}= ${place} 1)`));
    }
    const infix = /^([^\w\s]{1,2}?)([\w'].*)$/.exec(this.#text.slice(this.#at));
    if (infix && OPERATORS.has(infix[1])) {
      throw new Malformed(problems.infixOperator(this.#word, `(${infix[1]} ${textOf(left.span)} ${infix[2]})`));
    }
    return left;
  }

  #bracketed(): Expression {
    const value = this.#sum();
    if (!this.#take("]")) this.#fail("`]`");
    return value;
  }

  /** sum = product (("+" | "-") product)* */
  #sum(): Expression {
    return this.#chain("+-", () => this.#product());
  }

  /** product = prefixed (("*" | "/" | "%") prefixed)* */
  #product(): Expression {
    return this.#chain("*/%", () => {
      this.#skipBlanks();
      const value = this.#prefixed();
      this.#skipBlanks();
      return value;
    });
  }

  #chain(operators: string, operand: () => Expression): Expression {
    const start = this.#at;
    const depth = this.#forms.depth;
    let left = operand();
    while (this.#at < this.#text.length && operators.includes(this.#text[this.#at])) {
      const operator = this.#text[this.#at++];
      const operands = [left, operand()];
      left = { kind: "operation", span: this.#deeper(start), operator, operands };
    }
    this.#forms.depth = depth;
    return left;
  }

  /** prefixed = ("&" | "*" | "-" | "!" | "~") prefixed | path */
  #prefixed(): Expression {
    const start = this.#at;
    const prefix = this.#text[start];
    if (prefix === undefined || !"&*-!~".includes(prefix)) return this.#path();
    this.#at++;
    this.#deeper(start);
    const operand = this.#prefixed();
    const span = this.#since(start);
    if (prefix === "&") return { kind: "address", span, place: operand };
    if (prefix === "*") return { kind: "dereference", span, pointer: operand };
    return { kind: "operation", span, operator: prefix === "!" ? "not" : prefix, operands: [operand] };
  }

  /** path = primary (("." | "->") name | "[" sum "]" | "<" type ("," type)* ">")* */
  #path(): Expression {
    const start = this.#at;
    const depth = this.#forms.depth;
    let object = this.#primary();
    for (;;) {
      const arrow = this.#take("->");
      if (arrow || this.#take(".")) {
        const member = this.name();
        object = { kind: "member", span: this.#deeper(start), object, member, arrow };
      } else if (this.#take("[")) {
        this.#deeper(start);
        const index = this.#bracketed();
        object = { kind: "index", span: this.#since(start), object, index };
      } else if (this.#startsTypeArguments(object)) {
        const typeArguments = this.#angled(() => this.type()) ?? [];
        object = { kind: "instance", span: this.#deeper(start), generic: object, arguments: typeArguments };
      } else break;
    }
    this.#forms.depth = depth;
    return object;
  }

  /** `i<n` is a mistake of another kind. */
  #startsTypeArguments({ kind }: Expression): boolean {
    if (this.#text[this.#at] !== "<" || (kind !== "name" && kind !== "member")) return false;
    return /^<[A-Za-z_](?:.*[^-])?>/.test(this.#text.slice(this.#at, this.#at + LONGEST_TYPE));
  }

  #primary(): Expression {
    const start = this.#at;
    const { call } = this.#word;
    if (call && start === 0) {
      this.#at = call.end - call.start;
      return this.#forms.expression(call);
    }
    const name = this.#match(NAME);
    if (name) return nameOrLiteral(name, this.#since(start));
    if (this.#match(NUMBER)) return parseNumber(this.#since(start), this.#forms.reporter);
    if (this.#text[start] === "(") return this.#parenthesised();
    const end = this.#text[start] === "'" ? endOfQuoted(this.#text, start) : -1;
    if (end === -1) this.#fail("a value");
    this.#at = end;
    return parseQuoted(this.#since(start), this.#forms.reporter);
  }

  /** Inside brackets, `(i+1)` and `(i + 1)` group as in C; `(+ i 1)` and `(f i)` are forms. */
  #parenthesised(): Expression {
    const start = this.#at;
    this.#deeper(start);
    const end = this.#closingParenthesis();
    const inner = this.#text.slice(start + 1, Math.min(end, start + 400) - 1).trim();
    const isForm = /^(?:[^\w\s(]+(?:[\s(]|$)|[A-Za-z_](?:->|[\w.]|<\S*>)*(?:$|\s*[("]|\s+(?![-+*/%]\s)))/.test(inner);
    if (isForm) {
      this.#at = end;
      const [error] = checkBalance(this.#since(start), this.#forms.depth).errors;
      const form = error ? undefined : new Reader(this.#since(start), "nothing").next();
      if (!form) throw new Malformed(error);
      return this.#forms.expression(form);
    }
    this.#at++;
    const value = this.#sum();
    if (!this.#take(")")) this.#fail("`)`");
    return value;
  }

  #closingParenthesis(): number {
    let open = 0;
    for (let at = this.#at; at < this.#text.length; at++) {
      const character = this.#text[at];
      if (character === "(") open++;
      else if (character === ")" && --open === 0) return at + 1;
      else if (character === '"' || character === "'") at = Math.max(at, endOfQuoted(this.#text, at) - 1);
      if (open > DEEPEST_NESTING) this.#refuseDepth();
    }
    return this.#text.length;
  }

  #take(token: string): boolean {
    const found = this.#text.startsWith(token, this.#at);
    if (found) this.#at += token.length;
    return found;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const text = pattern.exec(this.#text)?.[0];
    this.#at += text?.length ?? 0;
    return text;
  }

  #skipBlanks(): void {
    while (this.#at < this.#text.length && isBlank(this.#text.charCodeAt(this.#at))) this.#at++;
  }

  #since(start: number, end = this.#at): Span {
    return { file: this.#word.file, start: this.#word.start + start, end: this.#word.start + end };
  }

  /** Each step of a path makes the tree one deeper. */
  #deeper(start: number): Span {
    if (++this.#forms.depth > DEEPEST_NESTING) this.#refuseDepth();
    return this.#since(start);
  }

  #refuseDepth(): never {
    this.#forms.reporter.abandon(problems.nestedTooDeeply(this.#since(this.#at, this.#at + 1), DEEPEST_NESTING));
  }

  #fail(expected: string): never {
    const span = this.#since(this.#at, this.#at + 1);
    const found = this.#text[this.#at] ?? "";
    if (found === UNDECODED) throw new Malformed(problems.legacyEncoding(span));
    throw new Malformed(problems.badWord(span, expected, hintFor(found, this.#text)));
  }
}

export function commaHint(word: string): string {
  return /<[^>]*,$/.test(word)
    ? "Types between `<` and `>` are separated by commas, with no spaces."
    : "Zippy separates with spaces, not commas.";
}

function hintFor(found: string, word: string): string | undefined {
  if (OPERATORS.has(word)) return `An operator stands first in its parentheses: \`(${word} a b)\`.`;
  if (word.includes("[") && word[0] !== "[" && /[(&|^<>]/.test(found))
    return "Inside `[ ]` only `+ - * / %` are infix. All else is written as a form: `xs[(len xs)-1]`, `xs[(& i 3)]`.";
  if (found === "," || (found === "" && word.endsWith(","))) return commaHint(word);
  if (word[0] === "[") return "An array is written `(let xs[]:int 1 2 3)`, or `(array int n)` for zeroes.";
  if (/^\w+:\w/.test(word) && found === ":") return "A type is written only where a name is defined.";
  if (found === "{" || found === "}") return "Zippy has no braces: a block is closed by `)` or by its end marker.";
  if (found === "#") return 'A comment starts with `//`, and a header is included by `(include "x.h")`.';
  if (found === "-" || found === "?" || found > "~") return "A name holds ASCII letters, digits and `_` only.";
  return word.endsWith(":") || word.startsWith(":") ? "Write `name:type` with no space around the colon." : undefined;
}
