// What all parts of the Node-API host share. They are headers of `host.cc`, so that <napi.h> is compiled once.
#pragma once

// A worker may be terminated at any moment, after which nothing can be thrown to it.
#define NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS
#include <napi.h>

#include <atomic>
#include <cmath>
#include <cstdlib>
#include <cstring>

extern "C" {
#include <zippy/watchdog.h>
}

namespace {

struct Addon;

// A watch whose functions need the load.
struct AddonWatch : zpy_watch {
  Addon *addon;
};

// A call that JavaScript can stop by its ticket. The links form a ring, which starts at one that stands for no call.
struct Stoppable {
  Stoppable *previous = this, *next = this;
  double ticket = 0;
  zpy_watch watch = {};
  // For a call on the thread pool.
  napi_async_work work = nullptr;
  // Set by whichever comes first: the thread that starts it, or its withdrawal.
  std::atomic<bool> is_claimed{false};

  void Join(Stoppable *ring) {
    previous = ring->previous;
    next = ring;
    previous->next = ring->previous = this;
  }

  void Leave() {
    previous->next = next;
    next->previous = previous;
    previous = next = this;
  }

  ~Stoppable() { Leave(); }
};

// One load of the addon.
struct Addon {
  napi_env env = nullptr;
  zpy_instance *instance = nullptr;
  // JavaScript owns the wire's memory, since Electron forbids external buffers.
  uint8_t *wire = nullptr;
  size_t capacity = 0;
  napi_ref wire_buffer = nullptr;
  // Such a call needs only the wire, so one serves them all.
  zpy_call unguarded = {};
  // The function that hears of callbacks, printing and a wire that is too small.
  napi_ref listener = nullptr;
  size_t reported_bytes = 0;
  napi_ref *weak = nullptr;
  size_t weak_count = 0;
  Stoppable stoppable;
  // The innermost watch of the JavaScript thread's calls.
  zpy_watch *watch = nullptr;
  // By these a worker learns that it is being terminated: in a call, and while it waits for the thread pool.
  bool is_worker = false;
  AddonWatch in_call = {}, in_wait = {};
  napi_threadsafe_function doorbell = nullptr;
  int background_calls = 0;
  // The environment, the doorbell, and each background call.
  int holders = 1;

  void Release() {
    if (--holders > 0) return;
    if (instance) zpy_instance_delete(instance);
    zpy_watchdog_release();
    delete this;
  }
};

// Throws unless an exception is on its way already.
napi_value Fail(napi_env env, const char *message) {
  bool is_pending = false;
  if (napi_is_exception_pending(env, &is_pending) == napi_ok && !is_pending)
    (void)napi_throw_error(env, nullptr, message);
  return nullptr;
}

bool Borrow(napi_env env, napi_value array, zpy_view *view) {
  return napi_get_typedarray_info(env, array, nullptr, &view->length, &view->data, nullptr, nullptr) == napi_ok;
}

bool CopyToBuffer(napi_env env, const void *bytes, size_t length, napi_value *buffer) {
  void *data;
  if (napi_create_arraybuffer(env, length, &data, buffer) != napi_ok) return false;
  std::memcpy(data, bytes, length);
  return true;
}

// Any number of typed arrays, from an Array of them.
class Borrowed {
public:
  napi_value *arrays = nullptr;
  zpy_view *views = nullptr;
  uint32_t count = 0;

  ~Borrowed() {
    std::free(arrays);
    std::free(views);
  }

  bool From(napi_env env, napi_value list) {
    if (napi_get_array_length(env, list, &count) != napi_ok) return false;
    arrays = static_cast<napi_value *>(std::calloc(count + 1, sizeof *arrays));
    views = static_cast<zpy_view *>(std::calloc(count + 1, sizeof *views));
    bool is_borrowed = arrays && views;
    for (uint32_t i = 0; is_borrowed && i < count; i++) {
      is_borrowed = napi_get_element(env, list, i, &arrays[i]) == napi_ok && Borrow(env, arrays[i], &views[i]);
    }
    return is_borrowed;
  }
};

} // namespace
