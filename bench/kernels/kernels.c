/* The kernels as a hand-written Node-API addon, with no checks. */
#include <math.h>
#include <node_api.h>
#include <stdint.h>
#include <stdlib.h>

static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

static int sieve(uint8_t *is_prime, int n) {
  for (int i = 0; i < n; i++) is_prime[i] = i >= 2;
  for (int i = 2; i * i < n; i++) {
    if (is_prime[i]) {
      for (int j = i * i; j < n; j += i) is_prime[j] = 0;
    }
  }
  int count = 0;
  for (int i = 0; i < n; i++) count += is_prime[i];
  return count;
}

static double nbody(const double *start, double *b, int n, int steps) {
  for (int i = 0; i < n; i++) b[i] = start[i];
  for (int step = 0; step < steps; step++) {
    for (int i = 0; i < n; i += 7) {
      for (int j = i + 7; j < n; j += 7) {
        double dx = b[i] - b[j], dy = b[i + 1] - b[j + 1], dz = b[i + 2] - b[j + 2];
        double squared = dx * dx + dy * dy + dz * dz;
        double pull = 0.01 / (squared * sqrt(squared));
        double on_first = b[j + 6] * pull, on_second = b[i + 6] * pull;
        b[i + 3] -= dx * on_first;
        b[i + 4] -= dy * on_first;
        b[i + 5] -= dz * on_first;
        b[j + 3] += dx * on_second;
        b[j + 4] += dy * on_second;
        b[j + 5] += dz * on_second;
      }
    }
    for (int i = 0; i < n; i += 7) {
      b[i] += 0.01 * b[i + 3];
      b[i + 1] += 0.01 * b[i + 4];
      b[i + 2] += 0.01 * b[i + 5];
    }
  }
  return b[0];
}

static void mandelbrot(uint8_t *out, int width, int height) {
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      double cr = 3.0 * x / width - 2.0, ci = 2.0 * y / height - 1.0, zr = 0, zi = 0;
      int count = 0;
      while (count < 255 && zr * zr + zi * zi <= 4.0) {
        double next = zr * zr - zi * zi + cr;
        zi = 2.0 * zr * zi + ci;
        zr = next;
        count++;
      }
      out[y * width + x] = (uint8_t)count;
    }
  }
}

static void matmul(const double *a, const double *b, double *c, int n) {
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) c[i * n + j] = 0;
    for (int k = 0; k < n; k++) {
      double factor = a[i * n + k];
      for (int j = 0; j < n; j++) c[i * n + j] += factor * b[k * n + j];
    }
  }
}

static void blur(const uint8_t *source, uint8_t *out, int width, int height) {
  for (int y = 1; y < height - 1; y++) {
    for (int x = 1; x < width - 1; x++) {
      int sum = 0;
      for (int dy = -1; dy <= 1; dy++) {
        for (int dx = -1; dx <= 1; dx++) sum += source[(y + dy) * width + x + dx];
      }
      out[y * width + x] = (uint8_t)(sum / 9);
    }
  }
}

static int dot(const int32_t *a, const int32_t *b, int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) sum += a[i] * b[i];
  return sum;
}

static int least(int a, int b) { return a < b ? a : b; }

static int levenshtein(const uint8_t *a, int m, const uint8_t *b, int n) {
  int *previous = malloc((n + 1) * sizeof(int)), *current = malloc((n + 1) * sizeof(int));
  for (int j = 0; j <= n; j++) previous[j] = j;
  for (int i = 1; i <= m; i++) {
    current[0] = i;
    for (int j = 1; j <= n; j++) {
      int replaced = previous[j - 1] + (a[i - 1] != b[j - 1]);
      current[j] = least(least(previous[j] + 1, replaced), current[j - 1] + 1);
    }
    int *spare = previous;
    previous = current;
    current = spare;
  }
  int distance = previous[n];
  free(previous);
  free(current);
  return distance;
}

static uint32_t hash(const uint8_t *bytes, int n) {
  uint32_t h = 2166136261u;
  for (int i = 0; i < n; i++) h = (h ^ bytes[i]) * 16777619u;
  return h;
}

static void quicksort(int32_t *xs, int low, int high) {
  if (low >= high) return;
  int pivot = xs[high], next = low;
  for (int i = low; i < high; i++) {
    int x = xs[i];
    if (x < pivot) {
      xs[i] = xs[next];
      xs[next++] = x;
    }
  }
  xs[high] = xs[next];
  xs[next] = pivot;
  quicksort(xs, low, next - 1);
  quicksort(xs, next + 1, high);
}

static void sort(const int32_t *source, int32_t *out, int n) {
  for (int i = 0; i < n; i++) out[i] = source[i];
  quicksort(out, 0, n - 1);
}

typedef struct Tree {
  struct Tree *left, *right;
} Tree;

static Tree *grow(int depth) {
  Tree *tree = malloc(sizeof *tree);
  tree->left = depth > 0 ? grow(depth - 1) : NULL;
  tree->right = depth > 0 ? grow(depth - 1) : NULL;
  return tree;
}

static int count(const Tree *tree) { return tree->left ? 1 + count(tree->left) + count(tree->right) : 1; }

static void fell(Tree *tree) {
  if (tree->left) {
    fell(tree->left);
    fell(tree->right);
  }
  free(tree);
}

static int trees(int depth, int rounds) {
  int total = 0;
  for (int round = 0; round < rounds; round++) {
    Tree *tree = grow(depth);
    total += count(tree);
    fell(tree);
  }
  return total;
}

/* An argument is a typed array, whose length is `n`, or the integer `n`. */
typedef struct {
  void *data;
  int n;
} Argument;

static void read_arguments(napi_env env, napi_callback_info info, const char *kinds, Argument *out) {
  napi_value values[4];
  size_t total = 4, length;
  napi_get_cb_info(env, info, &total, values, NULL, NULL);
  for (int i = 0; kinds[i]; i++) {
    if (kinds[i] == 'i') napi_get_value_int32(env, values[i], &out[i].n);
    else if (napi_get_typedarray_info(env, values[i], NULL, &length, &out[i].data, NULL, NULL) == napi_ok)
      out[i].n = (int)length;
  }
}

#define KERNELS(X)                                                        \
  X(fib, "i", fib(a[0].n))                                                \
  X(sieve, "a", sieve(a[0].data, a[0].n))                                 \
  X(nbody, "aai", nbody(a[0].data, a[1].data, a[0].n, a[2].n))            \
  X(mandelbrot, "aii", (mandelbrot(a[0].data, a[1].n, a[2].n), 0))        \
  X(matmul, "aaai", (matmul(a[0].data, a[1].data, a[2].data, a[3].n), 0)) \
  X(blur, "aaii", (blur(a[0].data, a[1].data, a[2].n, a[3].n), 0))        \
  X(dot, "aa", dot(a[0].data, a[1].data, a[0].n))                         \
  X(levenshtein, "aa", levenshtein(a[0].data, a[0].n, a[1].data, a[1].n)) \
  X(hash, "a", hash(a[0].data, a[0].n))                                   \
  X(sort, "aa", (sort(a[0].data, a[1].data, a[0].n), 0))                  \
  X(trees, "ii", trees(a[0].n, a[1].n))

#define BIND(name, kinds, call)                                          \
  static napi_value bind_##name(napi_env env, napi_callback_info info) { \
    Argument a[4];                                                       \
    napi_value result;                                                   \
    read_arguments(env, info, kinds, a);                                 \
    napi_create_double(env, call, &result);                              \
    return result;                                                       \
  }
KERNELS(BIND)

NAPI_MODULE_INIT() {
#define DESCRIBE(name, kinds, call) {#name, NULL, bind_##name, NULL, NULL, NULL, napi_enumerable, NULL},
  napi_property_descriptor functions[] = {KERNELS(DESCRIBE)};
  napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}
