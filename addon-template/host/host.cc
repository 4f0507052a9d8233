// The Node-API side of every addon. It knows nothing of the module's functions, so it is compiled once.

#include "background.h"
#include "load.h"
#include "stopping.h"
#include "weak.h"

namespace {

constexpr uint32_t kEventGrow = ZPY_EVENT_PRINT + 1;
constexpr size_t kDirectViews = 8;
// As in `strings.js`.
constexpr size_t kLongestFetchedAsUtf8 = 1024;

struct ForegroundCall : zpy_call {
  napi_env env;
  Addon *addon;
  const napi_value *arrays;
  // Where the stack stood when JavaScript made the call.
  uintptr_t entrance;
  // What `ReturnText` made. A null pointer and a long slice of an argument go by the wire.
  napi_value text;
  napi_status text_status;
};

// Most addons are loaded once. Remembering that load saves a tenth of the cheapest call.
std::atomic<napi_env> first_env;
Addon *first_addon;

inline Addon *AddonOf(napi_env env) {
  if (env == first_env.load(std::memory_order_relaxed)) return first_addon;
  void *addon = nullptr;
  return napi_get_instance_data(env, &addon) == napi_ok ? static_cast<Addon *>(addon) : nullptr;
}

// Unlike node-addon-api's, this is no fatal error where it fails.
class Scope {
public:
  explicit Scope(napi_env env) : env_(env) {
    if (napi_open_handle_scope(env, &scope_) != napi_ok) scope_ = nullptr;
  }
  ~Scope() {
    if (scope_) (void)napi_close_handle_scope(env_, scope_);
  }

private:
  napi_env env_;
  napi_handle_scope scope_;
};

// Zippy may use more of the stack than V8 does. Entered from beyond its own limit, V8 crashes in Node 24 and later.
// Node-API does not tell that limit, but by default it is 864 KiB or more, and V8 allows 40 KiB past it.
bool IsTooDeepForJavaScript(const ForegroundCall *call) {
  uintptr_t here = ZPY_STACK_POINTER();
  return call->context->stack_top - here > 832 * 1024 && call->entrance - here > 16 * 1024;
}

// The listener catches what a callback throws, and returns true. It can itself fail only for want of stack, or because
// the thread is being terminated.
int Tell(ForegroundCall *call, uint32_t event, uint32_t number, const char *text) {
  if (IsTooDeepForJavaScript(call)) return ZPY_STACK_OVERFLOW;
  napi_env env = call->env;
  Scope scope(env);
  napi_value listener, arguments[2], result;
  bool has_thrown = false;
  // The polls of an unguarded call that JavaScript makes meanwhile must not take this call for their own.
  zpy_context *current = zpy_current;
  zpy_current = nullptr;
  bool is_heard = napi_get_reference_value(env, call->addon->listener, &listener) == napi_ok &&
                  napi_create_uint32(env, event, &arguments[0]) == napi_ok &&
                  (text ? CopyToBuffer(env, text, number, &arguments[1])
                        : napi_create_uint32(env, number, &arguments[1]) == napi_ok) &&
                  napi_call_function(env, listener, listener, 2, arguments, &result) == napi_ok &&
                  napi_get_value_bool(env, result, &has_thrown) == napi_ok;
  zpy_current = current;
  call->wire = call->addon->wire;
  call->capacity = call->addon->capacity;
  if (is_heard) return has_thrown ? ZPY_THROWN : 0;
  (void)napi_get_and_clear_last_exception(env, &result);
  return ZPY_STACK_OVERFLOW;
}

// Any JavaScript may detach or shrink a buffer, so native code goes on only if all that it has borrowed is intact.
// That comes before any other fault, which a `catch` might take.
int Notify(zpy_call *base, zpy_event event, uint32_t number, const char *text) {
  auto *call = static_cast<ForegroundCall *>(base);
  int fault = Tell(call, event, number, text);
  for (size_t i = 0; event == ZPY_EVENT_CALL && i < call->view_count; i++) {
    zpy_view now, before = call->views[i];
    if (before.length &&
        (!Borrow(call->env, call->arrays[i], &now) || now.data != before.data || now.length < before.length))
      return ZPY_BUFFER_LOST;
  }
  return fault;
}

bool GrowWire(zpy_call *call, size_t bytes) {
  int fault = Tell(static_cast<ForegroundCall *>(call), kEventGrow, static_cast<uint32_t>(bytes), nullptr);
  if (fault == ZPY_STACK_OVERFLOW) call->shortage = ZPY_STACK_OVERFLOW;
  return !fault && call->capacity >= bytes;
}

// V8 makes a string several times faster than JavaScript can, and faster still from bytes that need no decoding.
void ReturnText(zpy_call *base, const void *data, size_t length, size_t unit) {
  auto *call = static_cast<ForegroundCall *>(base);
  const void *text = data ? data : u"";
  if (unit == 2) {
    call->text_status = napi_create_string_utf16(call->env, static_cast<const char16_t *>(text), length, &call->text);
    return;
  }
  auto *bytes = static_cast<const char *>(text);
  auto create = length <= 256 && zpy_is_ascii(bytes, length) ? napi_create_string_latin1 : napi_create_string_utf8;
  call->text_status = create(call->env, bytes, length, &call->text);
}

zpy_watch *InnermostWatch(zpy_call *call) { return static_cast<ForegroundCall *>(call)->addon->watch; }

constexpr zpy_host kForeground = {GrowWire, Notify, ReturnText, InnermostWatch};

void ReportMemory(napi_env env, Addon *addon) {
  size_t bytes = zpy_instance_bytes(addon->instance);
  int64_t change = static_cast<int64_t>(bytes) - static_cast<int64_t>(addon->reported_bytes), total;
  if (change && napi_adjust_external_memory(env, change, &total) == napi_ok) addon->reported_bytes = bytes;
}

napi_value TextResult(napi_env env, ForegroundCall *call) {
  return call->text_status == napi_ok ? call->text
                                      : Fail(env, "The text that Zippy returned is too long for a JavaScript string");
}

// Returns true after a fault, which is then on the wire. Otherwise it returns nothing, or the text that was asked for.
ZPY_NOINLINE napi_value Run(napi_env env, Addon *addon, const napi_value *arrays, const zpy_view *views, size_t count) {
  ForegroundCall call;
  call.wire = addon->wire;
  call.capacity = addon->capacity;
  call.views = views;
  call.view_count = count;
  call.host = &kForeground;
  call.instance = addon->instance;
  call.env = env;
  call.addon = addon;
  call.arrays = arrays;
  call.entrance = ZPY_STACK_POINTER();
  const zpy_export *entry = zpy_export_of(&call);
  call.wants_text = zpy_word(&call, ZPY_HINTS) & 1;
  call.text = nullptr;
  call.text_status = napi_ok;
  bool has_faulted = zpy_run_guarded(&call, entry);
  if (entry->flags & ZPY_STATEFUL) ReportMemory(env, addon);
  if (!has_faulted) return call.wants_text ? TextResult(env, &call) : nullptr;
  zpy_watch_pass_on(addon->watch, &call);
  napi_value result;
  return napi_get_boolean(env, true, &result) == napi_ok ? result : Fail(env, "Zippy could not report a fault");
}

// The hot paths use Node-API directly: node-addon-api's wrappers would double their cost.
napi_value RunAlone(napi_env env, napi_callback_info) {
  Addon *addon = AddonOf(env);
  return addon ? Run(env, addon, nullptr, nullptr, 0) : Fail(env, "The Zippy module has been unloaded");
}

// For a function whose values all lie in slots, and that faults only if it is stopped.
napi_value RunUnguarded(napi_env env, napi_callback_info) {
  Addon *addon = AddonOf(env);
  if (!addon) return Fail(env, "The Zippy module has been unloaded");
  const zpy_export *entry = zpy_export_of(&addon->unguarded);
  if (ZPY_UNLIKELY(addon->watch) && entry->flags) {
    zpy_set_word(&addon->unguarded, ZPY_HINTS, 0);
    return Run(env, addon, nullptr, nullptr, 0);
  }
  entry->run(&addon->unguarded);
  return nullptr;
}

template <size_t kMost> napi_value RunWithArrays(napi_env env, napi_callback_info info) {
  napi_value arrays[kMost];
  zpy_view views[kMost];
  size_t count = kMost;
  void *addon;
  bool is_borrowed = napi_get_cb_info(env, info, &count, arrays, nullptr, &addon) == napi_ok && count <= kMost;
  for (size_t i = 0; is_borrowed && i < count; i++) is_borrowed = Borrow(env, arrays[i], &views[i]);
  return is_borrowed ? Run(env, static_cast<Addon *>(addon), arrays, views, count)
                     : Fail(env, "Zippy could not borrow a typed array");
}

// `room` has three bytes for each unit, and 16 more. Long text goes to its end as UTF-16, and is encoded from there.
bool FetchUtf8(napi_env env, napi_value text, size_t units, char *room, size_t *bytes) {
  if (units <= kLongestFetchedAsUtf8)
    return napi_get_value_string_utf8(env, text, room, 3 * units + 1, bytes) == napi_ok;
  void *copy = room + (units + 8) / 2 * 2;
  if (napi_get_value_string_utf16(env, text, static_cast<char16_t *>(copy), units + 1, &units) != napi_ok) return false;
  *bytes = zpy_encode_utf8(room, static_cast<const uint16_t *>(copy), units);
  return true;
}

// The text's slot holds where its room on the wire starts, and its length in units, which becomes that in bytes.
napi_value FetchAndRun(napi_env env, napi_callback_info info) {
  napi_value text;
  size_t count = 1, bytes;
  void *data;
  if (napi_get_cb_info(env, info, &count, &text, nullptr, &data) == napi_ok) {
    auto *addon = static_cast<Addon *>(data);
    zpy_call *message = &addon->unguarded;
    uint32_t slot = zpy_word(message, ZPY_SUBJECT);
    auto *room = reinterpret_cast<char *>(addon->wire + zpy_word(message, slot));
    if (FetchUtf8(env, text, zpy_word(message, slot + 4), room, &bytes)) {
      zpy_set_word(message, slot + 4, static_cast<uint32_t>(bytes));
      return Run(env, addon, nullptr, nullptr, 0);
    }
  }
  return Fail(env, "Zippy could not read a string");
}

napi_value RunWithList(napi_env env, napi_callback_info info) {
  napi_value list;
  size_t count = 1;
  void *addon;
  Borrowed borrowed;
  if (napi_get_cb_info(env, info, &count, &list, nullptr, &addon) != napi_ok || !borrowed.From(env, list)) {
    return Fail(env, "Zippy could not borrow a typed array");
  }
  return Run(env, static_cast<Addon *>(addon), borrowed.arrays, borrowed.views, borrowed.count);
}

// attach(wire)
void Attach(const Napi::CallbackInfo &info) {
  auto *addon = static_cast<Addon *>(info.Data());
  napi_env env = info.Env();
  void *wire;
  size_t capacity;
  napi_ref buffer;
  if (napi_get_arraybuffer_info(env, info[0], &wire, &capacity) != napi_ok ||
      napi_create_reference(env, info[0], 1, &buffer) != napi_ok) {
    Fail(env, "Zippy could not attach its buffer");
    return;
  }
  if (addon->wire_buffer) (void)napi_delete_reference(env, addon->wire_buffer);
  addon->wire_buffer = buffer;
  addon->wire = addon->unguarded.wire = static_cast<uint8_t *>(wire);
  addon->capacity = capacity;
}

// open(listener, capturesOutput)
void Open(const Napi::CallbackInfo &info) {
  auto *addon = static_cast<Addon *>(info.Data());
  napi_env env = info.Env();
  bool captures_output;
  if (addon->instance) {
    Fail(env, "This Zippy addon is open already: each module needs a load of its own");
  } else if (napi_get_value_bool(env, info[1], &captures_output) != napi_ok ||
             napi_create_reference(env, info[0], 1, &addon->listener) != napi_ok) {
    Fail(env, "Zippy could not open its addon");
  } else if (!(addon->instance = zpy_instance_new(captures_output))) {
    Fail(env, "There is not enough memory for this Zippy module's globals");
  } else {
    WatchThread(addon);
  }
}

template <void (*kAction)(const Napi::CallbackInfo &)> napi_value Perform(napi_env env, napi_callback_info info) {
  kAction(Napi::CallbackInfo(env, info));
  return nullptr;
}

void Unload(napi_env env, void *data, void *) {
  auto *addon = static_cast<Addon *>(data);
  if (env == first_env) first_env = nullptr;
  zpy_watch_end(&addon->in_call);
  if (addon->wire_buffer) (void)napi_delete_reference(env, addon->wire_buffer);
  if (addon->listener) (void)napi_delete_reference(env, addon->listener);
  DropWeakReferences(addon);
  addon->Release();
}

Napi::Object Load(Napi::Env env, Napi::Object exports) {
  auto *addon = new Addon();
  if (napi_set_instance_data(env, addon, Unload, nullptr) != napi_ok) {
    delete addon;
    Fail(env, "Zippy could not register its addon");
    return exports;
  }
  addon->env = env;
  zpy_watchdog_hold();
  napi_env none = nullptr;
  if (first_env.compare_exchange_strong(none, env)) first_addon = addon;
  // These calls fail in a worker that is being terminated, which node-addon-api's forms of them may treat as fatal.
  auto add = [&](const char *name, napi_callback callback) {
    napi_value function;
    if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, addon, &function) != napi_ok ||
        napi_set_named_property(env, exports, name, function) != napi_ok) {
      Fail(env, "Zippy could not register its addon");
    }
  };
  add("run", RunAlone);
  add("runUnguarded", RunUnguarded);
  add("runWithArray", RunWithArrays<1>);
  add("runWithArrays", RunWithArrays<kDirectViews>);
  add("fetchAndRun", FetchAndRun);
  add("runWithList", RunWithList);
  add("open", Perform<Open>);
  add("attach", Perform<Attach>);
  add("start", Perform<Start>);
  add("within", Perform<Within>);
  add("stop", ByTicket<StopCall>);
  add("withdraw", ByTicket<WithdrawCall>);
  add("holdWeakly", Perform<HoldWeakly>);
  add("isCollected", IsCollected);
  add("stopBackground", Perform<StopBackground>);
  return exports;
}

} // namespace

NODE_API_MODULE(zippy, Load)
