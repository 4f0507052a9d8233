import type { Wording } from "../diagnostic.ts";

/** Problems that only `zpy` and `zpypkg` meet. */
export const commandEntries = {
  outputIsSource: (file: string): Wording => ({
    message: `The output would overwrite ${file}, which is source.`,
    hint: "Name another file with -o.",
  }),
  noSources: (folder: string): Wording => ({
    message: `There is no .zpy file in ${folder}.`,
  }),
  cannotStart: (program: string, reason: string, noexecFolder?: string): Wording => ({
    message: `${program} cannot be started: ${reason}.`,
    hint:
      noexecFolder &&
      `It was built in ${noexecFolder}, where no program may run, as on a noexec mount. Set TMPDIR to another folder.`,
  }),
  projectExists: (files: readonly string[]): Wording => ({
    message: `This folder already has ${files.join(" and ")}.`,
    hint: "Nothing was written. Start the project in another folder.",
  }),
  noProject: (script: string): Wording => ({
    message: `This folder has no ${script}, so it is not a zpypkg project.`,
    hint: "Start one with `zpypkg init`.",
  }),
};
