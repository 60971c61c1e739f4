// Hand-written gradients of the three kernels: a yardstick for the benchmark, and no part of the product.
// Each takes its sizes, its active inputs end to end, and its passive data. The caller keeps `work` between calls.
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined __x86_64__ && defined __GLIBC__ && !defined __clang__
// glibc's vector exp, which its header offers only under -ffast-math.
__attribute__((simd("notinbranch"))) double exp(double);
#endif

enum { LINE = 8 };

/** The next start of a cache line. `work` has room for this beyond the sizes given below. */
static inline double *aligned(double *work) { return work + -((uintptr_t)work / sizeof *work) % LINE; }

// RK4. The four stage states of every step are kept where they are computed, so nothing is copied or recomputed.
// Each has two ghost values at either end, which close the ring.

static const double FORCING = 8, DT = 0.01;

static inline void close_ring(int n, double *x) { x[-2] = x[n - 2], x[-1] = x[n - 1], x[n] = x[0], x[n + 1] = x[1]; }

static inline double tendency(const double *x, int i) { return (x[i + 1] - x[i - 2]) * x[i - 1] - x[i] + FORCING; }

/** Element i of the transposed Jacobian of the tendency at x, times a. */
static inline double tendency_adjoint(const double *x, const double *a, int i) {
  return a[i - 1] * x[i - 2] - a[i + 2] * x[i + 1] + a[i + 1] * (x[i + 2] - x[i - 1]) - a[i];
}

/** `work` holds (4 steps + 5) (n + LINE) values. */
void rk4(const int *sizes, const double *initial, const double *target, double *restrict gradient, double *work) {
  const int n = sizes[0], steps = sizes[1];
  const ptrdiff_t row = n + LINE;
  double *sum = aligned(work) + LINE, *a = sum + row, *b = a + row, *x = b + row;
  memcpy(x, initial, n * sizeof *x);
  for (int step = 0; step < steps; step++, x += 4 * row) {
    double *x2 = x + row, *x3 = x2 + row, *x4 = x3 + row, *next = x4 + row;
    close_ring(n, x);
#pragma omp simd
    for (int i = 0; i < n; i++) {
      const double k = tendency(x, i);
      sum[i] = k, x2[i] = x[i] + DT / 2 * k;
    }
    close_ring(n, x2);
#pragma omp simd
    for (int i = 0; i < n; i++) {
      const double k = tendency(x2, i);
      sum[i] += 2 * k, x3[i] = x[i] + DT / 2 * k;
    }
    close_ring(n, x3);
#pragma omp simd
    for (int i = 0; i < n; i++) {
      const double k = tendency(x3, i);
      sum[i] += 2 * k, x4[i] = x[i] + DT * k;
    }
    close_ring(n, x4);
#pragma omp simd
    for (int i = 0; i < n; i++) next[i] = x[i] + DT / 6 * (sum[i] + tendency(x4, i));
  }

  for (int i = 0; i < n; i++) gradient[i] = x[i] - target[i], a[i] = DT / 6 * gradient[i];
  for (int step = 0; step < steps; step++) {
    x -= 4 * row;
    close_ring(n, a);
#pragma omp simd
    for (int i = 0; i < n; i++) {
      const double share = tendency_adjoint(x + 3 * row, a, i);
      sum[i] = share, b[i] = DT / 3 * gradient[i] + DT * share;
    }
    close_ring(n, b);
#pragma omp simd
    for (int i = 0; i < n; i++) {
      const double share = tendency_adjoint(x + 2 * row, b, i);
      sum[i] += share, a[i] = DT / 3 * gradient[i] + DT / 2 * share;
    }
    close_ring(n, a);
#pragma omp simd
    for (int i = 0; i < n; i++) {
      const double share = tendency_adjoint(x + row, a, i);
      sum[i] += share, b[i] = DT / 6 * gradient[i] + DT / 2 * share;
    }
    close_ring(n, b);
#pragma omp simd
    for (int i = 0; i < n; i++) {
      gradient[i] += sum[i] + tendency_adjoint(x, b, i);
      a[i] = DT / 6 * gradient[i];
    }
  }
}

// The mixture. One pass over the points gathers the moments of each component, weighted by its responsibility.

static void softmax(int count, double *restrict terms) {
  double largest = terms[0], sum = 0;
#pragma omp simd reduction(max : largest)
  for (int k = 0; k < count; k++) largest = terms[k] > largest ? terms[k] : largest;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < count; k++) sum += terms[k] = exp(terms[k] - largest);
  const double scale = 1 / sum;
  for (int k = 0; k < count; k++) terms[k] *= scale;
}

/** `work` holds (dimensions + 2) components values. */
void mixture(const int *sizes, const double *inputs, const double *points, double *gradient, double *work) {
  const int count = sizes[0], dimensions = sizes[1], components = sizes[2], size = dimensions * components;
  const double *logits = inputs, *means = logits + components, *log_scales = means + size;
  double *mass = gradient, *first = mass + components, *second = first + size;
  double *log_peaks = aligned(work), *shares = log_peaks + components, *precisions = shares + components;
  memset(gradient, 0, (components + 2 * size) * sizeof *gradient);
  memcpy(log_peaks, logits, components * sizeof *logits);
  for (int row = 0; row < size; row += components) {
    for (int k = 0; k < components; k++) {
      precisions[row + k] = exp(2 * log_scales[row + k]);
      log_peaks[k] += log_scales[row + k];
    }
  }

  for (const double *point = points; point < points + (ptrdiff_t)count * dimensions; point += dimensions) {
    memcpy(shares, log_peaks, components * sizeof *shares);
    for (int j = 0, row = 0; j < dimensions; j++, row += components) {
      const double x = point[j];
#pragma omp simd
      for (int k = 0; k < components; k++) {
        const double offset = x - means[row + k];
        shares[k] -= 0.5 * precisions[row + k] * offset * offset;
      }
    }
    softmax(components, shares);
    for (int k = 0; k < components; k++) mass[k] += shares[k];
    for (int j = 0, row = 0; j < dimensions; j++, row += components) {
      const double x = point[j];
#pragma omp simd
      for (int k = 0; k < components; k++) {
        const double offset = x - means[row + k], moment = shares[k] * offset;
        first[row + k] += moment, second[row + k] += moment * offset;
      }
    }
  }

  for (int row = 0; row < size; row += components) {
    for (int k = 0; k < components; k++) {
      first[row + k] *= precisions[row + k];
      second[row + k] = mass[k] - precisions[row + k] * second[row + k];
    }
  }
  memcpy(shares, logits, components * sizeof *shares);
  softmax(components, shares);
  for (int k = 0; k < components; k++) mass[k] -= count * shares[k];
}

// The stencil. Each step is one pass forward, which keeps its Laplacian, and one pass back, written as a gather.

static inline double laplacian(const double *u, ptrdiff_t i, int nx) {
  return u[i - nx] + u[i + nx] + u[i - 1] + u[i + 1] - 4 * u[i];
}

static inline void swap(double **a, double **b) {
  double *first = *a;
  *a = *b, *b = first;
}

/** `work` holds (steps + 2) ny nx values. */
void stencil(const int *sizes, const double *inputs, const double *target, double *gradient, double *work) {
  const int ny = sizes[0], nx = sizes[1], steps = sizes[2];
  const ptrdiff_t size = ny * nx;
  const double *kappa = inputs + size;
  double *u = aligned(work), *next = u + size, *kept = next + size;
  memcpy(u, inputs, size * sizeof *u);
  memcpy(next, inputs, size * sizeof *u);
  for (int step = 0; step < steps; step++, kept += size, swap(&u, &next)) {
    for (ptrdiff_t row = nx; row < size - nx; row += nx) {
#pragma omp simd
      for (ptrdiff_t i = row + 1; i < row + nx - 1; i++) {
        const double curvature = laplacian(u, i, nx);
        kept[i] = curvature, next[i] = u[i] + kappa[i] * curvature;
      }
    }
  }

  // `flux` is κ times the adjoint of u, and zero on the edges.
  double *a = gradient, *a_kappa = gradient + size, *flux = u;
  for (ptrdiff_t i = 0; i < size; i++) a[i] = u[i] - target[i];
  memset(a_kappa, 0, size * sizeof *a);
  memset(flux, 0, size * sizeof *a);
  memset(next, 0, size * sizeof *a);
  for (ptrdiff_t row = nx; row < size - nx; row += nx) {
    for (ptrdiff_t i = row + 1; i < row + nx - 1; i++) flux[i] = kappa[i] * a[i];
  }
  for (int step = 0; step < steps; step++, swap(&flux, &next)) {
    kept -= size;
    for (ptrdiff_t row = nx; row < size - nx; row += nx) {
#pragma omp simd
      for (ptrdiff_t i = row + 1; i < row + nx - 1; i++) {
        const double after = a[i], before = after + laplacian(flux, i, nx);
        a_kappa[i] += after * kept[i], a[i] = before, next[i] = kappa[i] * before;
      }
      a[row] += flux[row + 1], a[row + nx - 1] += flux[row + nx - 2];
    }
    for (int x = 1; x < nx - 1; x++) a[x] += flux[nx + x], a[size - nx + x] += flux[size - 2 * nx + x];
  }
}
