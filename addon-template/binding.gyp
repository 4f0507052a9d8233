# The runtime and the Node-API host as a static library. src/driver/host/node-gyp.ts writes settings.gypi.
{
  "includes": ["settings.gypi"],
  "targets": [
    {
      "target_name": "zippy_host",
      "type": "static_library",
      # The library outlives this folder, so it must hold its objects rather than their paths.
      "standalone_static_library": 1,
      "sources": ["<@(zippy_sources)"],
      "include_dirs": ["include"],
      "defines": ["<@(zippy_defines)"],
      "cflags_c": ["<@(zippy_c_flags)"],
      "cflags_cc": ["<@(zippy_cxx_flags)"],
      "xcode_settings": {
        "OTHER_CFLAGS": ["<@(zippy_c_flags)"],
        "OTHER_CPLUSPLUSFLAGS": ["<@(zippy_cxx_flags)"],
        "GCC_GENERATE_DEBUGGING_SYMBOLS": "NO",
      },
    },
  ],
}
