// A cached import runs little code, from some twenty files, and loading each costs more than running them all. So the
// loader takes them as one. It is CommonJS, since an `import` of one of Node's modules loads all its lazy parts too.
import { readFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { build, transformSync } from "esbuild";

const entry = fileURLToPath(new URL("../dist/plugin/loader/load.js", import.meta.url));

/** Each file goes on finding others from its own place. */
const keepUrls = {
  name: "keep-urls",
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const way = JSON.stringify(relative(dirname(entry), path).replaceAll("\\", "/"));
      const url = `new URL(${way}, require("node:url").pathToFileURL(__filename)).href`;
      const { code } = transformSync(readFileSync(path, "utf8"), { define: { "import.meta.url": "ownUrl" } });
      return { contents: code.includes("ownUrl") ? `const ownUrl = ${url};\n${code}` : code };
    });
  },
};

await build({
  entryPoints: [entry],
  outfile: entry.replace(/\.js$/, ".cjs"),
  bundle: true,
  platform: "node",
  format: "cjs",
  plugins: [keepUrls],
});
