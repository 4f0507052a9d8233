import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    // Much of a test is waiting, so vitest should not keep a core to itself.
    maxWorkers: Math.max(3, availableParallelism()),
    // A worker goes on to the next file with the compiler loaded and warm.
    isolate: false,
    setupFiles: ["test/support/setup.js"],
    // Reading extra certificates slows each of the many starts of Node, and only installing a package needs them.
    env: { NODE_EXTRA_CA_CERTS: "", CERTIFICATES_FOR_INSTALLS: process.env.NODE_EXTRA_CA_CERTS ?? "" },
    // The built package is loaded as users load it, which is also quicker.
    server: { deps: { external: [/\/dist\//] } },
    // Tests run real compilers, which are slow on a busy machine.
    testTimeout: 360_000,
    hookTimeout: 360_000,
  },
});
