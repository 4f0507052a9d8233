import type { Wording } from "../diagnostic.ts";
import { type Span, textOf } from "../source.ts";
import { didYouMean } from "./phrases.ts";

/** Problems with a file's text and the shape of its forms. */
export const syntaxEntries = {
  tooManyErrors: (): Wording => ({
    message: "There are too many errors to go on.",
    hint: "Mend the first ones: they may cause the others.",
  }),
  fileTooLarge: (path: string, mebibytes: number): Wording => ({
    message: `${path} is larger than ${mebibytes} MiB, the limit for a source file.`,
    hint: "Split it into files that import each other, or pass the data in as an argument.",
  }),
  nestedTooDeeply: (span: Span, limit: number, hint?: string): Wording => ({
    span,
    message: `This is nested more than ${limit} deep.`,
    hint: hint ?? "Move the inner part into a function or a variable of its own.",
  }),
  notText: (path: string): Wording => ({
    message: `${path} is not UTF-8 or UTF-16 text: it holds NUL bytes.`,
    hint: "If it is Zippy source, save it as UTF-8.",
  }),
  legacyEncoding: (span: Span): Wording => ({
    span,
    message: "These bytes are not UTF-8. The file seems to be saved in a legacy encoding, such as Windows-1252.",
    hint: "Save it as UTF-8.",
  }),
  curlyQuote: (span: Span, straight: string): Wording => ({
    span,
    message: "This is a curly quote, as word processors write them.",
    hint: `Use the straight quote ${straight} at both ends.`,
  }),
  unclosedQuote: (span: Span, quote: string): Wording => ({
    span,
    message: `This literal has no closing ${quote} on its line.`,
    hint:
      quote === '"'
        ? "Write a line break inside a string as \\n."
        : "A character is written 'a', and a string \"abc\".",
  }),
  badEscape: (span: Span): Wording => ({
    span,
    message: `\`${textOf(span)}\` is not a valid escape.`,
    hint: "The escapes are C's, such as \\n, \\t, \\x41 and \\u00e9. Write a backslash as \\\\.",
  }),
  badCharacter: (span: Span): Wording => ({
    span,
    message: "A character literal holds one byte, or one UTF-16 unit for a `char16`.",
    hint: "Use double quotes for a string, and for a character outside ASCII in a `char[]`.",
  }),
  badNumber: (span: Span, reason: string): Wording => ({ span, message: `\`${textOf(span)}\` ${reason}.` }),
  badWord: (span: Span, expected: string, hint?: string): Wording => ({
    span,
    message: `Expected ${expected} here.`,
    hint,
  }),
  badName: (span: Span): Wording => ({
    span,
    message: `\`${textOf(span)}\` cannot be a name.`,
    hint: "A name holds ASCII letters, digits and `_`, and does not start with a digit.",
  }),
  unclosedParenthesis: (span: Span, next: Span | undefined): Wording => ({
    span,
    message: "This `(` is never closed.",
    notes: next && [{ span: next, label: "a `)` is probably missing before this" }],
  }),
  extraParenthesis: (span: Span, opener: Span | undefined, earlyEnd: Span | undefined): Wording => ({
    span,
    message: "This `)` closes nothing.",
    notes: opener && [
      { span: opener, label: earlyEnd ? "the form that starts here" : "the form that starts here is closed already" },
      ...(earlyEnd ? [{ span: earlyEnd, label: "ends here, perhaps too early" }] : []),
    ],
  }),
  lineNotClosed: (span: Span, missing: number): Wording => ({
    span,
    severity: "warning",
    message: `This line lacks its last \`${")".repeat(missing)}\`. It was closed at its end.`,
  }),
  unclosedBlock: (
    opener: Span,
    keyword: string,
    closer: string,
    reached: Span | undefined,
    hint?: string,
  ): Wording => ({
    span: opener,
    message: `This \`${keyword}\` has no \`(${closer})\`.`,
    label: "opened here",
    notes: reached && [{ span: reached, label: `expected \`(${closer})\` before this` }],
    hint,
  }),
  mismatchedBlock: (found: Span, opener: Span, keyword: string, closer: string): Wording => ({
    span: found,
    message: `\`${textOf(found)}\` cannot close \`${keyword}\`.`,
    label: `expected \`(${closer})\``,
    notes: [{ span: opener, label: "opened here" }],
  }),
  strayBlockEnd: (span: Span, marker: string, keyword: string): Wording => ({
    span,
    message: `This \`${marker}\` has no open \`${keyword}\` to belong to.`,
    hint: marker.startsWith("end")
      ? `A block that holds its body inside its parentheses needs no \`(${marker})\`.`
      : `It follows the \`${keyword}\`, and does not stand inside it: \`(${keyword === "if" ? "if condition" : keyword} …) (${marker} …)\`.`,
  }),
  malformedForm: (span: Span, keyword: string, usage: string): Wording => ({
    span,
    message: `This \`${keyword}\` does not have the right parts.`,
    hint: `It is written ${usage}.`,
  }),
  malformedArm: (span: Span, usage: string): Wording => ({
    span,
    message: "This is not an arm of a `match`.",
    hint: `An arm is written ${usage}.`,
  }),
  missingValue: (span: Span, keyword: string, binding: string): Wording => ({
    span,
    message: `This \`${keyword}\` has no value.`,
    hint: `Give it one, or write \`(def ${binding})\` to start from zero.`,
  }),
  missingType: (span: Span): Wording => ({
    span,
    message: `\`${textOf(span)}\` needs a type.`,
    hint: `Write it as \`${textOf(span)}:int\`, with no space around the colon.`,
  }),
  typeBeforeName: (span: Span, name: string, type: string): Wording => ({
    span,
    message: "In Zippy the name comes before its type.",
    hint: `Write \`${name}:${type}\`.`,
  }),
  twoResultTypes: (span: Span, first: Span): Wording => ({
    span,
    message: `\`${textOf(span)}\` has no colon, so it would be a second return type.`,
    notes: [{ span: first, label: "the return type" }],
    hint: "A parameter is written `name:type`, with no space around the colon.",
  }),
  infixOperator: (span: Span, prefixForm: string): Wording => ({
    span,
    message: "In Zippy the operator comes first.",
    hint: `Write \`${prefixForm}\`.`,
  }),
  nameOutsideCall: (span: Span, call: string): Wording => ({
    span,
    message: "In Zippy a call has the function's name inside its parentheses.",
    hint: `Write \`${call}\`.`,
  }),
  unknownKeyword: (span: Span, meant: string): Wording => ({
    span,
    message: `Zippy has no keyword \`${textOf(span)}\`.`,
    hint: didYouMean(meant),
  }),
  unknownOperator: (span: Span, ours: string): Wording => ({
    span,
    message: `Zippy has no operator \`${textOf(span)}\`.`,
    hint: `Write \`${ours}\`.`,
  }),
  capitalKeyword: (span: Span): Wording => ({
    span,
    message: `\`${textOf(span)}\` is in capitals, and Zippy's keywords are in lower case.`,
    hint: `Write \`${textOf(span).toLowerCase()}\`.`,
  }),
  reservedName: (span: Span): Wording => ({
    span,
    message: `\`${textOf(span)}\` is part of the language, so it cannot be defined again.`,
    hint: "Choose another name.",
  }),
  misplacedForm: (span: Span, what: string, where: string, hint?: string): Wording => ({
    span,
    message: `${what} cannot stand ${where}.`,
    hint,
  }),
};
