/* Sockets as sockets.c wants them, on Linux and macOS. Every one is non-blocking, and closed on exec. */
#ifndef _WIN32

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

typedef int zpy_descriptor;
typedef struct addrinfo zpy_address;
typedef struct sockaddr_storage zpy_address_storage;
typedef socklen_t zpy_address_length;

#define ZPY_NET(name) name
#define zpy_net_error() errno
#define zpy_net_close close

enum {
  ZPY_NET_NONE = -1,
  ZPY_NET_STREAM = SOCK_STREAM,
  ZPY_NET_READABLE = POLLIN,
  ZPY_NET_WRITABLE = POLLOUT,
  ZPY_NET_PEEK = MSG_PEEK,
  ZPY_NET_SENDING = SHUT_WR,
  ZPY_NET_BOTH_WAYS = SHUT_RDWR,
  ZPY_NET_NUMERIC = NI_NUMERICHOST | NI_NUMERICSERV,
  ZPY_NET_SOCKET_LEVEL = SOL_SOCKET,
  ZPY_NET_PENDING_ERROR = SO_ERROR,
  ZPY_NET_TCP_LEVEL = IPPROTO_TCP,
  ZPY_NET_NO_DELAY = TCP_NODELAY,
  ZPY_NET_BACKLOG = SOMAXCONN,
  ZPY_NET_TIMED_OUT = ETIMEDOUT,
#ifdef MSG_NOSIGNAL
  ZPY_NET_NO_SIGNAL = MSG_NOSIGNAL
#else
  ZPY_NET_NO_SIGNAL = 0
#endif
};

static void zpy_net_start(ZPY_UNUSED zpy_location at) {}

static int64_t zpy_net_milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static bool zpy_net_must_wait(int error) { return error == EAGAIN || error == EINTR || error == EINPROGRESS; }

/* Whether `accept` failed for a reason of our own. Its other errors are about one connection, or a closed listener. */
static bool zpy_net_is_exhausted(int error) {
  return error == EMFILE || error == ENFILE || error == ENOBUFS || error == ENOMEM;
}

static const char *zpy_net_describe(int error, ZPY_UNUSED char *room, ZPY_UNUSED uint32_t size) {
  return strerror(error);
}

static const char *zpy_net_describe_lookup(int error, ZPY_UNUSED char *room, ZPY_UNUSED uint32_t size) {
  return error == EAI_SYSTEM ? strerror(errno) : gai_strerror(error);
}

#ifndef __APPLE__
static zpy_descriptor zpy_net_socket(int family) {
  return socket(family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}
static zpy_descriptor zpy_net_accept(zpy_descriptor listener) {
  return accept4(listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
}
#else
static zpy_descriptor zpy_net_prepare(zpy_descriptor descriptor) {
  if (descriptor == ZPY_NET_NONE) return descriptor;
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  fcntl(descriptor, F_SETFL, O_NONBLOCK);
  setsockopt(descriptor, SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
  return descriptor;
}
static zpy_descriptor zpy_net_socket(int family) { return zpy_net_prepare(socket(family, SOCK_STREAM, 0)); }
static zpy_descriptor zpy_net_accept(zpy_descriptor listener) { return zpy_net_prepare(accept(listener, NULL, NULL)); }
#endif

/* Lets a server start again while its old connections linger. */
static void zpy_net_reuse_address(zpy_descriptor descriptor) {
  setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
}

/* Whether the socket became ready, or failed, in this time. */
static bool zpy_net_poll(zpy_descriptor descriptor, int event, int milliseconds) {
  return poll(&(struct pollfd){.fd = descriptor, .events = (short)event}, 1, milliseconds) > 0;
}

#endif
