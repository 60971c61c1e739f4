// The three kernels on ADOL-C's active type. Each records a tape, from the arguments that by-hand.c takes.
#include <adolc/adolc.h>

#include <vector>

using Vector = std::vector<adouble>;

static const short TAPE = 1;

/** Gives 1 if the tape fitted buffers of `capacity` entries. Otherwise ADOL-C would be timed reading files. */
template <class Function> static int record(int count, const double *inputs, unsigned capacity, Function function) {
  trace_on(TAPE, 0, capacity, 3 * capacity, capacity, 2 * capacity);
  {
    Vector active(count);
    for (int i = 0; i < count; i++) active[i] <<= inputs[i];
    adouble result = function(active);
    double value;
    result >>= value;
  }
  trace_off();
  size_t stats[STAT_SIZE];
  tapestats(TAPE, stats);
  const bool spilled = stats[OP_FILE_ACCESS] || stats[LOC_FILE_ACCESS] || stats[VAL_FILE_ACCESS];
  return !spilled && stats[TAY_STACK_SIZE] <= stats[TAY_BUFFER_SIZE];
}

static adouble misfit(const Vector &x, const double *target) {
  adouble sum = 0;
  for (size_t i = 0; i < x.size(); i++) {
    const adouble error = x[i] - target[i];
    sum += error * error;
  }
  return sum / 2;
}

static void tendency(const Vector &x, Vector &rate) {
  const int n = x.size();
  for (int i = 0; i < n; i++) rate[i] = (x[(i + 1) % n] - x[(i + n - 2) % n]) * x[(i + n - 1) % n] - x[i] + 8;
}

static adouble log_sum_exp(const adouble *terms, int count) {
  adouble largest = terms[0], sum = 0;
  for (int k = 1; k < count; k++) largest = fmax(largest, terms[k]);
  for (int k = 0; k < count; k++) sum += exp(terms[k] - largest);
  return largest + log(sum);
}

extern "C" {

int rk4(const int *sizes, const double *inputs, const double *target) {
  const int n = sizes[0], steps = sizes[1];
  const double dt = 0.01;
  return record(n, inputs, 50 * n * (steps + 1), [&](Vector &x) {
    Vector k1(n), k2(n), k3(n), k4(n), trial(n);
    const auto stage = [&](double h, const Vector &slope, Vector &rate) {
      for (int i = 0; i < n; i++) trial[i] = x[i] + h * slope[i];
      tendency(trial, rate);
    };
    for (int step = 0; step < steps; step++) {
      tendency(x, k1);
      stage(dt / 2, k1, k2);
      stage(dt / 2, k2, k3);
      stage(dt, k3, k4);
      for (int i = 0; i < n; i++) x[i] += dt / 6 * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]);
    }
    return misfit(x, target);
  });
}

int mixture(const int *sizes, const double *inputs, const double *points) {
  const int count = sizes[0], dimensions = sizes[1], components = sizes[2], size = dimensions * components;
  return record(components + 2 * size, inputs, 6 * (count + 2) * (size + 4 * components), [&](Vector &active) {
    const adouble *logits = active.data(), *means = logits + components, *log_scales = means + size;
    Vector scales(size), log_peaks(logits, means), log_densities(components);
    for (int i = 0; i < size; i++) scales[i] = exp(log_scales[i]), log_peaks[i % components] += log_scales[i];
    adouble likelihood = -count * log_sum_exp(logits, components), distance, z;
    for (int i = 0; i < count; i++) {
      for (int k = 0; k < components; k++) {
        distance = 0;
        for (int j = 0; j < dimensions; j++) {
          z = scales[j * components + k] * (points[i * dimensions + j] - means[j * components + k]);
          distance += z * z;
        }
        log_densities[k] = log_peaks[k] - distance / 2;
      }
      likelihood += log_sum_exp(log_densities.data(), components);
    }
    return likelihood;
  });
}

int stencil(const int *sizes, const double *inputs, const double *target) {
  const int ny = sizes[0], nx = sizes[1], steps = sizes[2], size = ny * nx;
  return record(2 * size, inputs, 8 * size * (steps + 2), [&](Vector &active) {
    const adouble *kappa = active.data() + size;
    Vector u(active.begin(), active.begin() + size), laplacian(size);
    for (int step = 0; step < steps; step++) {
      for (int row = nx; row < size - nx; row += nx) {
        for (int i = row + 1; i < row + nx - 1; i++) {
          laplacian[i] = u[i - nx] + u[i + nx] + u[i - 1] + u[i + 1] - 4 * u[i];
        }
      }
      for (int row = nx; row < size - nx; row += nx) {
        for (int i = row + 1; i < row + nx - 1; i++) u[i] += kappa[i] * laplacian[i];
      }
    }
    return misfit(u, target);
  });
}

/** From the tape that was recorded last. Negative if that is not valid at these inputs. */
int replay(int count, const double *inputs, double *result) { return gradient(TAPE, count, inputs, result); }
}
