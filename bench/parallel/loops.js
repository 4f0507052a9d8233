// The loops of loops.zpy. They compute in doubles throughout, which is what V8 does fastest.

function steps(cr, ci) {
  let zr = 0;
  let zi = 0;
  for (let count = 0; count < 255; count++) {
    if (zr * zr + zi * zi > 4) return count;
    const next = zr * zr - zi * zi + cr;
    zi = 2 * zr * zi + ci;
    zr = next;
  }
  return 255;
}

export function mandelbrot(out, width, height) {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) out[y * width + x] = steps((3 * x) / width - 2, (2 * y) / height - 1);
  }
}

export function nbody(x, y, z, mass, ax, ay, az, count) {
  for (let i = 0; i < count; i++) {
    const ownX = x[i];
    const ownY = y[i];
    const ownZ = z[i];
    let sumX = 0;
    let sumY = 0;
    let sumZ = 0;
    for (let j = 0; j < count; j++) {
      const dx = x[j] - ownX;
      const dy = y[j] - ownY;
      const dz = z[j] - ownZ;
      const squared = dx * dx + dy * dy + dz * dz + 0.01;
      const pull = mass[j] / (squared * Math.sqrt(squared));
      sumX += dx * pull;
      sumY += dy * pull;
      sumZ += dz * pull;
    }
    ax[i] = sumX;
    ay[i] = sumY;
    az[i] = sumZ;
  }
}

export function matmul(a, b, c, n) {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
  }
}

export function blur(source, out, width, height) {
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1; x < width - 1; x++) {
      let sum = 0;
      for (let at = (y - 1) * width + x, rows = 0; rows < 3; rows++, at += width)
        sum += source[at - 1] + source[at] + source[at + 1];
      out[y * width + x] = (sum / 9) | 0;
    }
  }
}

export function cosine(query, rows, scores, count, size) {
  let own = 0;
  for (let i = 0; i < size; i++) own += query[i] * query[i];
  for (let row = 0; row < count; row++) {
    let dot = 0;
    let norm = 0;
    for (let i = 0; i < size; i++) {
      const value = rows[row * size + i];
      dot += value * query[i];
      norm += value * value;
    }
    scores[row] = dot / Math.sqrt(own * norm);
  }
  return indexOfBest(scores);
}

export function indexOfBest(scores) {
  let best = 0;
  for (let row = 0; row < scores.length; row++) if (scores[row] > scores[best]) best = row;
  return best;
}

export function softmax(logits, out, count, size) {
  for (let start = 0; start < count * size; start += size) {
    let most = -Infinity;
    for (let i = start; i < start + size; i++) if (logits[i] > most) most = logits[i];
    let total = 0;
    for (let i = start; i < start + size; i++) {
      const weight = Math.exp(logits[i] - most);
      out[i] = weight;
      total += weight;
    }
    const scale = 1 / total;
    for (let i = start; i < start + size; i++) out[i] *= scale;
  }
}

const RATE = 0.02;
const VOLATILITY = 0.3;

function normal(d) {
  const k = 1 / (1 + 0.2316419 * Math.abs(d));
  const series = 0.31938153 + k * (-0.356563782 + k * (1.781477937 + k * (-1.821255978 + k * 1.330274429)));
  const tail = 0.39894228 * Math.exp(-0.5 * d * d) * k * series;
  return d > 0 ? 1 - tail : tail;
}

export function blackscholes(spot, strike, years, price, count) {
  for (let i = 0; i < count; i++) {
    const spread = VOLATILITY * Math.sqrt(years[i]);
    const drift = (RATE + 0.5 * VOLATILITY * VOLATILITY) * years[i];
    const d = (Math.log(spot[i] / strike[i]) + drift) / spread;
    const discounted = strike[i] * Math.exp(-RATE * years[i]);
    price[i] = spot[i] * normal(d) - discounted * normal(d - spread);
  }
}
