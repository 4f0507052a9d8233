import { type Command, Option } from "commander";

export function addLsp(program: Command): void {
  program
    .command("lsp")
    .description("run the language server, on standard input and output")
    // Some clients pass these unasked. The server's library reads the second itself.
    .addOption(new Option("--stdio").hideHelp())
    .addOption(new Option("--clientProcessId <pid>").hideHelp())
    .action(async () => {
      const { createConnection } = await import("vscode-languageserver/node");
      const { serve } = await import("../../editor/server.ts");
      serve(createConnection(process.stdin, process.stdout));
    });
}
