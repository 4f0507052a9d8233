/* The same functions, written by hand against Node-API. Each checks its arguments, as a careful author would. */
#include <node_api.h>
#include <string.h>

#define REQUIRE(condition)                               \
  if (!(condition)) {                                    \
    napi_throw_type_error(env, NULL, "Wrong arguments"); \
    return NULL;                                         \
  }

#define ARGUMENTS(wanted)            \
  napi_value values[wanted], result; \
  size_t count = wanted;             \
  napi_get_cb_info(env, info, &count, values, NULL, NULL)

static napi_value add(napi_env env, napi_callback_info info) {
  ARGUMENTS(2);
  int32_t a, b;
  REQUIRE(napi_get_value_int32(env, values[0], &a) == napi_ok && napi_get_value_int32(env, values[1], &b) == napi_ok);
  napi_create_int32(env, a + b, &result);
  return result;
}

static napi_value twice(napi_env env, napi_callback_info info) {
  static const char *const names[] = {"x", "y", "z"};
  ARGUMENTS(1);
  napi_create_object(env, &result);
  for (int i = 0; i < 3; i++) {
    napi_value field;
    double number;
    REQUIRE(napi_get_named_property(env, values[0], names[i], &field) == napi_ok &&
            napi_get_value_double(env, field, &number) == napi_ok);
    napi_create_double(env, number * 2, &field);
    napi_set_named_property(env, result, names[i], field);
  }
  return result;
}

static napi_value first(napi_env env, napi_callback_info info) {
  ARGUMENTS(1);
  napi_typedarray_type type;
  size_t length;
  void *data;
  REQUIRE(napi_get_typedarray_info(env, values[0], &type, &length, &data, NULL, NULL) == napi_ok &&
          type == napi_float64_array && length > 0);
  napi_create_double(env, *(double *)data, &result);
  return result;
}

static napi_value greet(napi_env env, napi_callback_info info) {
  ARGUMENTS(1);
  char text[256];
  size_t length;
  memcpy(text, "Hi, ", 4);
  REQUIRE(napi_get_value_string_utf8(env, values[0], text + 4, sizeof text - 4, &length) == napi_ok);
  napi_create_string_utf8(env, text, 4 + length, &result);
  return result;
}

NAPI_MODULE_INIT() {
#define DESCRIBE(name) {#name, NULL, name, NULL, NULL, NULL, napi_enumerable, NULL}
  napi_property_descriptor functions[] = {DESCRIBE(add), DESCRIBE(twice), DESCRIBE(first), DESCRIBE(greet)};
  napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}
