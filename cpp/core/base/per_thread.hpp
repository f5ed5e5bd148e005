// Objects that each thread keeps for itself.
#pragma once

#include <pthread.h>

#include <memory>
#include <new>

namespace depgof {

// The calling thread's own T, which lasts until the thread ends. Use it in place of a thread_local
// that has a destructor: MinGW frees such an object's storage first, and destroys it afterwards.
// All callers with the same T share the object, so each should have a type of its own.
template <class T>
T& per_thread() {
  static const pthread_key_t key = [] {
    pthread_key_t made;
    if (pthread_key_create(&made, [](void* own) { delete static_cast<T*>(own); }))
      throw std::bad_alloc();
    return made;
  }();
  if (void* own = pthread_getspecific(key)) return *static_cast<T*>(own);
  auto own = std::make_unique<T>();
  if (pthread_setspecific(key, own.get())) throw std::bad_alloc();
  return *own.release();
}

}  // namespace depgof
