type Imports = Record<string, Record<string, (...values: unknown[]) => unknown>>;

declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<object>;
  instantiate(module: object, imports: Imports): Promise<object>;
  Module: { imports(module: object): { module: string; name: string }[] };
};

/**
 * Compiles and instantiates off the page's thread. The real imports do not exist yet, so the instance gets stand-ins,
 * and the result is a function that takes the real ones and gives the instance.
 */
export async function instantiateEarly(bytes: Uint8Array): Promise<(imports: Imports) => object> {
  const compiled = await WebAssembly.compile(bytes);
  const standIns: Imports = {};
  let real: Imports;
  for (const { module, name } of WebAssembly.Module.imports(compiled)) {
    standIns[module] ??= {};
    standIns[module][name] = (...values) => real[module][name](...values);
  }
  const instance = await WebAssembly.instantiate(compiled, standIns);
  return (imports) => {
    real = imports;
    return instance;
  };
}
