import { lineOf } from "../../diagnostics/source.ts";
import type { Expression } from "../tree.ts";
import { CHAR, CHAR16, describeType, SIZE, TEXT, VOID } from "../types.ts";
import type { Boundary, Callable, Entry, Exported, HandleClass } from "./boundary.ts";
import { type Codecs, keyOf } from "./codecs.ts";
import { holdsHandles, isFlat, reachableFrom } from "./contents.ts";
import { crossingOf, FIRST_SLOT, isHandle, parameterOffsets } from "./crossings.ts";
import { runtimeFor } from "./js-runtime.ts";
import type { ModuleBody } from "./render-module.ts";
import type { Traits } from "./traits.ts";

/** The host has a function for one typed array and one for a few. */
const MOST_DIRECT_VIEWS = 8;

const indent = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

/** The JavaScript half of the bindings. */
export class ModuleWriter {
  readonly #boundary: Boundary;
  readonly #traitsByEntry: Map<Entry, Traits>;
  readonly #codecs: Codecs;

  constructor(boundary: Boundary, traitsByEntry: Map<Entry, Traits>, codecs: Codecs) {
    this.#boundary = boundary;
    this.#traitsByEntry = traitsByEntry;
    this.#codecs = codecs;
  }

  write(mayBeWasm: boolean): ModuleBody {
    const { entries, exports, handles, initialiser } = this.#boundary;
    const signatures = entries.map((entry) => this.#signature(entry));
    const classes = [...handles.values()].flatMap((handle) => this.#class(handle));
    const members = exports.map((entry) => indent(this.#member(entry)).join("\n"));
    this.#codecs.flush();
    const prints = [...this.#traitsByEntry.values()].some((traits) => traits.prints);
    const isInitialised = initialiser.kind === "function" && initialiser.definition.body.length > 0;
    const code = [
      ...this.#codecs.declarations,
      "",
      ...signatures,
      "",
      ...classes,
      `openAddon(${prints ? "orderOutput()" : "false"});`,
      ...(isInitialised ? [`invoke(${this.#codecs.signatureOf(initialiser)}, []);`] : []),
      "",
      "const $exports = {",
      ...members,
      "};",
      ...exports.flatMap((entry) => this.#otherForms(entry)),
    ].join("\n");
    return { code: `${runtimeFor(code, mayBeWasm)}${code}\n`, exports: exports.map(({ name }) => name) };
  }

  #traitsOf(entry: Entry): Traits {
    return this.#traitsByEntry.get(entry) as Traits;
  }

  #signature(entry: Entry): string {
    const codecs = this.#codecs;
    const { isKept, isWritten, end, isStateful, sources } = this.#traitsOf(entry);
    const parameters = entry.parameters.map(({ type }, index) => {
      const mode = [...(isWritten[index] ? ["WRITTEN"] : []), ...(isKept[index] ? ["KEPT"] : [])].join(" | ") || 0;
      const isField = entry.kind === "setter" && index === 1;
      const where = isField ? `"${entry.struct.name}", field: ".${entry.field.name}"` : whereOf(entry, index);
      const codec = isReceiver(entry, index) ? `receiver(${codecs.of(type)})` : codecs.of(type);
      return `{ where: ${where}, codec: ${codec}, mode: ${mode} }`;
    });
    const parts = [`name: "${entry.name}"`, `operation: ${entry.index}`, `end: ${end}`, `isStateful: ${isStateful}`];
    if (sources.length > 0) parts.push("mayGiveSlices: true");
    if (entry.kind === "function") parts.push(`at: ${JSON.stringify(`${entry.span.file.path}:${lineOf(entry.span)}`)}`);
    if (entry.result !== VOID)
      parts.push(`result: ${entry.kind === "constructor" ? "newHandle" : codecs.of(entry.result)}`);
    const list = parameters.length > 0 ? `[\n${parameters.map((parameter) => `  ${parameter},\n`).join("")}]` : "[]";
    return `const ${codecs.signatureOf(entry)} = { ${parts.join(", ")}, parameters: ${list} };`;
  }

  #member(entry: Exported): string[] {
    const key = keyOf(entry.name);
    if (entry.kind === "class") return [`${key}: ${this.#codecs.classOf(entry.handle.type)},`];
    if (entry.kind === "function") return this.#method(key, entry.name, entry.entry, false, ",");
    return [
      `${key}: ${entry.entry ? `invoke(${this.#codecs.signatureOf(entry.entry)}, [])` : literalOf(entry.value)},`,
    ];
  }

  #otherForms(exported: Exported): string[] {
    if (exported.kind !== "function") return [];
    const { name, entry } = exported;
    const call = `$exports.${name}`;
    if (typeof entry === "string")
      return [`Object.assign(${call}, { async: async () => ${call}(), with: () => ${call} });`];
    return [`addFunctionForms(${call}, ${this.#codecs.signatureOf(entry)});`];
  }

  #class({ type, fields, methods, construct }: HandleClass): string[] {
    const codecs = this.#codecs;
    const name = describeType(type.to);
    let maker = "undefined";
    if (typeof construct === "string") maker = `() => ${refusing(`new ${name}`, construct)}`;
    else if (construct) maker = `constructing(${codecs.signatureOf(construct)})`;
    const members = [
      `static name = "${name}";`,
      "constructor(...values) {",
      `  super(${codecs.of(type)}, ${maker}, values);`,
      "}",
      ...fields.flatMap(({ field, getter, setter }) => [
        ...this.#method(`get ${keyOf(field.name)}`, `${name}.${field.name}`, getter, true, ""),
        ...this.#method(`set ${keyOf(field.name)}`, `${name}.${field.name}`, setter, true, ""),
      ]),
      ...methods.flatMap((method) =>
        this.#method(keyOf(method.name), `${name}.${method.name}`, method.entry, true, ""),
      ),
    ];
    const callable = methods.flatMap((method) =>
      typeof method.entry === "string" ? [] : [`["${method.name}", ${codecs.signatureOf(method.entry)}]`],
    );
    const forms = callable.length > 0 ? [`addMethodForms(${codecs.classOf(type)}, [${callable.join(", ")}]);`] : [];
    return [`class ${codecs.classOf(type)} extends Handle {`, ...indent(members), "}", ...forms, ""];
  }

  #method(key: string, name: string, entry: Callable, takesSelf: boolean, after: string): string[] {
    if (typeof entry === "string")
      return [`${key}(${key.startsWith("set ") ? "_" : ""}) { ${refusing(name, entry)}; }${after}`];
    const operands = entry.parameters.map((parameter, index) =>
      takesSelf && index === 0 ? "this" : `$${parameter.name}`,
    );
    return [
      `${key}(${operands.slice(takesSelf ? 1 : 0).join(", ")}) {`,
      ...indent(this.#call(entry, operands)),
      `}${after}`,
    ];
  }

  /** Takes the short way where the arguments allow: no lists, no closures, and nothing that V8 cannot inline. */
  #call(entry: Entry, operands: string[]): string[] {
    const codecs = this.#codecs;
    const traits = this.#traitsOf(entry);
    const general = `return invoke(${codecs.signatureOf(entry)}, [${operands.join(", ")}]);`;
    const shortcuts = entry.parameters.map(({ type }) => (isFlat(type) ? "flat" : crossingOf(type).shortcut));
    const views = operands.filter((_, index) => shortcuts[index] === "view");
    const hasNoShortcut = shortcuts.some(
      (shortcut, index) => !shortcut || (shortcut === "view" && traits.isKept[index]),
    );
    if (hasNoShortcut || views.length > MOST_DIRECT_VIEWS) return [general];

    const offsets = parameterOffsets(entry.parameters);
    const tests: string[] = [];
    const checks: string[] = [];
    const written = views.map((view, position) => (traits.isWritten[operands.indexOf(view)] ? 2 << position : 0));
    const hints = written.reduce((bits, bit) => bits | bit, Number(isTextResult(entry)));
    const start = `begin(${entry.index}, ${traits.end}${hints ? `, 0b${hints.toString(2)}` : ""});`;
    const puts = [traits.isGuarded ? start : `beginUnguarded(${entry.index}, ${traits.end});`];
    const handed = views.length === 0 ? entry.parameters.findLastIndex(({ type }) => type.key === TEXT.key) : -1;
    entry.parameters.forEach(({ type }, index) => {
      const [codec, operand, shortcut] = [codecs.of(type), operands[index], shortcuts[index]];
      if (shortcut === "view") tests.push(`!${codec}.isView(${operand})`);
      else if (shortcut === "handle") tests.push(`!${codec}.isHandle(${operand})`);
      else checks.push(`const a${index} = ${codec}.check(${operand}, ${whereOf(entry, index)});`);
      if (shortcut === "view") puts.push(`setWord(${offsets[index]}, ${views.indexOf(operand) + 1});`);
      else if (shortcut === "handle")
        puts.push(`setWord(${offsets[index]}, idOfHandle(${operand}, ${whereOf(entry, index)}));`);
      else if (index !== handed) puts.push(`${codec}.put(${offsets[index]}, a${index}, wire);`);
    });
    const manner = traits.isGuarded ? (["", "WithArray"][views.length] ?? "WithArrays") : "Unguarded";
    const run = handed === -1 ? `run${manner}(${views.join(", ")})` : `runWithText(${offsets[handed]}, a${handed})`;
    return [
      ...(tests.length > 0 ? [`if (${tests.join(" || ")}) ${general}`] : []),
      ...checks,
      ...puts,
      ...this.#outcome(entry, run, shortcuts.includes("text")),
    ];
  }

  /** The short way's end: it makes the call with `run`, and throws or returns. */
  #outcome(entry: Entry, run: string, takesText: boolean): string[] {
    const { isGuarded, polls, prints, sources } = this.#traitsOf(entry);
    const mayGrow = takesText || (entry.result !== VOID && !isFlat(entry.result));
    const ending = (value: string): string => {
      const finished = mayGrow ? `finish(${value})` : value;
      return prints ? `afterOutput(${finished})` : finished;
    };
    const throwing = `throw ${prints ? "faultAfterOutput" : "fault"}();`;
    const running = isTextResult(entry)
      ? [`const text = ${run};`, `if (text === true) ${throwing}`, `if (text !== undefined) return ${ending("text")};`]
      : [isGuarded || polls ? `if (${run}) ${throwing}` : `${run};`];
    const offered = entry.parameters.map((_, index) => (sources.includes(index) ? `a${index}` : "undefined"));
    const value = ending(entry.result === VOID ? "" : readerOf(entry, this.#codecs.of(entry.result)));
    return [
      ...running,
      ...(sources.length > 0 ? [`offerSource([${offered.join(", ")}]);`] : []),
      ...(value ? [`return ${value};`] : []),
    ];
  }
}

/** The native host can return such a result itself. */
function isTextResult({ result }: Entry): boolean {
  return result !== VOID && crossingOf(result).shortcut === "text";
}

/** `routes.js` explains why some fields are followed. */
function readerOf(entry: Entry, codec: string): string {
  const isFollowed =
    entry.kind === "getter" &&
    holdsHandles(entry.result) &&
    reachableFrom([entry.result]).some((type) => type.kind === "function" || type.key === entry.struct.key);
  return isFollowed ? `followField(this, ${entry.index}, ${codec})` : `${codec}.get(${FIRST_SLOT})`;
}

function isReceiver({ parameters }: Entry, index: number): boolean {
  return index === 0 && parameters[0].name === "self" && isHandle(parameters[0].type);
}

function whereOf(entry: Entry, index: number): string {
  const { name } = entry.parameters[index];
  if (entry.kind === "setter" && index === 1) return `"${entry.name}"`;
  return `"${entry.name}: ${isReceiver(entry, index) ? "this" : `argument ${name}`}"`;
}

function refusing(name: string, reason: string): string {
  return `uncallable(${JSON.stringify(`${name} cannot be used from JavaScript: ${reason}`)})`;
}

function literalOf(constant: Expression): string {
  const { type } = constant;
  const value = constant.kind === "constant" ? constant.value : 0;
  if (type.kind === "bool") return String(Boolean(value));
  if (type === CHAR) return JSON.stringify(String.fromCharCode(Number(value) & 0xff));
  if (type === CHAR16) return JSON.stringify(String.fromCharCode(Number(value)));
  if (type.kind === "integer" && type.bits === 64 && type !== SIZE) return `${value}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}
