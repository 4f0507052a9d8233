import { existsSync } from "node:fs";
import { resolve, sep } from "node:path";
import type { ViteDevServer } from "vite";
import { renderDiagnostics } from "../../diagnostics/render.ts";
import { isCurrent, readStamped, type Stamp } from "../../driver/cache/stamps.ts";
import type { Loaded, Project } from "../project.ts";
import { toLog } from "./rollup.ts";

interface HotModule {
  last?: Loaded;
  building?: { result: Promise<Loaded>; controller: AbortController };
}

/** Vite's watcher drops a change that comes within 50 ms of the one before. */
const SECOND_LOOK_MS = 80;

/**
 * Keeps a dev server's Zippy modules current. A change to anything that a module is made from is passed on as a change
 * to its `.zpy` file. So Vite and Vitest invalidate as for any edit, even if the module has never loaded.
 */
export class HotModules {
  readonly #project: Project;
  readonly #server: ViteDevServer;
  readonly #shown: Map<string, string>;
  readonly #modules = new Map<string, HotModule>();
  readonly #secondLooks = new Map<string, NodeJS.Timeout>();

  /** `shown` has the errors shown for each file's last save. A server's native and WebAssembly sides share it. */
  constructor(project: Project, server: ViteDevServer, shown: Map<string, string>) {
    this.#shown = shown;
    this.#project = project;
    this.#server = server;
    for (const event of ["change", "add", "unlink"] as const) {
      server.watcher.on(event, (path) => this.#onEvent(event, resolve(path)));
    }
  }

  /** Waits for the newest build, however often the one under way is replaced. */
  async load(id: string): Promise<Loaded> {
    const file = resolve(id);
    const module = this.#modules.get(file) ?? {};
    this.#modules.set(file, module);
    for (;;) {
      const { result, controller } = module.building ?? this.#start(file, module);
      await Promise.allSettled([result]);
      if (!controller.signal.aborted) return result;
    }
  }

  #start(file: string, module: HotModule): NonNullable<HotModule["building"]> {
    module.building?.controller.abort();
    const controller = new AbortController();
    const result = this.#project
      .load(file, controller.signal)
      .then((loaded) => {
        controller.signal.throwIfAborted();
        const outside = loaded.files.filter((path) => !path.startsWith(this.#project.settings.root + sep));
        if (outside.length > 0) this.#server.watcher.add(outside);
        module.last = loaded;
        return loaded;
      })
      .finally(() => {
        if (!controller.signal.aborted) module.building = undefined;
      });
    module.building = { result, controller };
    return module.building;
  }

  #onEvent(event: "change" | "add" | "unlink", path: string): void {
    const users = [...this.#modules].filter(([file, { last }]) => file !== path && last && this.#dependsOn(last, path));
    const module = this.#modules.get(path);
    if (module || users.length > 0) this.#lookAgainSoon(path);
    for (const [file] of users) this.#announce(file);
    // An editor that saves by rename may leave a gap, after which Vite sees only a new file.
    if (module && event === "add") this.#announce(path);
    if (module && event === "change") this.#rebuild(path, module);

    // Vite would go on serving code that names an addon in a cache that has been deleted.
    for (const [file, { last, building }] of this.#modules) {
      if (!building && last?.built?.addons.some((addon) => !existsSync(addon.path))) this.#announce(file);
    }
  }

  /** A build's inputs also name the files that it looked for and did not find. */
  #dependsOn({ files, built }: Loaded, path: string): boolean {
    const isSought = (input: Stamp): boolean => input.digest === null && this.#project.absolute(input.path) === path;
    return files.includes(path) || (built?.inputs.some(isSought) ?? false);
  }

  #announce(file: string): void {
    this.#server.watcher.emit("change", file);
  }

  #lookAgainSoon(path: string): void {
    clearTimeout(this.#secondLooks.get(path));
    const { stamp } = readStamped(path);
    const look = (): void => {
      if (!isCurrent(stamp)) this.#announce(path);
    };
    this.#secondLooks.set(path, setTimeout(look, SECOND_LOOK_MS).unref());
  }

  /** Builds ahead of the next request, and shows errors without waiting for one. */
  #rebuild(file: string, module: HotModule): void {
    const { ws, config } = this.#server;
    const wasBroken = module.last && !module.last.built;
    this.#shown.delete(file);
    this.#start(file, module).result.then(
      ({ built, diagnostics }) => {
        if (built) {
          // Only a reload clears the overlay, and no page imports a server's module.
          if (wasBroken) ws.send({ type: "full-reload" });
          return;
        }
        const text = renderDiagnostics(diagnostics);
        if (this.#shown.get(file) !== text) config.logger.error(text, { timestamp: true });
        this.#shown.set(file, text);
        ws.send({ type: "error", err: { ...toLog(this.#project, file, diagnostics), stack: "", plugin: "zippy" } });
      },
      // Cancelled; or a fault, which the next request meets again and reports.
      () => undefined,
    );
  }
}
