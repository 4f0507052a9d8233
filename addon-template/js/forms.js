// The other ways to make a call: `.async` and `.with`.
import { invokeInBackground } from "./background.js";
import { callWithin, checkLimits, NO_LIMITS } from "./limits.js";

/**
 * @param {AnyFunction} call
 * @param {Signature} signature
 */
export function addFunctionForms(call, signature) {
  /** @type {(plain: AnyFunction, limits: Limits) => AnyFunction} */
  const withAsync = (plain, limits) =>
    Object.assign(plain, {
      async: /** @type {AnyFunction} */ ((...values) => invokeInBackground(signature, values, limits)),
    });
  Object.assign(withAsync(call, NO_LIMITS), {
    /** @param {unknown} options */
    with(options) {
      const limits = checkLimits(signature.name, options);
      return withAsync((...values) => callWithin(signature, limits, () => call(...values)), limits);
    },
  });
}

/**
 * `handle.method.async` would not know its handle, so these come first: `handle.with(options).async.method()`.
 * A field or a method that has either name keeps it.
 * @param {Function} Class
 * @param {[string, Signature][]} methods
 */
export function addMethodForms({ name: className, prototype }, methods) {
  /** @type {(form: (name: string, signature: Signature) => AnyFunction) => Record<string, unknown>} */
  const eachMethod = (form) => Object.fromEntries(methods.map(([name, signature]) => [name, form(name, signature)]));
  /** @type {(handle: unknown, limits: Limits) => object} */
  const inBackground = (handle, limits) =>
    eachMethod(
      (_, signature) =>
        (...values) =>
          invokeInBackground(signature, [handle, ...values], limits),
    );
  /** @type {ThisType<Value> & Record<string, unknown>} */
  const forms = {
    get async() {
      return inBackground(this, NO_LIMITS);
    },
    // A subclass may have a property of this name.
    set async(value) {
      Object.defineProperty(this, "async", { value, writable: true, enumerable: true, configurable: true });
    },
    /** @param {unknown} options */
    with(options) {
      const limits = checkLimits(className, options);
      const limited = eachMethod(
        (name, signature) =>
          (...values) =>
            callWithin(signature, limits, () => this[name](...values)),
      );
      limited.async ??= inBackground(this, limits);
      return limited;
    },
  };
  for (const [key, form] of Object.entries(Object.getOwnPropertyDescriptors(forms)))
    if (!Object.hasOwn(prototype, key)) Object.defineProperty(prototype, key, { ...form, enumerable: false });
}
