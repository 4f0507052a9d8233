/*
 * Sockets as sockets.c wants them, on Windows. Winsock is loaded when first used, so programs need no link flag, and
 * is declared here, because its header brings in all of <windows.h>.
 */
#ifdef _WIN32

#include <string.h>

typedef uintptr_t zpy_descriptor;
typedef int zpy_address_length;
typedef struct {
  int64_t bytes[16];
} zpy_address_storage;

typedef struct zpy_address {
  int ai_flags, ai_family, ai_socktype, ai_protocol;
  size_t ai_addrlen;
  char *ai_canonname;
  void *ai_addr;
  struct zpy_address *ai_next;
} zpy_address;

/* An `fd_set` with room for one. */
typedef struct {
  unsigned count;
  zpy_descriptor descriptor;
} zpy_descriptor_set;

#define ZPY_WINSOCK_CALLS(CALL)                                                                          \
  CALL(int, WSAStartup, uint16_t, void *)                                                                \
  CALL(int, WSAGetLastError, void)                                                                       \
  CALL(zpy_descriptor, WSASocketW, int, int, int, void *, unsigned, uint32_t)                            \
  CALL(int, closesocket, zpy_descriptor)                                                                 \
  CALL(int, ioctlsocket, zpy_descriptor, uint32_t, uint32_t *)                                           \
  CALL(int, select, int, zpy_descriptor_set *, zpy_descriptor_set *, zpy_descriptor_set *, const long *) \
  CALL(int, bind, zpy_descriptor, const void *, int)                                                     \
  CALL(int, listen, zpy_descriptor, int)                                                                 \
  CALL(zpy_descriptor, accept, zpy_descriptor, void *, int *)                                            \
  CALL(int, connect, zpy_descriptor, const void *, int)                                                  \
  CALL(int, send, zpy_descriptor, const void *, int, int)                                                \
  CALL(int, recv, zpy_descriptor, void *, int, int)                                                      \
  CALL(int, shutdown, zpy_descriptor, int)                                                               \
  CALL(int, getsockopt, zpy_descriptor, int, int, void *, int *)                                         \
  CALL(int, setsockopt, zpy_descriptor, int, int, const void *, int)                                     \
  CALL(int, getsockname, zpy_descriptor, void *, int *)                                                  \
  CALL(int, getpeername, zpy_descriptor, void *, int *)                                                  \
  CALL(int, getaddrinfo, const char *, const char *, const zpy_address *, zpy_address **)                \
  CALL(void, freeaddrinfo, zpy_address *)                                                                \
  CALL(int, getnameinfo, const void *, int, char *, uint32_t, char *, uint32_t, int)

#define ZPY_WINSOCK_POINTER(result, name, ...) static result (*zpy_winsock_##name)(__VA_ARGS__);
ZPY_WINSOCK_CALLS(ZPY_WINSOCK_POINTER)

#define ZPY_NET(name) zpy_winsock_##name
#define zpy_net_error zpy_winsock_WSAGetLastError
#define zpy_net_close zpy_winsock_closesocket
#define ZPY_NET_NONE UINTPTR_MAX

enum {
  ZPY_NET_STREAM = 1,
  ZPY_NET_READABLE = 1,
  ZPY_NET_WRITABLE = 2,
  ZPY_NET_PEEK = 2,
  ZPY_NET_SENDING = 1,
  ZPY_NET_BOTH_WAYS = 2,
  ZPY_NET_NUMERIC = 0x2 | 0x8,
  ZPY_NET_SOCKET_LEVEL = 0xFFFF,
  ZPY_NET_PENDING_ERROR = 0x1007,
  ZPY_NET_TCP_LEVEL = 6,
  ZPY_NET_NO_DELAY = 1,
  ZPY_NET_BACKLOG = 0x7FFFFFFF,
  ZPY_NET_NO_SIGNAL = 0,
  ZPY_NET_TOO_MANY_OPEN = 10024,
  ZPY_NET_WOULD_BLOCK = 10035,
  ZPY_NET_NO_BUFFERS = 10055,
  ZPY_NET_TIMED_OUT = 10060
};

static bool zpy_net_load(void) {
  enum { SYSTEM_FOLDER_ONLY = 0x800, VERSION_2_2 = 0x202 };
  void *library = zpy_LoadLibraryExA("ws2_32.dll", NULL, SYSTEM_FOLDER_ONLY);
  if (!library) return false;
#define ZPY_WINSOCK_LOAD(result, name, ...) \
  if (!(zpy_winsock_##name = (result (*)(__VA_ARGS__))zpy_GetProcAddress(library, #name))) return false;
  ZPY_WINSOCK_CALLS(ZPY_WINSOCK_LOAD)
  int64_t description[64];
  return zpy_winsock_WSAStartup(VERSION_2_2, description) == 0;
}

static void zpy_net_start(zpy_location at) {
  static zpy_mutex mutex = ZPY_UNLOCKED;
  static bool is_loaded;
  zpy_mutex_take(&mutex);
  bool is_ready = is_loaded = is_loaded || zpy_net_load();
  zpy_mutex_give(&mutex);
  if (!is_ready) zpy_fault(ZPY_ERROR, at, "cannot start Winsock");
}

static int64_t zpy_net_milliseconds(void) { return (int64_t)zpy_GetTickCount64(); }

static bool zpy_net_must_wait(int error) { return error == ZPY_NET_WOULD_BLOCK; }

static bool zpy_net_is_exhausted(int error) { return error == ZPY_NET_TOO_MANY_OPEN || error == ZPY_NET_NO_BUFFERS; }

static const char *zpy_net_describe(int error, char *room, uint32_t size) {
  enum { FROM_SYSTEM = 0x1000, WITHOUT_VALUES = 0x200, ON_ONE_LINE = 0xFF };
  uint32_t length =
      zpy_FormatMessageA(FROM_SYSTEM | WITHOUT_VALUES | ON_ONE_LINE, NULL, (uint32_t)error, 0, room, size, NULL);
  while (length && strchr(". ", room[length - 1])) room[--length] = '\0';
  if (!length) snprintf(room, size, "Winsock error %d", error);
  return room;
}
#define zpy_net_describe_lookup zpy_net_describe

static zpy_descriptor zpy_net_prepare(zpy_descriptor descriptor) {
  enum { INHERITED = 1 };
  const uint32_t set_non_blocking = 0x8004667E;
  if (descriptor == ZPY_NET_NONE) return descriptor;
  zpy_SetHandleInformation(descriptor, INHERITED, 0);
  zpy_winsock_ioctlsocket(descriptor, set_non_blocking, &(uint32_t){1});
  return descriptor;
}

static zpy_descriptor zpy_net_socket(int family) {
  enum { OVERLAPPING = 0x1, NOT_INHERITED = 0x80 };
  return zpy_net_prepare(zpy_winsock_WSASocketW(family, ZPY_NET_STREAM, 0, NULL, 0, OVERLAPPING | NOT_INHERITED));
}

static zpy_descriptor zpy_net_accept(zpy_descriptor listener) {
  return zpy_net_prepare(zpy_winsock_accept(listener, NULL, NULL));
}

/* Windows allows a restart as it is, and its SO_REUSEADDR would take a port that is in use. */
static void zpy_net_reuse_address(ZPY_UNUSED zpy_descriptor descriptor) {}

/* Not WSAPoll, which on older systems misses a connection that fails. */
static bool zpy_net_poll(zpy_descriptor descriptor, int event, int milliseconds) {
  zpy_descriptor_set ready = {1, descriptor}, failed = ready;
  const long wait[] = {milliseconds / 1000, milliseconds % 1000 * 1000};
  if (event == ZPY_NET_READABLE) return zpy_winsock_select(0, &ready, NULL, NULL, wait) > 0;
  return zpy_winsock_select(0, NULL, &ready, &failed, wait) > 0;
}

#endif
