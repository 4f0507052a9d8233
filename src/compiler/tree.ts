import type { SourceFile, Span } from "../diagnostics/source.ts";
import type { FunctionType, StructType, Type } from "./types.ts";

/** The checked, typed tree. Names are resolved, every conversion is explicit, and sugar is gone. */

export interface Variable {
  readonly name: string;
  readonly type: Type;
  readonly span: Span;
  isConstant?: boolean;
  /** Made by the compiler, so no message may blame it. */
  isTemporary?: boolean;
  /** An integer only because its first value was written without a point. */
  isInferredFromLiteral?: boolean;
  /** Written after its definition. */
  isAssigned?: boolean;
  isAddressed?: boolean;
  /** Its bounds may be looked up from its address, so it must lie in a region. */
  isLookedUp?: boolean;
}

export interface Global extends Variable {
  readonly documentation?: string;
}

export interface FunctionDefinition {
  readonly name: string;
  readonly span: Span;
  /** Where its name is written. */
  readonly nameSpan: Span;
  readonly documentation?: string;
  /** A method's or a lambda's first parameter is `self`. */
  parameters: Variable[];
  result: Type;
  body: Statement[];
  /** In a standard module, whose faults are blamed on the line that called into it. */
  readonly isLibrary: boolean;
  /** A lambda's captured values. With no fields, it is a plain C function. */
  environment?: StructType;
  /** A lambda that sets, pushes to or pops one of those values, and so has a state between its calls. */
  assignsCaptures?: boolean;
  /** The body of a `try`, or what follows a `defer`. It returns an `int`, which a fault inside it makes negative. */
  readonly isGuarded?: boolean;
  /** Set for the function that a `parallel` loop becomes. */
  readonly kernel?: Kernel;
  /** For an entry with large structs: the same function, which takes and gives them by pointer. */
  byReference?: FunctionDefinition;
  /** Its last parameter has the type `format`. */
  takesFormat?: boolean;
}

export type ReductionOperator = "+" | "*" | "&" | "|" | "^" | "min" | "max";

export interface Reduction {
  readonly operator: ReductionOperator;
  /** What one iteration gathers. It has the name of the loop's variable, as has its field of the partial results. */
  readonly subtotal: Variable;
}

/**
 * A `parallel` loop, as a function that runs some of its iterations in order. Its first parameters are where its counter
 * starts and stops. With reductions, the next two are where the whole loop starts, and a pointer to the partial results.
 * A call of it stands for the whole loop, and leaves each reduction's result in the first of its partial results.
 */
export interface Kernel {
  /** Its counter rises by one. */
  readonly loop: StatementOf<"loop">;
  readonly counter: Variable;
  readonly reductions: readonly Reduction[];
  /** The statements that add an iteration's subtotals to the partial results. */
  readonly commits: ReadonlySet<Statement>;
}

/** How a C function treats a pointer that it is given. */
export type Access = "reads" | "writes";

/** A function that C defines: in its library, by `symbol`, in a header, or nowhere yet. */
export interface CFunction {
  readonly name: string;
  readonly origin: "library" | "symbol" | "header" | "undeclared";
  /** Absent where only C knows it. */
  readonly type?: FunctionType;
  readonly header?: string;
  readonly parameters?: readonly { access: Access; isNullable: boolean }[];
  readonly isVariadic?: boolean;
  readonly span?: Span;
  /** The embedded C file of a standard module that defines it. It joins the program only if this is called. */
  readonly libraryFile?: string;
}

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%" | "**" | "&" | "|" | "^" | "<<" | ">>";
export type ComparisonOperator = "=" | "!=" | "<" | ">" | "<=" | ">=";

export type Intrinsic =
  | "alloc" // (bytes)
  | "newArray" // (length)
  | "arrayOf" // (element…)
  | "length" // (array)
  | "slice" // (array, from, to)
  | "push" // (place, element)
  | "pop" // (place)
  | "concat" // (array…)
  | "format" // (format, value…)
  | "decay" // (fixed place): its elements as an array
  | "storeFixed" // (fixed place, array)
  | "elements" // (array): a pointer to its first element
  | "terminated" // (text): the same, or a copy that ends in NUL
  | "measured" // (char*): the text up to its NUL
  | "position" // (integer, count): checked to be that of one of an enum's variants
  | "nonNull" // (pointer)
  | "plainFunction" // (function): checked to capture nothing, so that C can call it
  | "ownClosure" // (self): the running lambda as a value
  | "error" // (text)
  | "exit" // (code)
  | "free" // (pointer)
  | "realloc" // (pointer, bytes)
  | "unsignedBits" // (a header's integer): for `%u` and `%x`
  | "checkedFormat" // (format, the kinds of its values)
  | "copiedString" // (char*): a copy, or NULL
  | "load" // (bytes, at): a number of the node's type
  | "store" // (bytes, at, number)
  | "copy" // (target, source)
  | "mismatch" // (integers, integers)
  | "reinterpret" // (numbers): the same memory, with other elements
  | BitIntrinsic
  | BoundsIntrinsic;

/** These have no effects. Their integer operands are unsigned, except for `mulhi`'s, which have 64 bits. */
export const BIT_INTRINSICS = ["popcount", "clz", "ctz", "bswap", "rotl", "rotr", "mulhi", "bitcast"] as const;
export type BitIntrinsic = (typeof BIT_INTRINSICS)[number];

/** What `lower/pointers` writes. `bounds.h` describes each. */
export type BoundsIntrinsic =
  | "boundsOf" // (pointer, bytes, what follows them)
  | "boundsOfArray" // (array)
  | "boundsOfString" // (char*)
  | "boundsOfTerminated" // (char*, text): of the text, or of the copy that the pointer leads to
  | "noBounds" // (pointer)
  | "findBounds" // (pointer)
  | "findArgumentBounds" // (pointer): the same, for what JavaScript has just passed
  | "step" // (pointer, count, size, bounds)
  | "stray" // the same, but it may leave its bounds
  | "whole" // (pointer, size, bounds)
  | "enoughFor" // (bytes, size)
  | "textWithin" // (char*, bounds, the most bytes that are read, a byte that stops the reading, whether it must end)
  | "sealed" // (text): the same, but a `push` will not overwrite its NUL
  | "measuredWithin"; // (char*, bounds)

export type Expression = { readonly type: Type; readonly span: Span } & (
  | { kind: "constant"; value: bigint | number }
  | { kind: "string"; bytes: string }
  | { kind: "zero" }
  | { kind: "sizeof"; of: Type | Expression }
  | { kind: "variable"; variable: Variable }
  | { kind: "global"; global: Global }
  | { kind: "cName"; name: string; header?: string; isPlace: boolean; callee?: CFunction }
  | { kind: "field"; object: Expression; name: string }
  /** `isProven`, here and below: the checker wrote it, and it cannot meet NULL, leave its bounds or wrap. */
  | { kind: "dereference"; pointer: Expression; isProven?: boolean }
  /** A pointer's index is checked against `bounds`, which may be "found" from the pointer's own value. */
  | { kind: "index"; object: Expression; index: Expression; isProven?: boolean; bounds?: Expression | "found" }
  /** The address that `init` is given may be kept: the variable then moves off the stack, and it is no error. */
  | { kind: "address"; place: Expression; isForInit?: boolean }
  | { kind: "unary"; operator: "-" | "~" | "not"; operand: Expression }
  | { kind: "arithmetic"; operator: ArithmeticOperator; left: Expression; right: Expression; isProven?: boolean }
  | { kind: "comparison"; operator: ComparisonOperator; left: Expression; right: Expression }
  | { kind: "logical"; operator: "and" | "or"; left: Expression; right: Expression }
  | { kind: "conditional"; condition: Expression; whenTrue: Expression; whenFalse: Expression }
  | { kind: "convert"; value: Expression; isExplicit?: boolean }
  | { kind: "call"; callee: FunctionDefinition; arguments: Expression[] }
  /** With `checks` it calls the function's checked form, and so many of its last arguments are its buffers' bounds. */
  | { kind: "callC"; callee: CFunction; arguments: Expression[]; checks?: { bounds: number; areListed: boolean } }
  | { kind: "callValue"; callee: Expression; arguments: Expression[] }
  | { kind: "closure"; definition: FunctionDefinition; captures: Expression[] }
  | { kind: "intrinsic"; name: Intrinsic; arguments: Expression[]; isUnpadded?: boolean }
  | { kind: "sequence"; steps: Statement[]; value: Expression }
  | { kind: "invalid" }
);

export interface Branch {
  condition: Expression;
  body: Statement[];
}

export type Statement = { readonly span: Span } & (
  | { kind: "define"; variable: Variable; value: Expression }
  | { kind: "assign"; place: Expression; value: Expression }
  | { kind: "evaluate"; value: Expression }
  /** With `isSwitch`, each condition tests one and the same integer for equality with constants, and none repeats. */
  | { kind: "if"; branches: Branch[]; otherwise: Statement[]; isSwitch?: boolean }
  /** An inclusive loop ends when both sides of its `<=` are equal, so that its counter cannot wrap. */
  | {
      kind: "loop";
      condition: Expression;
      step?: Statement & { kind: "assign" };
      body: Statement[];
      isInclusive?: boolean;
      /** Only in `analyse/lanes`, where a `break` in an inner loop may end this one too. */
      endsFromWithin?: boolean;
    }
  | { kind: "block"; body: Statement[] }
  | { kind: "return"; value?: Expression }
  | { kind: "break" | "continue" }
  /** A call to the function itself in tail position: new parameters, and a jump to its start. */
  | { kind: "restart"; arguments: Expression[] }
);

export type ExpressionOf<Kind extends Expression["kind"]> = Expression & { kind: Kind };
export type StatementOf<Kind extends Statement["kind"]> = Statement & { kind: Kind };

export type Export = { name: string; span: Span; isListed: boolean } & (
  | { kind: "function"; definition: FunctionDefinition }
  | { kind: "constant"; global: Global; value: Expression }
  | { kind: "type"; type: Type }
);

export interface Header {
  name: string;
  /** Its project-relative path, where it is one of the project's own. */
  path?: string;
  span: Span;
}

/** A library by name, as in `-lz`, or a `.c`, `.o` or `.a` file by the path that `SourceFiles.locate` gave. */
export interface Link {
  kind: "library" | "file";
  name: string;
  span: Span;
}

/** One module and all that it imports. */
export interface Program {
  /** The functions of the first module, which are compiled even if nothing calls them. */
  functions: FunctionDefinition[];
  /** Those of the project's other modules, which are only checked. */
  importedFunctions: FunctionDefinition[];
  /** The project's own files. */
  sources: SourceFile[];
  /** Computes every module's top-level values, in order. */
  initialiser: FunctionDefinition;
  exports: Export[];
  main?: FunctionDefinition;
  headers: Header[];
  links: Link[];
}
