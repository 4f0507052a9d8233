// The files of this folder are pasted into generated modules. They import nothing but one another, and reach Node's
// modules without an import, which a bundler might rewrite, or stub for browsers.

/** Whether this process runs on musl, as on Alpine. Where musl is not installed, that costs one system call. */
export function isMusl(): boolean {
  if (process.platform !== "linux") return false;
  const fs = process.getBuiltinModule("fs");
  try {
    if (!fs.existsSync(`/lib/ld-musl-${process.arch === "arm64" ? "aarch64" : "x86_64"}.so.1`)) return false;
    // Either C library can be installed beside the other.
    return !/\/libc(\.so\.6|-2\.\d+\.so)$/m.test(fs.readFileSync("/proc/self/maps", "utf8"));
  } catch {
    return !fs.existsSync("/etc/ld.so.cache");
  }
}
