// Loaded into the language server: on a signal it collects garbage, and logs to the client what the heap then holds.
process.on("SIGUSR2", () => {
  globalThis.gc();
  const params = { type: 4, message: String(process.memoryUsage().heapUsed) };
  const body = JSON.stringify({ jsonrpc: "2.0", method: "window/logMessage", params });
  process.stdout.write(`Content-Length: ${body.length}\r\n\r\n${body}`);
});
