// Weak references, by the number of a handle. Unlike a WeakRef's, their objects can be collected in the middle of a
// task.
#pragma once

#include "load.h"

namespace {

// The cell for the number that is the first argument, or null if there is no memory for it.
napi_ref *WeakCell(const Napi::CallbackInfo &info) {
  auto *addon = static_cast<Addon *>(info.Data());
  uint32_t id;
  if (napi_get_value_uint32(info.Env(), info[0], &id) != napi_ok) return nullptr;
  if (id >= addon->weak_count) {
    size_t count = 2 * static_cast<size_t>(id) + 1;
    auto *grown = static_cast<napi_ref *>(std::realloc(addon->weak, count * sizeof(napi_ref)));
    if (!grown) return nullptr;
    while (addon->weak_count < count) grown[addon->weak_count++] = nullptr;
    addon->weak = grown;
  }
  return &addon->weak[id];
}

// holdWeakly(id, object), or holdWeakly(id) to stop
void HoldWeakly(const Napi::CallbackInfo &info) {
  napi_ref *cell = WeakCell(info);
  if (!cell) return;
  if (*cell) (void)napi_delete_reference(info.Env(), *cell);
  if (info.Length() < 2 || napi_create_reference(info.Env(), info[1], 0, cell) != napi_ok) *cell = nullptr;
}

// isCollected(id)
napi_value IsCollected(napi_env env, napi_callback_info raw) {
  Napi::CallbackInfo info(env, raw);
  napi_ref *cell = WeakCell(info);
  napi_value object = nullptr, result;
  bool is_collected = cell && *cell && napi_get_reference_value(env, *cell, &object) == napi_ok && !object;
  return napi_get_boolean(env, is_collected, &result) == napi_ok ? result : nullptr;
}

void DropWeakReferences(Addon *addon) {
  for (size_t id = 0; id < addon->weak_count; id++)
    if (addon->weak[id]) (void)napi_delete_reference(addon->env, addon->weak[id]);
  std::free(addon->weak);
}

} // namespace
