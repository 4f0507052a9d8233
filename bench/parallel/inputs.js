// What each loop is given. `error` is how far a result may lie from plain C's, and `strays` what share may lie further.

let state = 1;

function random(Kind, length, least, most) {
  const values = new Kind(length);
  for (let i = 0; i < length; i++) {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    values[i] = least + (state / 2 ** 32) * (most - least);
  }
  return values;
}

const several = (length, make) => Array.from({ length }, make);

export const inputs = {
  mandelbrot: {
    title: "Mandelbrot, 800 × 600",
    arguments: () => [new Uint8Array(800 * 600), 800, 600],
    error: 0,
    // Fused arithmetic changes a few points at the set's edge.
    strays: 0.001,
  },
  nbody: {
    title: "n-body, 4,096 doubles",
    arguments: () => [
      ...several(4, () => random(Float64Array, 4096, 0, 10)),
      ...several(3, () => new Float64Array(4096)),
      4096,
    ],
    error: 1e-9,
  },
  matmul: {
    title: "Matrix multiply, 400² floats",
    arguments: () => [...several(2, () => random(Float32Array, 400 ** 2, -1, 1)), new Float32Array(400 ** 2), 400],
    error: 1e-4,
  },
  blur: {
    title: "Blur, 1920 × 1080 bytes",
    arguments: () => [random(Uint8Array, 1920 * 1080, 0, 256), new Uint8Array(1920 * 1080), 1920, 1080],
    error: 0,
    isMemoryBound: true,
  },
  cosine: {
    title: "Cosine search, 2,000 × 768 floats",
    arguments: () => [
      random(Float32Array, 768, -1, 1),
      random(Float32Array, 2000 * 768, -1, 1),
      new Float32Array(2000),
      2000,
      768,
    ],
    error: 1e-5,
    isMemoryBound: true,
  },
  softmax: {
    title: "Softmax, 1,000 × 1,000 floats",
    arguments: () => [random(Float32Array, 1000 ** 2, -10, 10), new Float32Array(1000 ** 2), 1000, 1000],
    error: 1e-7,
  },
  blackscholes: {
    title: "Black-Scholes, 500,000 floats",
    arguments: () => [
      random(Float32Array, 500_000, 5, 30),
      random(Float32Array, 500_000, 1, 100),
      random(Float32Array, 500_000, 0.25, 10),
      new Float32Array(500_000),
      500_000,
    ],
    error: 1e-4,
  },
};

export const smallArguments = (length) => [random(Float32Array, length, -1, 1), new Float32Array(length), 10_000];
