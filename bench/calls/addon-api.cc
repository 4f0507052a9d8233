// The same functions, written with node-addon-api.
#include <napi.h>

static Napi::Value Add(const Napi::CallbackInfo &info) {
  return Napi::Number::New(info.Env(),
                           info[0].As<Napi::Number>().Int32Value() + info[1].As<Napi::Number>().Int32Value());
}

static Napi::Value Twice(const Napi::CallbackInfo &info) {
  Napi::Object vector = info[0].As<Napi::Object>(), result = Napi::Object::New(info.Env());
  for (const char *name : {"x", "y", "z"}) result.Set(name, vector.Get(name).As<Napi::Number>().DoubleValue() * 2);
  return result;
}

static Napi::Value First(const Napi::CallbackInfo &info) {
  return Napi::Number::New(info.Env(), info[0].As<Napi::Float64Array>()[0]);
}

static Napi::Value Greet(const Napi::CallbackInfo &info) {
  return Napi::String::New(info.Env(), "Hi, " + info[0].As<Napi::String>().Utf8Value());
}

static Napi::Object Load(Napi::Env env, Napi::Object exports) {
  exports.Set("add", Napi::Function::New<Add>(env));
  exports.Set("twice", Napi::Function::New<Twice>(env));
  exports.Set("first", Napi::Function::New<First>(env));
  exports.Set("greet", Napi::Function::New<Greet>(env));
  return exports;
}

NODE_API_MODULE(calls, Load)
