// Arguments for the functions of `math`: spread over every exponent, and crowded where each function is hardest.
import { fileURLToPath } from "node:url";
import { buildModule, moduleCode, resolveSettings } from "../../../dist/driver/index.js";

export const NAMES = ["exp", "log", "pow", "sin", "cos", "tanh"];
export const ARRAYS = { 32: Float32Array, 64: Float64Array };

/** Builds a `.zpy` file of this folder, and gives its ES module's code. */
export async function codeOf(name, options) {
  const root = fileURLToPath(new URL(".", import.meta.url));
  return moduleCode(await buildModule(root + name, resolveSettings(root, { dts: false, ...options })));
}

export const importCode = (code) => import(`data:text/javascript,${encodeURIComponent(code)}`);

const LIMITS = {
  32: { least: -149, normal: -126, most: 128, digits: 24 },
  64: { least: -1074, normal: -1022, most: 1024, digits: 53 },
};

/** The numbers that lie nearest to a multiple of π/2: of all doubles, of those below 2^20, and of all floats. */
const NEAREST_TO_QUARTER_TURNS = [6381956970095103 * 2 ** 797, 45.553093477052, 16367173 * 2 ** 72, 252.89820861816406];

export function specialValues(width) {
  const { least, normal, most, digits } = LIMITS[width];
  const largest = 2 ** (most - 1) * (2 - 2 ** (1 - digits));
  const wholes = [1, 2, 3, 2 ** 20, 2 ** (digits - 1) - 0.5, 2 ** (digits - 1) + 1, 2 ** digits - 1, 2 ** digits + 2];
  const sizes = [0, 2 ** least, 2 ** normal, 0.5, 1 - 2 ** -digits, 1.5, largest, Infinity, ...wholes];
  return [...sizes, ...NEAREST_TO_QUARTER_TURNS].flatMap((size) => [size, -size]).concat(Number.NaN);
}

function makersOf(width, fraction) {
  const { least, normal, most, digits } = LIMITS[width];
  const between = (low, high) => low + fraction() * (high - low);
  const signed = (size) => (fraction() < 0.5 ? -size : size);
  const sized = (low, high) => between(1, 2) * 2 ** Math.floor(between(low, high));
  const near = (centre) => centre * (1 + signed(sized(-digits - 1, -2)));
  const any = () => signed(sized(least, most));
  const exponent = () => between(least - 2, most + 1);
  const raisedAnywhere = (x) => [x, exponent() / Math.log2(Math.abs(x))];
  const angles = [
    any,
    () => between(-7, 7),
    () => signed(sized(-30, 22)),
    () => signed(Math.round(sized(0, 22)) * (Math.PI / 2)),
    () => near(Math.round(sized(0, 22)) * (Math.PI / 4)),
  ];
  return {
    exp: [
      any,
      () => exponent() * Math.LN2,
      () => signed(sized(-digits, 2)),
      () => near([least, normal, most][Math.floor(between(0, 3))] * Math.LN2),
    ],
    log: [any, () => between(0, 8), () => near(1), () => near(Math.SQRT2 * 2 ** Math.floor(between(-3, 3)))],
    pow: [
      () => [any(), any()],
      () => [between(0, 10), between(-10, 10)],
      () => [between(-10, 0), Math.round(between(-40, 40))],
      () => raisedAnywhere(sized(least, most)),
      () => raisedAnywhere(near(1)),
      () => raisedAnywhere(near(fraction() < 0.5 ? Math.SQRT2 : Math.SQRT1_2)),
    ],
    sin: angles,
    cos: angles,
    tanh: [any, () => between(-1, 1), () => between(-22, 22), () => near(0.625)],
  };
}

/** Every pair of special values, and then `count` arguments, which are the same for the same seed. */
export function sample(name, width, count, seed = 1) {
  let state = seed;
  const word = () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state;
  };
  const makers = makersOf(width, () => ((word() >>> 6) * 2 ** 27 + (word() >>> 5)) / 2 ** 53)[name];
  const specials = specialValues(width);
  const pairs = specials.flatMap((x) => specials.map((y) => [x, y]));
  const [xs, ys] = [0, 1].map(() => new ARRAYS[width](pairs.length + count));
  for (let i = 0; i < xs.length; i++) {
    const made = pairs[i] ?? makers[i % makers.length]();
    if (typeof made === "number") xs[i] = made;
    else [xs[i], ys[i]] = made;
  }
  return { xs, ys };
}
