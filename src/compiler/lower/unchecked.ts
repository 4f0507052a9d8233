import { type Span, textOf } from "../../diagnostics/source.ts";
import type { Expression, ExpressionOf, Program } from "../tree.ts";
import { describeType, type Type } from "../types.ts";
import { isIntrinsic, storageRoot, walk } from "../walk.ts";
import type { Functions } from "./functions.ts";
import { hasCheckedForm, isAllocator, isScanner } from "./pointers/c-contracts.ts";
import { isMultipleOfSize, isPlain, isSizeOf, pointeeOf } from "./pointers/raw-bytes.ts";

/** A place where a mistake can corrupt memory or end the process. */
export interface UncheckedPlace {
  span: Span;
  reason: string;
}

/** The C library's functions that take a pointer or change the process, and that no value can make do harm. */
const HARMLESS = new Set(
  `frexp frexpf frexpl modf modff remquo remquof remquol nan nanf nanl remove rename tmpfile fflush fopen printf fprintf
  fgetc fputc fputs getc putc puts ungetc fseek ftell rewind clearerr feof ferror perror atof atoi atol atoll strtod strtof
  strtold strtol strtoll strtoul strtoull strtoimax strtoumax getenv strcmp strcoll strncmp strchr strrchr strpbrk strcspn
  strspn strstr strlen strerror mktime time timespec_get gmtime localtime fegetround fetestexcept feclearexcept`.split(
    /\s+/,
  ),
);

const CHANGES_PROCESS = /^(raise|system|atexit|at_quick_exit|setlocale|fe[a-z]+|iswctype|towctrans)$/;

/** Finds every place where a mistake is not a fault. What is not known to be checked is listed. */
export function findUncheckedPlaces({ links }: Program, functions: Functions): UncheckedPlace[] {
  const places: UncheckedPlace[] = links
    .filter(({ name }) => name !== "m")
    .map(({ span }) => ({ span, reason: "Linked C may run code of its own when it is loaded" }));
  const frees: Expression[] = [];
  let allocates = false;
  const add = ({ span }: Expression, reason: string | undefined): void => {
    if (reason) places.push({ span, reason });
  };
  const expression = (node: Expression): void => {
    if (isIntrinsic(node, "free")) frees.push(node);
    allocates ||= isIntrinsic(node, "realloc") || (node.kind === "callC" && isAllocator(node.callee));
    add(node, reasonFor(node));
  };
  for (const { body } of functions.all) walk(body, { expression });
  if (allocates) for (const node of frees) add(node, "Nothing checks that C's memory is not used or freed after this");
  return places;
}

function reasonFor(node: Expression): string | undefined {
  switch (node.kind) {
    case "callC":
      return reasonForCall(node);
    case "callValue":
      return node.callee.type.kind === "foreign" ? "This calls C" : undefined;
    case "cName":
      if (node.callee) return "This C function is used as a value, so its calls are not checked";
      return node.header ? undefined : `Only C knows what \`${node.name}\` is`;
    case "index":
    case "field":
      return node.object.type.kind === "foreign" ? "Only C knows the type of this, and how large it is" : undefined;
    case "dereference":
      return node.type.kind === "foreign" ? "Only C knows the type of this, and how large it is" : undefined;
    case "address":
      return node.place.type.kind === "foreign" || storageRoot(node.place).kind === "cName"
        ? FOREIGN_POINTER
        : undefined;
    case "arithmetic":
      return node.type.kind === "pointer" && node.type.to.kind === "foreign" ? FOREIGN_POINTER : undefined;
    case "convert":
      return reasonForConversion(node);
    case "intrinsic":
      if (node.name === "realloc") return C_MEMORY;
      if (node.name === "format") return reasonForFormat(node.arguments);
      if (node.name === "checkedFormat" && node.arguments[1].kind === "string" && node.arguments[1].bytes.includes("?"))
        return "Nothing checks that this format fits a value whose type only C knows";
      return node.name === "elements" && node.type.kind === "pointer" && node.type.to.kind === "foreign"
        ? FOREIGN_POINTER
        : undefined;
    default:
      return undefined;
  }
}

const C_MEMORY = "C's memory starts unset, and can be used after it is freed";
const FOREIGN_POINTER = "Nothing checks that this points to a valid object of C's type";

function reasonForConversion({ type, value }: ExpressionOf<"convert">): string | undefined {
  const from = value.type;
  const isAddress = ({ kind }: Type): boolean => kind === "pointer" || kind === "function" || kind === "struct";
  if (type.kind === "foreign")
    return isAddress(from) ? "C is given this, and nothing checks what it does with it" : undefined;
  if (!isAddress(type) || from.key === type.key) return undefined;
  const reason = `Nothing checks that this ${from.kind === "foreign" ? "value from C" : `\`${describeType(from)}\``} is a valid \`${describeType(type)}\``;
  if (type.kind !== "pointer" || from.kind !== "pointer") return reason;
  if (type.to.kind === "void") return undefined;
  if (isIntrinsic(value, "alloc")) return type.to.kind === "foreign" ? FOREIGN_POINTER : undefined;
  const actual = pointeeOf(value);
  const isSameWidth = actual.kind === "integer" && type.to.kind === "integer" && actual.bits === type.to.bits;
  return isSameWidth || actual.key === type.to.key ? undefined : reason;
}

function reasonForCall(call: ExpressionOf<"callC">): string | undefined {
  const { callee, arguments: operands } = call;
  const { name, origin, libraryFile, type } = callee;
  if (libraryFile) return undefined;
  if (origin !== "library") return `This calls C's \`${name}\``;
  if (isAllocator(callee)) return C_MEMORY;
  if (CHANGES_PROCESS.test(name) && !HARMLESS.has(name))
    return `\`${name}\` can end the process, or change it for JavaScript too`;
  if (name === "fclose" || name === "freopen") return "Nothing checks that the file is not used after this";
  if (name === "qsort" || name === "bsearch") return reasonForSorting(call);
  if (isScanner(callee) || hasCheckedForm(call)) {
    if (!hasCheckedForm(call)) return "Only a literal format with at most 16 targets, of Zippy's types, is checked";
    if (
      isScanner(callee) &&
      operands.some((operand) => operand.type.kind === "pointer" && operand.type.to.kind === "pointer")
    )
      return "Nothing checks an address that is read from text";
    return /^(mem(cpy|move|set)|fread)$/.test(name) ? reasonForOverwriting(call) : reasonForFormat(operands);
  }
  const takesPointers = type?.parameters.some(({ kind }) => kind === "pointer") ?? true;
  if (takesPointers && !HARMLESS.has(name)) return `Nothing checks what \`${name}\` does with its arguments`;
  return reasonForFormat(operands);
}

function reasonForFormat(operands: Expression[]): string | undefined {
  const isWide = (operand: Expression): boolean => operand.kind === "string" && /%[^a-zA-Z%]*ls/.test(operand.bytes);
  return operands.some(isWide) ? "Nothing checks that wide text has an end" : undefined;
}

function reasonForOverwriting({
  callee,
  arguments: [target, second, size],
}: ExpressionOf<"callC">): string | undefined {
  const type = pointeeOf(target);
  if (isPlain(type)) return undefined;
  const isKnown = type.kind !== "void" && type.kind !== "foreign" && callee.name !== "fread";
  const isValid =
    callee.name === "memset" ? second.kind === "constant" && second.value === 0n : pointeeOf(second).key === type.key;
  if (isKnown && isValid && isMultipleOfSize(size, type)) return undefined;
  return `\`${callee.name}\` writes raw bytes to \`${textOf(target.span)}\`, which may hold pointers`;
}

function reasonForSorting({ callee, arguments: operands }: ExpressionOf<"callC">): string | undefined {
  const [elements, , size, compare] = operands.slice(callee.name === "bsearch" ? 1 : 0);
  const type = pointeeOf(elements);
  const given = [callee.name === "bsearch" ? pointeeOf(operands[0]) : type, type];
  const agrees =
    compare.type.kind === "function" &&
    compare.type.parameters.every(
      (parameter, index) => parameter.kind === "pointer" && [given[index].key, "void"].includes(parameter.to.key),
    );
  return agrees && isSizeOf(size, type)
    ? undefined
    : "The element's size or the comparer's types are not plainly the array's";
}
