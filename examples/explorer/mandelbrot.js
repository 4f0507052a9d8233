// mandelbrot.zpy, line for line.
export function draw(pixels, width, left, top, size, palette) {
  const limit = palette.length - 1;
  for (let y = 0; y < pixels.length / width; y++) {
    for (let x = 0; x < width; x++) pixels[y * width + x] = palette[stepsOf(left + x * size, top + y * size, limit)];
  }
}

function stepsOf(cr, ci, limit) {
  let zr = 0;
  let zi = 0;
  let steps = 0;
  while (steps < limit && zr * zr + zi * zi <= 4) {
    const next = zr * zr - zi * zi + cr;
    zi = 2 * zr * zi + ci;
    zr = next;
    steps++;
  }
  return steps;
}
