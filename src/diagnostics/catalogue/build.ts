import type { Wording } from "../diagnostic.ts";
import type { Span } from "../source.ts";
import { didYouMean } from "./phrases.ts";

/** The ways to get a missing tool. `install` and `zig` are commands; the others are sentences. */
export interface WaysOut {
  reason?: string;
  install?: string;
  zig?: string;
  other?: string;
}

function listWays({ reason, install, zig, other }: WaysOut): string {
  const withZig = zig && `${install ? "Or install" : "Install"} Zig, which builds for every target: ${zig}`;
  const ways = [reason, install && `Install it with: ${install}`, withZig, other].filter(Boolean);
  return ways.join("\n") || "Install it with your system's package manager.";
}

/** Problems with options, tools, the C compiler, the linker and the cache. */
export const buildEntries = {
  unknownOption: (name: string, suggestion: string | undefined, known: readonly string[]): Wording => ({
    message: `unplugin-zippy has no option \`${name}\`.`,
    hint: didYouMean(suggestion) ?? `Its options are ${known.join(", ")}.`,
  }),
  invalidOption: (name: string, expected: string, received: string): Wording => ({
    message: `\`${name}\` must be ${expected}, but it is ${received}.`,
  }),
  unsupportedTarget: (name: string, supported: readonly string[]): Wording => ({
    message: `Zippy cannot build for \`${name}\` here.`,
    hint: `It can build for ${supported.join(", ")}.`,
  }),
  unreadableSource: (file: string, reason: string): Wording => ({
    message: `${file} cannot be read: ${reason}.`,
  }),
  unwritableOutput: (file: string, reason: string): Wording => ({
    message: `${file} cannot be written: ${reason}.`,
  }),

  missingTool: (tool: string, ways: WaysOut): Wording => ({
    message: `${tool} is needed to build Zippy, and it was not found.`,
    hint: listWays(ways),
  }),
  missingChosenCompiler: (variable: string, value: string): Wording => ({
    message: `The environment variable ${variable} names \`${value}\`, which was not found.`,
    hint: `Install it, or unset ${variable} to use the system's compiler.`,
  }),
  missingCrossCompiler: (target: string, program: string | undefined, ways: WaysOut): Wording => ({
    message: program
      ? `Building for ${target} needs Zig or the cross compiler \`${program}\`, and neither was found.`
      : `Building for ${target} here needs Zig, and it was not found.`,
    hint: listWays(ways),
  }),
  toolFailed: (activity: string, output: string): Wording => ({
    message: `The build failed while ${activity}.`,
    hint: output,
  }),
  unwritableCache: (folder: string, reason: string): Wording => ({
    message: `The build cache ${folder} cannot be written: ${reason}.`,
    hint: "Choose another folder with the option cacheDir or the environment variable ZIPPY_CACHE_DIR.",
  }),
  diskFull: (folder: string): Wording => ({
    message: `The disk filled up during a build in ${folder}.`,
    hint: "Free some space there and in the temporary folder, then build again. The build cache is safe to delete.",
  }),

  missingHeader: (span: Span | undefined, header: string): Wording => ({
    message: `The header \`${header}\` was not found.`,
    span,
    hint: "Install the library's development package, or add the header's folder to includeDirs (for zpy: -f -Ifolder).",
  }),
  unknownForeignName: (span: Span, name: string, suggestion: string | undefined, isType: boolean): Wording => ({
    message: `\`${name}\` is not defined here or in any included header.`,
    span,
    hint:
      didYouMean(suggestion) ?? (isType ? `If C calls it \`struct ${name}\`, write \`struct.${name}\`.` : undefined),
  }),
  unknownForeignField: (span: Span, type: string, field: string, suggestion: string | undefined): Wording => ({
    message: `The C type \`${type}\` has no field \`${field}\`.`,
    span,
    hint: didYouMean(suggestion),
  }),
  foreignArgumentCount: (span: Span, amount: string, name: string | undefined): Wording => ({
    message: `This call gives ${name ? `\`${name}\`` : "a C function"} too ${amount} arguments.`,
    span,
    hint: "Compare it with the declaration in the header.",
  }),
  foreignMismatch: (span: Span, reason: string, detail: string | undefined, inHeader?: Span): Wording => ({
    message: `This does not fit what the C header declares: ${reason}.`,
    span,
    notes: inHeader && [{ span: inHeader, label: "the C compiler stopped here" }],
    hint: detail,
  }),
  errorInC: (span: Span, reason: string, use?: Span): Wording => ({
    message: `This C does not compile: ${reason}.`,
    span,
    notes: use && [{ span: use, label: "used here" }],
  }),
  missingLibrary: (span: Span | undefined, name: string): Wording => ({
    message: `The library \`${name}\` was not found.`,
    span,
    hint: "Install its development package, or add -Lfolder to cflags (for zpy: -f -Lfolder).",
  }),
  undefinedSymbol: (span: Span | undefined, name: string): Wording => ({
    message: `Nothing that is linked defines \`${name}\`.`,
    span,
    hint: 'Link the library or the C file that does, as in (link "z") or (link "./helper.c").',
  }),
  duplicateSymbol: (span: Span | undefined, name: string): Wording => ({
    message: `More than one linked file defines \`${name}\`.`,
    span,
    hint: "Rename one of them, or make it static.",
  }),
};
