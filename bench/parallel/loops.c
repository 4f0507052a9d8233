/* The loops of loops.zpy, with no checks. They are built twice: plainly, which ignores the pragmas, and with OpenMP. */
#include <math.h>
#include <stdint.h>

static inline int steps(double cr, double ci) {
  double zr = 0, zi = 0;
  for (int count = 0; count < 255; count++) {
    if (zr * zr + zi * zi > 4) return count;
    double next = zr * zr - zi * zi + cr;
    zi = 2 * zr * zi + ci;
    zr = next;
  }
  return 255;
}

void mandelbrot(uint8_t *restrict out, int width, int height) {
#pragma omp parallel for schedule(dynamic)
  for (int y = 0; y < height; y++) {
#pragma omp simd
    for (int x = 0; x < width; x++) out[y * width + x] = (uint8_t)steps(3.0 * x / width - 2, 2.0 * y / height - 1);
  }
}

void nbody(const double *x, const double *y, const double *z, const double *mass, double *restrict ax,
           double *restrict ay, double *restrict az, int count) {
#pragma omp parallel for
  for (int i = 0; i < count; i++) {
    double sum_x = 0, sum_y = 0, sum_z = 0;
#pragma omp simd reduction(+ : sum_x, sum_y, sum_z)
    for (int j = 0; j < count; j++) {
      double dx = x[j] - x[i], dy = y[j] - y[i], dz = z[j] - z[i];
      double squared = dx * dx + dy * dy + dz * dz + 0.01;
      double pull = mass[j] / (squared * sqrt(squared));
      sum_x += dx * pull;
      sum_y += dy * pull;
      sum_z += dz * pull;
    }
    ax[i] = sum_x;
    ay[i] = sum_y;
    az[i] = sum_z;
  }
}

void matmul(const float *a, const float *b, float *restrict c, int n) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
#ifdef _OPENMP
    /* gcc does not put an outer loop in lanes, so whoever writes pragmas swaps the loops. */
    for (int j = 0; j < n; j++) c[i * n + j] = 0;
    for (int k = 0; k < n; k++) {
      for (int j = 0; j < n; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
    }
#else
    for (int j = 0; j < n; j++) {
      float sum = 0;
      for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
#endif
  }
}

void blur(const uint8_t *source, uint8_t *restrict out, int width, int height) {
#pragma omp parallel for
  for (int y = 1; y < height - 1; y++) {
#pragma omp simd
    for (int x = 1; x < width - 1; x++) {
      int sum = 0;
      for (int dy = -1; dy <= 1; dy++) {
        for (int dx = -1; dx <= 1; dx++) sum += source[(y + dy) * width + x + dx];
      }
      out[y * width + x] = (uint8_t)(sum / 9);
    }
  }
}

int cosine(const float *query, const float *rows, float *restrict scores, int count, int size) {
  float own = 0;
#pragma omp simd reduction(+ : own)
  for (int i = 0; i < size; i++) own += query[i] * query[i];
#pragma omp parallel for
  for (int row = 0; row < count; row++) {
    float dot = 0, norm = 0;
#pragma omp simd reduction(+ : dot, norm)
    for (int i = 0; i < size; i++) {
      float value = rows[row * size + i];
      dot += value * query[i];
      norm += value * value;
    }
    scores[row] = dot / sqrtf(own * norm);
  }
  int best = 0;
  for (int row = 0; row < count; row++) {
    if (scores[row] > scores[best]) best = row;
  }
  return best;
}

void softmax(const float *logits, float *restrict out, int count, int size) {
#pragma omp parallel for
  for (int row = 0; row < count; row++) {
    const float *from = logits + row * size;
    float *to = out + row * size, most = from[0], total = 0;
#pragma omp simd reduction(max : most)
    for (int i = 0; i < size; i++) most = from[i] > most ? from[i] : most;
#pragma omp simd reduction(+ : total)
    for (int i = 0; i < size; i++) total += to[i] = expf(from[i] - most);
    float scale = 1 / total;
#pragma omp simd
    for (int i = 0; i < size; i++) to[i] *= scale;
  }
}

#define RATE 0.02f
#define VOLATILITY 0.3f

static inline float normal(float d) {
  float k = 1 / (1 + 0.2316419f * fabsf(d));
  float series = 0.31938153f + k * (-0.356563782f + k * (1.781477937f + k * (-1.821255978f + k * 1.330274429f)));
  float tail = 0.39894228f * expf(-0.5f * d * d) * k * series;
  return d > 0 ? 1 - tail : tail;
}

void blackscholes(const float *spot, const float *strike, const float *years, float *restrict price, int count) {
#pragma omp parallel for simd
  for (int i = 0; i < count; i++) {
    float spread = VOLATILITY * sqrtf(years[i]);
    float drift = (RATE + 0.5f * VOLATILITY * VOLATILITY) * years[i];
    float d = (logf(spot[i] / strike[i]) + drift) / spread;
    float discounted = strike[i] * expf(-RATE * years[i]);
    price[i] = spot[i] * normal(d) - discounted * normal(d - spread);
  }
}
