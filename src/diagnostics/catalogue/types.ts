import type { Wording } from "../diagnostic.ts";
import { type Span, textOf } from "../source.ts";
import { counted, listed } from "./phrases.ts";

/** Problems with types, control flow and memory. */
export const typeEntries = {
  typeMismatch: (span: Span, role: string, expected: string, found: string, hint?: string): Wording => ({
    span,
    message: `${role} must be ${expected}, but this is \`${found}\`.`,
    hint,
  }),
  badOperands: (span: Span, operator: string, types: string[], hint?: string): Wording => ({
    span,
    message: `\`${operator}\` does not work on ${types.map((type) => `\`${type}\``).join(" and ")}.`,
    hint,
  }),
  badCast: (span: Span, from: string, to: string): Wording => ({
    span,
    message: `\`${from}\` cannot be cast to \`${to}\`.`,
  }),
  noValue: (span: Span): Wording => ({ span, message: "This returns nothing, and a value is needed here." }),
  unusedValue: (span: Span, hint: string): Wording => ({
    span,
    severity: "warning",
    message: "This value is computed and then dropped.",
    hint,
  }),
  literalChanged: (span: Span, type: string, becomes: string): Wording => ({
    span,
    severity: "warning",
    message: `\`${type}\` cannot hold ${textOf(span)}, so this becomes ${becomes}.`,
    hint: `If that is meant, write \`(cast ${type} ${textOf(span)})\`.`,
  }),
  pointerComparedWithLiteral: (span: Span): Wording => ({
    span,
    severity: "warning",
    message: "This compares addresses, not text.",
    hint: "Use `(strcmp a b)`, or the type `char[]`, whose contents `=` compares.",
  }),
  bufferAsText: (span: Span, name: string): Wording => ({
    span,
    severity: "warning",
    message: "This is the whole buffer, with the NULs after its text.",
    hint: `The text alone is \`(slice ${name} 0 (strlen ${name}))\`. If the whole is meant, write \`(cast char[] ${name})\`.`,
  }),
  functionAsCondition: (span: Span, name: string): Wording => ({
    span,
    severity: "warning",
    message: "A function is always true.",
    hint: `To call it, write \`(${name} …)\`.`,
  }),
  oddLoop: (span: Span, message: string, hint: string): Wording => ({ span, severity: "warning", message, hint }),
  fractionLost: (span: Span, name: string, definition: Span): Wording => ({
    span,
    severity: "warning",
    message: `This is a float, but \`${name}\` is an integer, so its fraction is lost.`,
    hint: `Write its type: \`${name}:f64\`, or \`${name}:int\` if that is meant.`,
    notes: [{ span: definition, label: "inferred here" }],
  }),
  absNarrowed: (span: Span): Wording => ({
    span,
    severity: "warning",
    message: "The program compiles only if this `abs` gives an `int`, as in C, so its operand is converted to one.",
    hint: "If that is meant, write `(abs (cast int x))`. If not, `fabs` or `llabs` will show where an `int` is expected.",
  }),
  zeroStep: (span: Span): Wording => ({
    span,
    message: "With a step of 0, this range would have no end.",
    hint: "A positive step counts up, and a negative one down.",
  }),
  tooManyFields: (span: Span, type: string, fields: string[], found: number, hint?: string): Wording => ({
    span,
    message: `\`${type}\` has ${counted(fields.length, "field")}, but is given ${counted(found, "value")}.`,
    hint: hint ?? (fields.length > 0 ? `They are, in order: ${fields.join(", ")}.` : undefined),
  }),
  comparisonDecided: (span: Span, outcome: boolean, type: string, range: string, hint: string): Wording => ({
    span,
    severity: "warning",
    message: `This is always ${outcome}, since \`${type}\` goes from ${range}.`,
    hint,
  }),
  shiftTooFar: (span: Span, bits: number, becomes: number, hint: string): Wording => ({
    span,
    severity: "warning",
    message: `The shift is in ${bits} bits, so this count becomes ${becomes}.`,
    hint,
  }),
  boundTooLarge: (span: Span, counter: string): Wording => ({
    span,
    severity: "warning",
    message: `The counter of this \`for\` is an \`int\`, which cannot hold ${textOf(span)}.`,
    hint: `\`(each ${counter} (range from to) …)\` counts in the type of its bounds, and stops before \`to\`.`,
  }),
  copyChanged: (span: Span, name: string): Wording => ({
    span,
    severity: "warning",
    message: `This changes only the lambda's own copy of \`${name}\`, which nothing reads.`,
    hint: `To change the original, take \`(let shared &${name})\` outside the lambda, and set \`*shared\` inside.`,
  }),
  variableHidden: (span: Span, name: string, hidden: Span): Wording => ({
    span,
    severity: "warning",
    message: `This \`let\` makes a new \`${name}\`, which ends with its block. The outer one does not change.`,
    notes: [{ span: hidden, label: "the outer one" }],
    hint: `To change it, write \`(set ${name} …)\`. If a new variable is meant, give it another name.`,
  }),
  sliceCopied: (span: Span): Wording => ({
    span,
    severity: "warning",
    message: "A stored `char*` must end in NUL, so it gets a copy of this slice, and what it writes misses the array.",
    hint: `To change the array, store the slice as a \`char[]\`. If a copy is meant, write \`(concat ${textOf(span)})\`.`,
  }),
  uncheckedPlace: (span: Span, reason: string): Wording => ({ span, message: `${reason}.` }),
  argumentCount: (span: Span, name: string, expected: string, found: number, definition?: Span): Wording => ({
    span,
    message: `\`${name}\` takes ${expected}, but is given ${found}.`,
    notes: definition && [{ span: definition, label: "defined here" }],
  }),
  notCallable: (span: Span, type: string): Wording => ({
    span,
    message: `\`${textOf(span)}\` is \`${type}\`, not a function.`,
    hint: "Parentheses always make a call. A value needs none.",
  }),
  notAPlace: (span: Span, action: string): Wording => ({
    span,
    message: `Only a variable, a field or an element can be ${action}.`,
  }),
  readOnly: (span: Span, definition: Span | undefined): Wording => ({
    span,
    message: `\`${textOf(span)}\` is read-only.`,
    notes: definition && [{ span: definition, label: "defined here" }],
    hint: "Copy it with `let` to get a variable that can change.",
  }),
  resizedParameter: (span: Span, action: string): Wording => ({
    span,
    message: `\`${action}\` on the parameter \`${textOf(span)}\` would not change the caller's array.`,
    hint: "Copy it with `let` and return it, or keep it in a struct and pass a pointer to that.",
  }),
  badType: (span: Span, reason: string, hint?: string): Wording => ({ span, message: reason, hint }),
  badLength: (span: Span, reason: string): Wording => ({
    span,
    message: `A fixed array's length ${reason}.`,
    hint: "`(array T n)` makes an array of any length.",
  }),
  tooManyElements: (span: Span, length: number, found: number): Wording => ({
    span,
    message: `The array has room for ${counted(length, "element")}, but is given ${found}.`,
  }),
  recursiveStruct: (span: Span, name: string): Wording => ({
    span,
    message: `\`${name}\` would hold itself, so it would have no end.`,
    hint: `Point to it instead: \`${name}*\`.`,
  }),
  cannotInfer: (span: Span, what: string, hint: string): Wording => ({
    span,
    message: `The type of ${what} cannot be inferred.`,
    hint,
  }),
  typeArguments: (
    span: Span,
    name: string,
    expected: string,
    found: number,
    definition?: Span,
    hint?: string,
  ): Wording => ({
    span,
    message: `\`${name}\` takes ${expected} between \`<\` and \`>\`, but is given ${found || "none"}.`,
    notes: definition && [{ span: definition, label: "defined here" }],
    hint: definition ? undefined : hint,
  }),
  notGeneric: (span: Span, hint?: string): Wording => ({
    span,
    message: `\`${textOf(span)}\` is not generic, so it takes no types between \`<\` and \`>\`.`,
    hint,
  }),
  unsupportedType: (span: Span, type: string, need: string): Wording => ({
    span,
    message: `\`${type}\` cannot be used here: ${need}.`,
  }),
  endlessGeneric: (span: Span, name: string, limit: string): Wording => ({
    span,
    message: `\`${name}\` seems to be instantiated without end: it leads to ${limit}.`,
    hint: "Each new type, and each new lambda, makes a new instance. A generic that uses itself must come back to the same ones.",
  }),
  missingArm: (span: Span, type: string, variants: string[]): Wording => ({
    span,
    message: `This \`match\` on \`${type}\` has no arm for ${listed(variants)}.`,
    hint: "Add one for each, or end with `(else …)`.",
  }),
  repeatedArm: (span: Span, first: Span): Wording => ({
    span,
    message: "This is never reached, since an earlier pattern matches it.",
    notes: [{ span: first, label: "matched here" }],
  }),
  bindingCount: (span: Span, variant: string, fields: string[], found: number): Wording => ({
    span,
    message: `\`${variant}\` has ${counted(fields.length, "field")}, but this names ${found}.`,
    hint:
      fields.length > 0
        ? `Write \`(${[variant, ...fields].join(" ")})\`, with \`_\` for any that is not needed.`
        : `Write \`${variant}\` alone.`,
  }),
  badPattern: (span: Span, reason: string, hint?: string): Wording => ({
    span,
    message: `This pattern ${reason}.`,
    hint,
  }),
  missingReturn: (end: Span, name: string, type: string, definition: Span, hint?: string): Wording => ({
    span: end,
    message: `\`${name}\` can reach its end without returning a value.`,
    label: "a `(return …)` is missing on some path to here",
    notes: [{ span: definition, label: `returns \`${type}\`` }],
    hint,
  }),
  badReturn: (span: Span, name: string, type: string): Wording => ({
    span,
    message:
      type === "void"
        ? `\`${name}\` returns nothing, so this \`return\` takes no value.`
        : `\`${name}\` returns \`${type}\`, so this \`return\` needs a value.`,
    hint: type === "void" ? "To return a value, put its type in the signature." : undefined,
  }),
  badFormat: (span: Span, reason: string, hint?: string): Wording => ({ span, message: reason, hint }),
  closurePassedToC: (span: Span, captured: string): Wording => ({
    span,
    message: `This function captures \`${captured}\`, so C cannot call it.`,
    hint: "Keep what it needs in a global, or pass that through the C function's own data argument.",
  }),
  localOutlivesFunction: (span: Span, name: string, how: string, definition: Span): Wording => ({
    span,
    message: `The address of \`${name}\` outlives its function, through ${how}.`,
    notes: [{ span: definition, label: "this ends when the function returns" }],
    hint: "Use `alloc` or `array`: that memory lives as long as it can be reached.",
  }),
  cannotCross: (span: Span, name: string, reason: string): Wording => ({
    span,
    message: `\`${name}\` cannot be exported to JavaScript: ${reason}.`,
  }),
  tooIntricate: (path: string): Wording => ({
    message: `${path} has too long a chain of definitions that each depend on the next.`,
    hint: "Shorten the chain of structs inside structs, of inferred types or of imports.",
  }),
};
