// The way into the native code, and the traps that lead out of it.
#include "internal.h"

#include <stdio.h>

static _Thread_local Work *own_work;

int ad_run(AdBody *body, void **pointers, const Index *shapes, double *scalars, int threads) {
  if (!own_work && !(own_work = calloc(1, sizeof(Work)))) abort();
  if (setjmp(own_work->escape)) {
    ad_chain_reset(own_work);
    ad_reclaim(own_work);
    return 1;
  }
  own_work->threads = threads;
  body(own_work, pointers, shapes, scalars);
  ad_chain_reset(own_work);
  return 0;
}

void ad_trap(Work *work, const char *kind, const char *site, double a, double b) {
  snprintf(work->trap.text, sizeof work->trap.text, "%s %s", kind, site);
  work->trap.values[0] = a;
  work->trap.values[1] = b;
  longjmp(work->escape, 1);
}

AD_EXPORT const char *ad_last_trap(double *values) {
  memcpy(values, own_work->trap.values, sizeof own_work->trap.values);
  return own_work->trap.text;
}

AD_EXPORT uint64_t ad_address_of(void *data) { return (uintptr_t)data; }

AD_EXPORT int ad_overread(void) { return AD_OVERREAD; }
