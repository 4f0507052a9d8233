import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createServer } from "vite";
import zippy from "../dist/plugin/vite.js";

/** A small module with recursion and a loop. `version()` tells one edit from another. */
export const smallModule = (version) => `(defun fib int n:int)
	(if (< n 2))
		(return n)
	(endif)
	(return (+ (fib (- n 1)) (fib (- n 2))))
(endfun)

(defun sum int n:int)
	(let total:int 0)
	(for i 1 n)
		(set total (+ total (* i i)))
	(endfor)
	(return total)
(endfun)

(defun version int)
	(return ${version})
(endfun)
`;

/** A Vite dev server in `root`. `save` edits the module, and resolves to its exports once an importer sees the edit. */
export async function startDevServer(root, options = {}) {
  const file = join(root, "small.zpy");
  writeFileSync(file, smallModule(0));
  writeFileSync(join(root, "entry.js"), 'export * from "./small.zpy";');
  const server = await createServer({
    root,
    configFile: false,
    logLevel: "error",
    server: { middlewareMode: true, ws: false },
    plugins: [zippy({ cacheDir: "node_modules/.cache/zippy", ...options })],
  });
  await server.ssrLoadModule("/entry.js");
  return {
    async save(version) {
      writeFileSync(file, smallModule(version));
      for (const deadline = Date.now() + 30_000; Date.now() < deadline; ) {
        const exports = await server.ssrLoadModule("/entry.js");
        if (exports.version?.() === version) return exports;
        await new Promise((resolve) => setTimeout(resolve, 2));
      }
      throw new Error(`The dev server never served edit ${version}.`);
    },
    close: () => server.close(),
  };
}
