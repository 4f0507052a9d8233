import { sharedCache } from "./projects.js";

const extension = (format) => (format === "esm" ? "mjs" : "cjs");

async function plugin(name, options) {
  const { default: zippy } = await import(`../../dist/plugin/${name}.js`);
  return zippy({ cacheDir: sharedCache, ...options });
}

const rollupOutput = (format) => ({
  format,
  entryFileNames: `bin/main.${extension(format)}`,
  chunkFileNames: `chunks/deep/[name]-[hash].${extension(format)}`,
});

async function webpackConfig(name, project, { format = "esm", options, ...overrides }) {
  return {
    mode: "production",
    optimization: { minimize: name !== "webpack" || process.env.CI === "true" },
    target: "node",
    context: project.root,
    entry: "./main.js",
    experiments: name === "webpack" ? { outputModule: format === "esm" } : {},
    output: {
      path: project.path("out"),
      module: format === "esm",
      filename: `bin/main.${extension(format)}`,
      chunkFilename: `chunks/deep/[id].${extension(format)}`,
    },
    plugins: [await plugin(name, options)],
    ...overrides,
  };
}

/**
 * Each bundler's configuration for a project's main.js, with the entry at out/bin/main.mjs (or .cjs) and the chunks at
 * another depth. `options` go to the plugin, and the rest to the bundler. The output is minified where it can be, but by
 * webpack only in CI, since that takes it seconds.
 */
export const configs = {
  rollup: async (project, { format = "esm", options } = {}) => ({
    input: project.path("main.js"),
    plugins: [await plugin("rollup", options)],
    output: { dir: project.path("out"), ...rollupOutput(format) },
  }),
  rolldown: async (project, { format = "esm", options, ...overrides } = {}) => ({
    cwd: project.root,
    input: "main.js",
    plugins: [await plugin("rolldown", options)],
    output: { dir: project.path("out"), minify: true, ...rollupOutput(format) },
    ...overrides,
  }),
  vite: async (project, { format = "esm", options, ...overrides } = {}) => ({
    root: project.root,
    configFile: false,
    logLevel: "silent",
    plugins: [await plugin("vite", options)],
    build: {
      ssr: "main.js",
      outDir: "out",
      minify: true,
      rollupOptions: { output: rollupOutput(format) },
      ...overrides,
    },
  }),
  esbuild: async (project, { format = "esm", options, ...overrides } = {}) => ({
    absWorkingDir: project.root,
    entryPoints: ["main.js"],
    bundle: true,
    minify: true,
    platform: "node",
    format,
    splitting: format === "esm",
    outdir: "out",
    entryNames: "bin/[name]",
    chunkNames: "chunks/deep/[name]-[hash]",
    outExtension: { ".js": `.${extension(format)}` },
    logLevel: "silent",
    plugins: [await plugin("esbuild", options)],
    ...overrides,
  }),
  webpack: (project, settings = {}) => webpackConfig("webpack", project, settings),
  rspack: (project, settings = {}) => webpackConfig("rspack", project, settings),
};

async function buildLikeRollup(start, config) {
  const bundle = await start(config);
  try {
    return await bundle.write(config.output);
  } finally {
    await bundle.close();
  }
}

function buildLikeWebpack(start, config) {
  return new Promise((resolve, reject) => {
    start(config, (failure, stats) => {
      const errors = failure ? [failure] : stats.toJson({ all: false, errors: true }).errors;
      if (errors.length === 0) resolve(stats);
      else reject(Object.assign(new Error(errors.map(({ message }) => message).join("\n")), { errors }));
    });
  });
}

export const runners = {
  rollup: async (config) => buildLikeRollup((await import("rollup")).rollup, config),
  rolldown: async (config) => buildLikeRollup((await import("rolldown")).rolldown, config),
  vite: async (config) => (await import("vite")).build(config),
  esbuild: async (config) => (await import("esbuild")).build(config),
  webpack: async (config) => buildLikeWebpack((await import("webpack")).default, config),
  rspack: async (config) => buildLikeWebpack((await import("@rspack/core")).rspack, config),
};

export async function bundle(name, project, settings) {
  return runners[name](await configs[name](project, settings));
}
