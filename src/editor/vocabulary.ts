/** What an editor says of the words that no Zippy file defines: how each is written, and what it does. */

const UPDATE = "Applies the operator to a place and a value, and stores the result. The place is evaluated once.";
const EXIT = "Ends an executable with this status. In a call from JavaScript it is the fault `ZPY_EXIT`.";
const LAMBDA = "A function as a value. It gets its own copy of each variable that it uses, when it is made.";

const USAGES: [usage: string, meaning: string][] = [
  ["defun name result parameter:type… body…", "Defines a function, or in a struct a method. No result means `void`."],
  ["defunptr name result parameter:type…", "A variable that holds a function. At top level it is a type too."],
  ["lambda parameter:type… result body…", LAMBDA],
  ["anonfun parameter:type… result body…", LAMBDA],
  ["struct Name member…", "Defines a struct: `def` makes a field, `let` one with a default, and `defun` a method."],
  ["enum Name variant…", "Defines a type whose value is one of its variants: `name`, or `(name field:type …)`."],
  ["symbol name result parameter:type…", "Declares a C function."],
  ["import module", "Imports a standard module, a relative `.zpy` file, or one in `node_modules`."],
  ["export name…", "Exports only these names. Without it, all are exported that do not start with `_`."],
  ["include header", "Makes a C header's names usable."],
  ["link library", "Links a C library, or a `.c`, `.o` or `.a` file."],
  ["let name value…", "Defines a variable, with its type inferred or written as `name:type`."],
  ["def name:type", "Defines a variable as zero, or as a struct's defaults."],
  ["const name value…", "Defines a read-only variable."],
  ["set place value", "Assigns to a variable, a field, an element or `*p`."],
  ..."+ - * / % & | ^ << >>".split(" ").map((operator): [string, string] => [`${operator}= place value`, UPDATE]),
  ["if condition body…", "Runs its whole body if the condition holds. `elif` and `else` follow its `)`."],
  ["elif condition body…", "Continues an `if`."],
  ["else body…", "Runs if nothing before it did, in an `if` or a `match`."],
  ["while condition body…", "Repeats its body while the condition holds."],
  ["each name source body…", "Runs its body for each element of an array, or each number of a `range`."],
  ["range from? to step?", "In an `each`: from `from`, or 0, up to but not including `to`."],
  ["for name first last body…", "Counts with both ends included. `(for i:int start condition step …)` is C's `for`."],
  ["match value arm…", "Runs the first arm, `(pattern statement …)`, that fits the value."],
  ["try body…", "After a fault in its body, runs the `catch` that follows."],
  ["catch problem? body…", "Handles a fault. `problem` has the fields `code`, `message`, `file` and `line`."],
  ["defer body…", "Runs when its block is left, by any path, last first."],
  ["return value?", "Leaves the function."],
  ["break", "Leaves the innermost loop."],
  ["continue", "Starts the innermost loop's next round."],
  ["and a b…", "Whether all hold. It stops at the first that does not."],
  ["or a b…", "Whether any holds. It stops at the first that does."],
  ["not a", "Whether `a` does not hold."],
  ["? condition a b", "`a` or `b`. Only one is evaluated."],
  ["/ a b", "Division, which truncates integers."],
  ["/. a b", "Division that always gives a float."],
  ["** base exponent", "A power."],
  ["= a b", "Whether they are equal. Arrays and structs are compared by their contents."],
  ["cast type value", "Converts a value. Float to integer truncates and saturates."],
  ["sizeof type", "The size of a type or a value, in bytes."],
  ["alloc bytes", "A `void*` to zeroed memory that frees itself."],
  ["new Type field…", "A pointer to a new value, which frees itself."],
  ["array type length", "A new array of zeroes."],
  ["len array", "The number of elements, an `int`. For text, that is of bytes."],
  ["slice array from to", "A view of the elements from `from` up to, but not including, `to`."],
  ["push array value", "Adds an element to the end of the variable or field that it names."],
  ["pop array", "Removes the last element, and gives it."],
  ["concat array…", "A new array of all their elements."],
  ["format format value…", "A new `char[]`, from a `printf` format."],
  ["min a b…", "The least, in the operands' common type."],
  ["max a b…", "The greatest, in the operands' common type."],
  ["clamp x low high", "`(min (max x low) high)`."],
  ["abs x", "The magnitude, in its operand's type."],
  ["error message value…", "Raises the fault `ZPY_ERROR`, with a `printf` format, or raises a caught problem again."],
  ["assert condition", "Raises the fault `ZPY_ERROR` unless the condition holds."],
  ["abort", "Raises the fault `ZPY_ERROR`."],
  ...["exit", "_Exit", "quick_exit"].map((name): [string, string] => [`${name} status`, EXIT]),
];

export const VOCABULARY: ReadonlyMap<string, { parameters: string[]; documentation: string }> = new Map(
  USAGES.map(([usage, documentation]) => {
    const [word, ...parameters] = usage.split(" ");
    return [word, { parameters, documentation }];
  }),
);
