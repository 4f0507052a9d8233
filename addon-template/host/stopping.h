// Stops calls: for `limits.js`, and in a worker that is being terminated.
#pragma once

#include "load.h"

#if defined(__linux__)
#include <sys/syscall.h>
#include <unistd.h>
#elif defined(__APPLE__)
#include <pthread.h>
#endif

namespace {

double NumberOf(Napi::Value value) {
  double number = 0;
  (void)napi_get_value_double(value.Env(), value, &number);
  return number;
}

// Keeps a call on the thread pool from starting, and tells whether that came in time. Bun and Deno leave cancelled work
// on their queues, so it is the claim that counts.
bool WithdrawCall(napi_env env, Stoppable *call) {
  if (!call->work || call->is_claimed.exchange(true)) return false;
  call->Leave();
  (void)napi_cancel_async_work(env, call->work);
  return true;
}

// Tells whether it has kept the call from starting.
bool StopCall(napi_env env, Stoppable *call) {
  if (WithdrawCall(env, call)) return true;
  call->Leave();
  zpy_watch_stop(&call->watch);
  return false;
}

// The newest go first, so that no thread which is set free finds one to start.
void StopBackgroundCalls(Addon *addon) {
  for (Stoppable *call = addon->stoppable.previous, *earlier; call != &addon->stoppable; call = earlier) {
    earlier = call->previous;
    if (call->work) StopCall(addon->env, call);
  }
}

// stop(ticket) and withdraw(ticket)
template <bool (*kAction)(napi_env, Stoppable *)> napi_value ByTicket(napi_env env, napi_callback_info raw) {
  Napi::CallbackInfo info(env, raw);
  Stoppable *ring = &static_cast<Addon *>(info.Data())->stoppable, *call = ring->next;
  for (double ticket = NumberOf(info[0]); call != ring && call->ticket != ticket;) call = call->next;
  napi_value result = nullptr;
  (void)napi_get_boolean(env, call != ring && kAction(env, call), &result);
  return result;
}

// stopBackground()
void StopBackground(const Napi::CallbackInfo &info) { StopBackgroundCalls(static_cast<Addon *>(info.Data())); }

// within(action, timeout, ticket). The watch is on this stack, so it ends however the action does.
void Within(const Napi::CallbackInfo &info) {
  auto *addon = static_cast<Addon *>(info.Data());
  Stoppable call;
  call.ticket = NumberOf(info[2]);
  call.watch.outer = addon->watch;
  if (!zpy_watch_begin(&call.watch, zpy_now() + NumberOf(info[1]))) {
    Fail(info.Env(), "Zippy could not start the thread that keeps a call's time");
    return;
  }
  call.Join(&addon->stoppable);
  addon->watch = &call.watch;
  napi_value ignored;
  (void)napi_call_function(info.Env(), info[0], info[0], 0, nullptr, &ignored);
  addon->watch = call.watch.outer;
  zpy_watch_end(&call.watch);
}

// Where the system does not tell, it is taken for a worker, which costs only the watchdog's ticks.
bool IsMainThread() {
#if defined(__linux__)
  return syscall(SYS_gettid) == getpid();
#elif defined(__APPLE__)
  return pthread_main_np();
#else
  return false;
#endif
}

// Node-API has no event for this. But from then on it refuses whatever might run JavaScript, even a comparison.
bool IsTerminating(napi_env env) {
  napi_value nothing;
  bool is_equal;
  return napi_get_undefined(env, &nothing) != napi_ok ||
         napi_strict_equals(env, nothing, nothing, &is_equal) != napi_ok;
}

Addon *AddonOf(zpy_watch *watch) { return static_cast<AddonWatch *>(watch)->addon; }

void WatchThread(Addon *addon) {
  addon->is_worker = !IsMainThread();
  if (!addon->is_worker) return;
  addon->in_call.addon = addon->in_wait.addon = addon;
  addon->in_call.tick = [](zpy_watch *watch) { return zpy_instance_is_running(AddonOf(watch)->instance); };
  addon->in_call.is_ending = [](zpy_watch *watch) { return IsTerminating(AddonOf(watch)->env); };
  addon->in_wait.tick = [](zpy_watch *watch) {
    (void)napi_call_threadsafe_function(AddonOf(watch)->doorbell, nullptr, napi_tsfn_nonblocking);
    return true;
  };
  zpy_watch_begin(addon->watch = &addon->in_call, INFINITY);
}

// A worker that is ending turns its event loop until its work on the thread pool is done, and only then runs its
// cleanup hooks. So the watchdog rings a bell on that loop.
bool InstallDoorbell(Addon *addon) {
  auto answer = [](napi_env env, napi_value, void *addon, void *) {
    if (env && IsTerminating(env)) StopBackgroundCalls(static_cast<Addon *>(addon));
  };
  auto remove = [](napi_env, void *data, void *) {
    auto *addon = static_cast<Addon *>(data);
    // Bun does this first, and then waits.
    StopBackgroundCalls(addon);
    zpy_watch_end(&addon->in_wait);
    addon->doorbell = nullptr;
    addon->Release();
  };
  napi_env env = addon->env;
  napi_value name;
  if (napi_create_string_latin1(env, "zippy", NAPI_AUTO_LENGTH, &name) != napi_ok ||
      napi_create_threadsafe_function(env, nullptr, nullptr, name, 1, 1, addon, remove, addon, answer,
                                      &addon->doorbell) != napi_ok)
    return false;
  addon->holders++;
  (void)napi_unref_threadsafe_function(env, addon->doorbell);
  return true;
}

void CountBackgroundCall(Addon *addon, int change) {
  addon->background_calls += change;
  if (!addon->is_worker) return;
  if (addon->background_calls == 0) zpy_watch_end(&addon->in_wait);
  else if (addon->background_calls == change && (addon->doorbell || InstallDoorbell(addon)))
    zpy_watch_begin(&addon->in_wait, INFINITY);
}

} // namespace
