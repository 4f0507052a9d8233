import type { Wording } from "../diagnostic.ts";
import { type Span, textOf } from "../source.ts";
import { didYouMean, listed } from "./phrases.ts";

/** Problems with what names refer to, in a file and between files. */
export const nameEntries = {
  unknownName: (span: Span, suggestion: string | undefined, hint?: string): Wording => ({
    span,
    message: `Nothing here is named \`${textOf(span)}\`.`,
    hint: hint ?? didYouMean(suggestion),
  }),
  outOfScope: (span: Span, definition: Span): Wording => ({
    span,
    message: `\`${textOf(span)}\` ended with the block that defines it.`,
    notes: [{ span: definition, label: "defined here" }],
    hint: "Define it before that block, and `set` it inside.",
  }),
  unknownType: (span: Span, suggestion: string | undefined, module?: string): Wording => ({
    span,
    message: `There is no type named \`${textOf(span)}\`.`,
    hint: module
      ? `The standard module \`${module}\` has it: \`(import ${module})\`.`
      : (didYouMean(suggestion) ?? "Define it with `struct`, or import or include what defines it."),
  }),
  unknownField: (span: Span, type: string, suggestion: string | undefined, hint?: string): Wording => ({
    span,
    message: `\`${type}\` has no field or method named \`${textOf(span)}\`.`,
    hint: didYouMean(suggestion) ?? hint,
  }),
  unknownVariant: (
    span: Span,
    type: string,
    variants: string[],
    suggestion: string | undefined,
    hint?: string,
  ): Wording => ({
    span,
    message: `\`${type}\` has no variant \`${textOf(span)}\`.`,
    hint: ["_", "default"].includes(textOf(span))
      ? "The arm for all the others is `(else …)`."
      : (didYouMean(suggestion) ?? hint ?? `It has ${listed(variants)}.`),
  }),
  undeclaredCall: (span: Span, suggestion: string | undefined): Wording => ({
    span,
    severity: "warning",
    message: `\`${textOf(span)}\` is not declared. It is left to the linker, and taken to return an int.`,
    hint: didYouMean(suggestion) ?? `Declare it: \`(symbol ${textOf(span)} int …)\`.`,
  }),
  duplicateName: (span: Span, first: Span, hint?: string): Wording => ({
    span,
    message: `\`${textOf(span)}\` is defined twice.`,
    label: "again here",
    notes: [{ span: first, label: "first here" }],
    hint,
  }),
  ambiguousName: (span: Span, qualified: string[]): Wording => ({
    span,
    message: `More than one imported module exports \`${textOf(span)}\`.`,
    hint: `Write ${qualified.map((name) => `\`${name}\``).join(" or ")}.`,
  }),
  usedBeforeDefinition: (span: Span, definition: Span): Wording => ({
    span,
    message: `\`${textOf(span)}\` has no value yet: top-level values are computed in order.`,
    notes: [{ span: definition, label: "defined here" }],
  }),
  notAValue: (span: Span, what: string, hint?: string): Wording => ({
    span,
    message: `\`${textOf(span)}\` is ${what}, and a value is needed here.`,
    hint,
  }),
  notExported: (span: Span, module: string, suggestion: string | undefined): Wording => ({
    span,
    message: `\`${module}\` exports no \`${textOf(span).split(".").at(-1)}\`.`,
    hint:
      didYouMean(suggestion) ??
      "A file exports what its `(export …)` lists, or else its functions, constants and structs that do not start with `_`.",
  }),
  cannotExport: (span: Span): Wording => ({
    span,
    message: `\`${textOf(span)}\` cannot be exported: only functions, constants and types can.`,
    hint: "Export a function that reads or calls it.",
  }),
  unknownModule: (span: Span, name: string, standardModules: string[], suggestion: string | undefined): Wording => ({
    span,
    message: `The module \`${name}\` was not found.`,
    hint: didYouMean(suggestion) ?? moduleHint(name, standardModules),
  }),
  importCycle: (span: Span, paths: string[]): Wording => ({
    span,
    message: `These files import each other: ${paths.join(" -> ")}.`,
    hint: "Move what they share into a file that imports neither.",
  }),
  missingFile: (span: Span, name: string): Wording => ({
    span,
    message: `There is no file \`${name}\` to link.`,
    hint: "The path is relative to this .zpy file.",
  }),
  badFileName: (span: Span, what: string, hint: string): Wording => ({
    span,
    message: `This cannot be the name of ${what}.`,
    hint,
  }),
  noMain: (span: Span): Wording => ({
    span,
    message: "An executable needs a function named `main`, and this file has none.",
    hint: "Add `(defun main int)` … `(endfun)`, or import the file from JavaScript.",
  }),
  badMain: (span: Span): Wording => ({
    span,
    message: "`main` has a signature that an executable cannot start with.",
    hint: "Write `(defun main int)` or `(defun main int argc:int argv:char**)`.",
  }),
  libraryNameNotExported: (span: Span): Wording => ({
    span,
    severity: "warning",
    message: `\`${textOf(span)}\` is not visible to other C files: it would replace the C library's for the whole program.`,
    hint: "Rename it if other files need it.",
  }),
  nativeOnly: (span: Span, what: string): Wording => ({
    span,
    message: `${what} cannot work in WebAssembly, which has no files, sockets, processes or native libraries.`,
    hint: "Move it to a file that only server code imports, or do this part in JavaScript.",
  }),
};

function moduleHint(name: string, standardModules: string[]): string {
  if (name.endsWith(".h")) return `A C header is included: \`(include "${name}")\`.`;
  if (/^\.\.?\//.test(name)) return "The path is relative to this file, and ends in `.zpy`.";
  if (name.endsWith(".zpy")) return `Without \`./\` it is looked for in node_modules. Is its package installed?`;
  return `A file is imported as \`./name.zpy\` or \`package/name.zpy\`. The standard modules are ${standardModules.join(", ")}.`;
}
