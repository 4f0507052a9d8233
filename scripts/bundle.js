// Loading a few hundred files takes Node longer than compiling a small module. So what starts with every process, the
// `zpy` command and the two halves of the loader, is bundled into dist/bundles. All else uses the files as `tsc` wrote them.
import { readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { build, transform } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));

/** Each file goes on finding others from its own place in dist/. `bundleUrl` is an expression. */
const keepingUrls = (bundleUrl) => ({
  name: "keeping-urls",
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const source = readFileSync(path, "utf8");
      if (!source.includes("import.meta.url")) return undefined;
      const { code } = await transform(source, { loader: "ts", define: { "import.meta.url": "ownUrl" } });
      const place = relative(join(root, "src"), path).replaceAll("\\", "/").replace(/\.ts$/, ".js");
      return { contents: `const ownUrl = new URL("../${place}", ${bundleUrl}).href;\n${code}` };
    });
  },
});

const shared = { absWorkingDir: root, outdir: "dist/bundles", bundle: true, platform: "node", packages: "external" };

await build({
  ...shared,
  entryPoints: { zpy: "src/cli/zpy.ts", build: "src/plugin/loader/build.ts" },
  format: "esm",
  splitting: true,
  plugins: [keepingUrls("import.meta.url")],
});
writeFileSync(join(root, "dist/cli/zpy.js"), '#!/usr/bin/env node\nimport "../bundles/zpy.js";\n');
writeFileSync(join(root, "dist/plugin/loader/build.js"), 'export * from "../../bundles/build.js";\n');

// A cached import needs only this. It is CommonJS, since an `import` of one of Node's modules loads its lazy parts too.
await build({
  ...shared,
  entryPoints: ["src/plugin/loader/load.ts"],
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  plugins: [keepingUrls('require("node:url").pathToFileURL(__filename)')],
});
