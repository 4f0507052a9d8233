/* TCP for the `net` module. Sockets never block: each operation is tried, and waited for only until its deadline. */
#include <stdio.h>
#include <zippy/interrupts.h>

#include "resources.h"
#include "sockets_posix.h"
#include "sockets_windows.h"

typedef struct {
  zpy_resource resource;
  zpy_descriptor descriptor;
  bool is_listener;
} zpy_socket;

static void zpy_socket_release(zpy_resource *resource) {
  zpy_net_close(((zpy_socket *)resource)->descriptor);
  free(resource);
}

static void zpy_socket_abandon(int64_t id) {
  zpy_socket *borrowed = zpy_resource_borrow(id, zpy_socket_release);
  if (!borrowed) return;
  if (zpy_resource_withdraw(&borrowed->resource)) ZPY_NET(shutdown)(borrowed->descriptor, ZPY_NET_BOTH_WAYS);
  zpy_resource_give_back(&borrowed->resource);
}

static ZPY_UNUSED void zpy_socket_close(int64_t id, ZPY_UNUSED zpy_location at) {
  zpy_socket_abandon(id);
  zpy_closed(zpy_socket_abandon, id);
}

static ZPY_UNUSED bool zpy_socket_is_open(int64_t id, ZPY_UNUSED zpy_location at) {
  zpy_resource *resource = zpy_resource_borrow(id, zpy_socket_release);
  if (!resource) return false;
  zpy_resource_give_back(resource);
  return true;
}

/* The open socket, or NULL. To mistake a listener for a connection is the program's own error, and so a fault. */
static zpy_socket *zpy_socket_borrow(int64_t id, bool is_listener, zpy_location at) {
  zpy_socket *borrowed = zpy_resource_borrow(id, zpy_socket_release);
  if (!borrowed || borrowed->is_listener == is_listener) return borrowed;
  zpy_resource_give_back(&borrowed->resource);
  zpy_fault(ZPY_ERROR, at,
            is_listener ? "the socket is a connection, not a listener" : "the socket is a listener, not a connection");
}

static int64_t zpy_socket_add(zpy_descriptor descriptor, bool is_listener, zpy_location at) {
  zpy_socket *made = malloc(sizeof *made);
  if (!made) {
    zpy_net_close(descriptor);
    zpy_fault(ZPY_OUT_OF_MEMORY, at, "out of memory");
  }
  /* A reply that is sent in two parts would otherwise wait for the peer to acknowledge the first. */
  if (!is_listener) ZPY_NET(setsockopt)(descriptor, ZPY_NET_TCP_LEVEL, ZPY_NET_NO_DELAY, &(int){1}, sizeof(int));
  *made = (zpy_socket){{.release = zpy_socket_release}, descriptor, is_listener};
  return zpy_resource_add(&made->resource, zpy_socket_abandon, at);
}

/* The clock's last millisecond has partly gone, so one more keeps a wait from being short. */
static ZPY_UNUSED int64_t zpy_socket_deadline(int32_t timeout, ZPY_UNUSED zpy_location at) {
  return timeout < 0 ? INT64_MAX : zpy_net_milliseconds() + timeout + (timeout > 0);
}

/*
 * Whether the descriptor became ready before the deadline, before the socket `id`, if any, was closed, and before the
 * call was to stop. Only the first is sure to wake the thread, so the wait is in slices.
 */
static bool zpy_socket_wait(zpy_descriptor descriptor, int64_t id, int event, int64_t deadline) {
#ifdef ZPY_STANDALONE
  enum { SLICE = 100 };
#else
  enum { SLICE = ZPY_WAIT_SLICE };
#endif
  for (int64_t left; (left = deadline - zpy_net_milliseconds()) > 0 && !zpy_is_interrupted();) {
    bool is_ready = zpy_net_poll(descriptor, event, left < SLICE ? (int)left : SLICE);
    if (id && !zpy_socket_is_open(id, NULL)) break;
    if (is_ready) return true;
  }
  return false;
}

/* Each of these two gives 0 or an error. */
static int zpy_socket_bind(zpy_descriptor descriptor, const zpy_address *address) {
  zpy_net_reuse_address(descriptor);
  bool has_failed = ZPY_NET(bind)(descriptor, address->ai_addr, (zpy_address_length)address->ai_addrlen) ||
                    ZPY_NET(listen)(descriptor, ZPY_NET_BACKLOG);
  return has_failed ? zpy_net_error() : 0;
}

static int zpy_socket_reach(zpy_descriptor descriptor, const zpy_address *address, int64_t deadline) {
  int error =
      ZPY_NET(connect)(descriptor, address->ai_addr, (zpy_address_length)address->ai_addrlen) ? zpy_net_error() : 0;
  if (!zpy_net_must_wait(error)) return error;
  if (!zpy_net_poll(descriptor, ZPY_NET_WRITABLE, 0) && !zpy_socket_wait(descriptor, 0, ZPY_NET_WRITABLE, deadline))
    return ZPY_NET_TIMED_OUT;
  zpy_address_length size = sizeof error;
  return ZPY_NET(getsockopt)(descriptor, ZPY_NET_SOCKET_LEVEL, ZPY_NET_PENDING_ERROR, &error, &size) ? zpy_net_error()
                                                                                                     : error;
}

/* An address that does not answer must leave time for those after it. */
static int64_t zpy_socket_share_of(int64_t deadline, const zpy_address *address) {
  int64_t now = zpy_net_milliseconds(), count = 1;
  while ((address = address->ai_next)) count++;
  return now + (deadline - now) / count;
}

static int64_t zpy_socket_open(const char *host, int32_t length, int32_t port, bool is_listener, int64_t deadline,
                               bool must_succeed, zpy_location at) {
  const char *action = is_listener ? "listen on" : "connect to", *problem = NULL;
  if (!length || strlen(host) != (size_t)length) problem = "the host is empty, or holds a NUL";
  if (port < !is_listener || port > 65535) problem = "there is no such port";
  if (problem) zpy_fault(ZPY_ERROR, at, "cannot %s \"%.300s\", port %d: %s", action, host, (int)port, problem);
  zpy_net_start(at);
  char service[12], description[256];
  snprintf(service, sizeof service, "%d", (int)port);
  zpy_address *addresses;
  int error = ZPY_NET(getaddrinfo)(host, service, &(zpy_address){.ai_socktype = ZPY_NET_STREAM}, &addresses);
  if (error) problem = zpy_net_describe_lookup(error, description, sizeof description);
  else {
    zpy_descriptor descriptor = ZPY_NET_NONE;
    for (const zpy_address *address = addresses; address; address = address->ai_next) {
      descriptor = zpy_net_socket(address->ai_family);
      if (descriptor == ZPY_NET_NONE) error = zpy_net_error();
      else if (is_listener) error = zpy_socket_bind(descriptor, address);
      else error = zpy_socket_reach(descriptor, address, zpy_socket_share_of(deadline, address));
      if (!error) break;
      if (descriptor != ZPY_NET_NONE) zpy_net_close(descriptor);
      if (zpy_is_interrupted()) break;
    }
    ZPY_NET(freeaddrinfo)(addresses);
    if (!error) return zpy_socket_add(descriptor, is_listener, at);
    problem = zpy_net_describe(error, description, sizeof description);
  }
  zpy_check_interrupt(at);
  if (must_succeed) zpy_fault(ZPY_ERROR, at, "cannot %s \"%.300s\", port %d: %s", action, host, (int)port, problem);
  return 0;
}

static ZPY_UNUSED int64_t zpy_socket_listen(const char *host, int32_t length, int32_t port, zpy_location at) {
  return zpy_socket_open(host, length, port, true, 0, true, at);
}

static ZPY_UNUSED int64_t zpy_socket_connect(const char *host, int32_t length, int32_t port, int64_t deadline,
                                             bool must_succeed, zpy_location at) {
  return zpy_socket_open(host, length, port, false, deadline, must_succeed, at);
}

static ZPY_UNUSED int64_t zpy_socket_accept(int64_t id, int64_t deadline, zpy_location at) {
  zpy_socket *listener = zpy_socket_borrow(id, true, at);
  if (!listener) return 0;
  zpy_descriptor accepted;
  int error;
  do {
    accepted = zpy_net_accept(listener->descriptor);
    error = accepted == ZPY_NET_NONE ? zpy_net_error() : 0;
  } while (error && !zpy_net_is_exhausted(error) &&
           zpy_socket_wait(listener->descriptor, id, ZPY_NET_READABLE, deadline));
  zpy_resource_give_back(&listener->resource);
  if (error) zpy_check_interrupt(at);
  char description[256];
  if (zpy_net_is_exhausted(error))
    zpy_fault(ZPY_ERROR, at, "cannot accept a connection: %s",
              zpy_net_describe(error, description, sizeof description));
  return error ? 0 : zpy_socket_add(accepted, false, at);
}

static ZPY_UNUSED bool zpy_socket_send(int64_t id, const void *bytes, int32_t length, int64_t deadline,
                                       zpy_location at) {
  zpy_socket *connection = zpy_socket_borrow(id, false, at);
  if (!connection) return false;
  int32_t sent = 0;
  while (sent < length) {
    /* A peer that keeps up would let one `send` run to the end. */
    enum { MOST = 1 << 20 };
    int32_t count = (int32_t)ZPY_NET(send)(connection->descriptor, (const char *)bytes + sent,
                                           (uint32_t)(length - sent < MOST ? length - sent : MOST), ZPY_NET_NO_SIGNAL);
    if (count >= 0) sent += count;
    else if (!zpy_net_must_wait(zpy_net_error()) ||
             !zpy_socket_wait(connection->descriptor, id, ZPY_NET_WRITABLE, deadline))
      break;
    if (zpy_is_interrupted()) break;
  }
  zpy_resource_give_back(&connection->resource);
  if (sent < length) zpy_check_interrupt(at);
  return sent == length;
}

/* How many bytes came: 0 if the time ran out, and -1 if none ever will. */
static ZPY_UNUSED int32_t zpy_socket_receive(int64_t id, void *into, int32_t most, bool peeks, int64_t deadline,
                                             zpy_location at) {
  zpy_socket *connection = zpy_socket_borrow(id, false, at);
  if (!connection) return -1;
  int32_t count = 0;
  while (most > 0) {
    count = (int32_t)ZPY_NET(recv)(connection->descriptor, into, (uint32_t)most, peeks ? ZPY_NET_PEEK : 0);
    if (count > 0) break;
    count = count < 0 && zpy_net_must_wait(zpy_net_error()) ? 0 : -1;
    if (count < 0 || !zpy_socket_wait(connection->descriptor, id, ZPY_NET_READABLE, deadline)) break;
  }
  zpy_resource_give_back(&connection->resource);
  if (count == 0) zpy_check_interrupt(at);
  return count;
}

static ZPY_UNUSED void zpy_socket_finish(int64_t id, zpy_location at) {
  zpy_socket *connection = zpy_socket_borrow(id, false, at);
  if (!connection) return;
  ZPY_NET(shutdown)(connection->descriptor, ZPY_NET_SENDING);
  zpy_resource_give_back(&connection->resource);
}

/* Writes the address of one end, if there is room, and gives its port. It gives 0 if there is no such end. */
static ZPY_UNUSED int32_t zpy_socket_address(int64_t id, bool is_peer, void *into, int32_t room,
                                             ZPY_UNUSED zpy_location at) {
  zpy_socket *borrowed = zpy_resource_borrow(id, zpy_socket_release);
  if (!borrowed) return 0;
  zpy_address_storage storage;
  void *address = &storage;
  zpy_address_length size = sizeof storage;
  int error = is_peer ? ZPY_NET(getpeername)(borrowed->descriptor, address, &size)
                      : ZPY_NET(getsockname)(borrowed->descriptor, address, &size);
  zpy_resource_give_back(&borrowed->resource);
  char service[12];
  return error || ZPY_NET(getnameinfo)(address, size, into, (uint32_t)room, service, sizeof service, ZPY_NET_NUMERIC)
             ? 0
             : atoi(service);
}
