// Calls on the thread pool.
#pragma once

#include "load.h"
#include "stopping.h"

namespace {

bool GrowOwnWire(zpy_call *call, size_t bytes) {
  size_t capacity = bytes > 2 * call->capacity ? bytes : 2 * call->capacity;
  void *wire = std::realloc(call->wire, capacity);
  if (!wire) return false;
  call->wire = static_cast<uint8_t *>(wire);
  call->capacity = capacity;
  return true;
}

struct WatchedCall : zpy_call {
  Stoppable stoppable;
};

zpy_watch *OwnWatch(zpy_call *call) { return &static_cast<WatchedCall *>(call)->stoppable.watch; }

constexpr zpy_host kBackground = {GrowOwnWire, nullptr, nullptr, OwnWatch};

// A call on the thread pool. It has its own wire, and its typed arrays are private copies or shared memory, so nothing
// that JavaScript does meanwhile can take them away.
class BackgroundCall : public Napi::AsyncWorker {
public:
  BackgroundCall(const Napi::Function &done, Addon *addon) : Napi::AsyncWorker(done, "zippy"), addon_(addon) {
    addon_->holders++;
    CountBackgroundCall(addon_, 1);
    call_.host = &kBackground;
    call_.instance = addon->instance;
  }

  ~BackgroundCall() override {
    if (is_stateful_) zpy_instance_count_background(addon_->instance, -1);
    std::free(call_.wire);
    call_.stoppable.Leave();
    CountBackgroundCall(addon_, -1);
    addon_->Release();
  }

  bool Prepare(Napi::Value message, Napi::Value arrays, double timeout, double ticket) {
    // Room for the slots of a result and for a fault, neither of which may fail for want of it.
    constexpr size_t kSpare = 4096;
    zpy_view bytes;
    if (!Borrow(Env(), message, &bytes) || !borrowed_.From(Env(), arrays) ||
        !GrowOwnWire(&call_, bytes.length + kSpare))
      return false;
    std::memcpy(call_.wire, bytes.data, bytes.length);
    call_.views = borrowed_.views;
    call_.view_count = borrowed_.count;
    is_stateful_ = zpy_export_of(&call_)->flags & ZPY_STATEFUL;
    if (is_stateful_) zpy_instance_count_background(addon_->instance, 1);
    message_bytes_ = bytes.length;
    if (timeout < INFINITY) deadline_ = zpy_now() + timeout;
    call_.stoppable.ticket = ticket;
    call_.stoppable.work = *this;
    call_.stoppable.Join(&addon_->stoppable);
    arrays_ = Napi::Persistent(arrays.As<Napi::Object>());
    return !arrays_.IsEmpty();
  }

private:
  void Execute() override {
    zpy_watch *watch = OwnWatch(&call_);
    if (call_.stoppable.is_claimed.exchange(true) || (deadline_ < INFINITY && zpy_now() >= deadline_)) return;
    if (!zpy_watch_begin(watch, deadline_)) return;
    has_started_ = true;
    has_faulted_ = zpy_run_in_background(&call_);
    zpy_watch_end(watch);
  }

  // JavaScript hears of a call that was taken off the queue as of any other that has not started.
  void OnWorkComplete(Napi::Env env, napi_status) override { Napi::AsyncWorker::OnWorkComplete(env, napi_ok); }

  // Gives the reply and whether it is a fault. There is no reply if the call has not started, which counts as a fault,
  // or if there is no memory for it.
  void OnOK() override {
    napi_env env = Env();
    napi_value arguments[2], ignored;
    if (is_stateful_) zpy_instance_count_background(addon_->instance, -1);
    is_stateful_ = false;
    call_.stoppable.Leave();
    size_t length = call_.used > message_bytes_ ? call_.used : message_bytes_;
    if (!has_started_ || !CopyToBuffer(env, call_.wire, length, &arguments[0])) {
      has_faulted_ = !has_started_;
      if (napi_get_and_clear_last_exception(env, &ignored) != napi_ok ||
          napi_get_undefined(env, &arguments[0]) != napi_ok)
        return;
    }
    napi_value done;
    if (napi_get_boolean(env, has_faulted_, &arguments[1]) != napi_ok ||
        napi_get_reference_value(env, Callback(), &done) != napi_ok)
      return;
    // This fails only in a thread that is being terminated, where nobody waits for the result.
    (void)napi_call_function(env, done, done, 2, arguments, &ignored);
  }

  Addon *addon_;
  WatchedCall call_{};
  Borrowed borrowed_;
  Napi::ObjectReference arrays_;
  size_t message_bytes_ = 0;
  bool is_stateful_ = false;
  double deadline_ = INFINITY;
  bool has_started_ = false;
  bool has_faulted_ = false;
};

// start(message, arrays, done, timeout, ticket)
void Start(const Napi::CallbackInfo &info) {
  auto *call = new BackgroundCall(info[2].As<Napi::Function>(), static_cast<Addon *>(info.Data()));
  if (call->Prepare(info[0], info[1], NumberOf(info[3]), NumberOf(info[4])) &&
      napi_queue_async_work(info.Env(), *call) == napi_ok)
    return;
  delete call;
  Fail(info.Env(), "Zippy could not start a call on the thread pool");
}

} // namespace
