// Work arrays. There are four size classes to each doubling, from one cache line up.
#include "internal.h"

#include <sys/mman.h>

enum { HUGE_PAGE = 1 << 21, LARGEST_SLAB = 16 * HUGE_PAGE };

/** Stands in the cache line before a work array. */
typedef struct Block {
  struct Block *next_spare, *next_of_all;
  int size_class;
} Block;

static size_t class_bytes(int size_class) { return (size_t)(4 + size_class % 4) << (size_class / 4 + 4); }

static int class_of(size_t bytes) {
  if (bytes <= CACHE_LINE) return 0;
  const int top_bit = 63 - __builtin_clzll(bytes - 1);
  return 4 * (top_bit - 6) + (int)((bytes - 1) >> (top_bit - 2)) - 3;
}

/** A step sweeps more memory than the processor can map with small pages. */
void ad_advise_huge_pages(void *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
  const size_t into_page = (uintptr_t)start % PAGE;
  if (bytes >= HUGE_PAGE) madvise((char *)start - into_page, bytes + into_page, MADV_HUGEPAGE);
#endif
}

void *ad_pages(Work *work, size_t bytes) {
  void *memory;
  if (posix_memalign(&memory, bytes < HUGE_PAGE ? PAGE : HUGE_PAGE, bytes + AD_OVERREAD)) ad_trap(work, "memory", "", bytes, 0);
  ad_advise_huge_pages(memory, bytes);
  return memory;
}

/** Blocks are cut from slabs, each as large as all before it, up to a limit. None is ever given back. */
static __attribute__((noinline)) Block *new_block(Work *work, int size_class) {
  // An odd count of lines keeps the arrays of one loop from fighting over the same cache sets.
  const size_t lines = 1 + (class_bytes(size_class) + CACHE_LINE - 1) / CACHE_LINE;
  const size_t bytes = ((lines + (lines > PAGE / CACHE_LINE ? 6 : 0)) | 1) * CACHE_LINE;
  if (bytes > work->slab_left) {
    const size_t slab = ad_index_max(bytes, ad_index_min(work->slab_total + 16 * PAGE, LARGEST_SLAB));
    work->slab = ad_pages(work, slab), work->slab_left = slab, work->slab_total += slab;
  }
  Block *block = (Block *)work->slab;
  work->slab += bytes, work->slab_left -= bytes;
  *block = (Block){.next_of_all = work->blocks, .size_class = size_class};
  return work->blocks = block;
}

AD_INLINE void *take(Work *work, size_t bytes) {
  const int size_class = class_of(bytes);
  Block *block = work->spares[size_class];
  if (block) work->spares[size_class] = block->next_spare;
  else block = new_block(work, size_class);
  return (char *)block + CACHE_LINE;
}

void *ad_reserve(Work *work, double bytes) {
  if (bytes < 0 || bytes > 0x1p48) ad_trap(work, "memory", "", bytes, 0);
  return take(work, (Index)bytes);
}

void *ad_vector(Work *work, Index length, size_t element_size, bool zeroed) {
  if (length < 0 || length > (Index)1 << 42) ad_trap(work, "memory", "", (double)length * element_size, 0);
  const size_t bytes = length * element_size;
  char *data = take(work, bytes);
  if (!zeroed) return data;
  if (bytes > PAGE) return memset(data, 0, bytes);
  // Blocks end on a cache line. The empty statement keeps the compiler from making a call of this loop.
  for (size_t at = 0; at < bytes; at += sizeof(Lanes)) {
    *(Lanes *)(data + at) = lanes_of(0);
    __asm__("");
  }
  return data;
}

void *ad_allocate(Work *work, const Index *shape, int rank, size_t element_size) {
  const double bytes = bytes_of(shape, rank, element_size);
  return memset(ad_reserve(work, bytes), 0, (Index)bytes);
}

void ad_release(Work *work, void *data) {
  Block *block = (Block *)((char *)data - CACHE_LINE);
  block->next_spare = work->spares[block->size_class];
  work->spares[block->size_class] = block;
}

void ad_reclaim(Work *work) {
  work->top = work->tape;
  memset(work->spares, 0, sizeof work->spares);
  for (Block *block = work->blocks; block; block = block->next_of_all) ad_release(work, (char *)block + CACHE_LINE);
}
