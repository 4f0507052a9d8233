#include <node_api.h>
#include <stdint.h>

static void resize(const uint8_t *source, int width, int height, uint8_t *out, int new_width, int new_height) {
  float scale_x = (float)width / new_width, scale_y = (float)height / new_height;
  for (int y = 0; y < new_height; y++) {
    float exact_y = y * scale_y;
    int top = (int)exact_y, bottom = top + 1 < height - 1 ? top + 1 : height - 1;
    float down = exact_y - top;
    for (int x = 0; x < new_width; x++) {
      float exact_x = x * scale_x;
      int left = (int)exact_x, right = left + 1 < width - 1 ? left + 1 : width - 1;
      float across = exact_x - left;
      for (int c = 0; c < 4; c++) {
        float upper =
            source[(top * width + left) * 4 + c] * (1 - across) + source[(top * width + right) * 4 + c] * across;
        float lower =
            source[(bottom * width + left) * 4 + c] * (1 - across) + source[(bottom * width + right) * 4 + c] * across;
        out[(y * new_width + x) * 4 + c] = (uint8_t)(upper * (1 - down) + lower * down + 0.5f);
      }
    }
  }
}

static napi_value call(napi_env env, napi_callback_info info) {
  size_t count = 6;
  napi_value given[6];
  napi_get_cb_info(env, info, &count, given, NULL, NULL);
  void *pixels[2];
  int widths[2], heights[2];
  for (int image = 0; image < 2; image++) {
    napi_get_typedarray_info(env, given[3 * image], NULL, NULL, &pixels[image], NULL, NULL);
    napi_get_value_int32(env, given[3 * image + 1], &widths[image]);
    napi_get_value_int32(env, given[3 * image + 2], &heights[image]);
  }
  resize(pixels[0], widths[0], heights[0], pixels[1], widths[1], heights[1]);
  return NULL;
}

NAPI_MODULE_INIT() {
  napi_create_function(env, "resize", NAPI_AUTO_LENGTH, call, NULL, &exports);
  return exports;
}
