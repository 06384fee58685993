#include "tests/support/realtime_watch.hpp"

#include <dlfcn.h>
#include <pthread.h>

#include <cstddef>

namespace {

thread_local int* counter = nullptr;

void count_violation() {
  if (counter) ++*counter;
}

}  // namespace

#ifdef TUTTI_SANITIZED

// The sanitizers own malloc and the mutexes, and offer hooks for the former.
extern "C" void __sanitizer_malloc_hook(const volatile void* /*memory*/, size_t /*size*/) {
  count_violation();
}
extern "C" void __sanitizer_free_hook(const volatile void* /*memory*/) { count_violation(); }

#else

// These stand in for glibc's own functions throughout the test program.
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);
void __libc_free(void*);

void* malloc(size_t size) noexcept { return count_violation(), __libc_malloc(size); }
void* calloc(size_t count, size_t size) noexcept { return count_violation(), __libc_calloc(count, size); }
void* realloc(void* memory, size_t size) noexcept { return count_violation(), __libc_realloc(memory, size); }
void* aligned_alloc(size_t alignment, size_t size) noexcept {
  return count_violation(), __libc_memalign(alignment, size);
}
void free(void* memory) noexcept {
  if (memory) count_violation();
  __libc_free(memory);
}
int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  static const auto lock =
      reinterpret_cast<int (*)(pthread_mutex_t*)>(dlsym(RTLD_NEXT, "pthread_mutex_lock"));
  return count_violation(), lock(mutex);
}
}

#endif

namespace tutti::test {

RealtimeWatch::RealtimeWatch() { counter = &violations_; }
RealtimeWatch::~RealtimeWatch() { counter = nullptr; }

}  // namespace tutti::test
