#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zippy/helpers.h>

#ifndef __wasm__

#if defined(ZPY_PROCESSORS)

/* For a test that wants more threads than its machine has. */
static int zpy_count_processors(void) { return ZPY_PROCESSORS; }

#elif defined(_WIN32)

int zpy_win_affinity(intptr_t process, uintptr_t *own, uintptr_t *system)
    ZPY_LINKED_AS(zpy_win_affinity, "GetProcessAffinityMask");

static int zpy_count_processors(void) {
  enum { ZPY_THIS_PROCESS = -1 };
  uintptr_t own = 1, system;
  int count = 0;
  for (zpy_win_affinity(ZPY_THIS_PROCESS, &own, &system); own; own &= own - 1) count++;
  return count;
}

#elif defined(__linux__)
#include <sched.h>

/* Where the kernel tells of control groups. A test has its own. */
#ifndef ZPY_SYSTEM_ROOT
#define ZPY_SYSTEM_ROOT ""
#endif

/* Reads up to two numbers. `strtod` is one of the few that have a single version in glibc. */
static void zpy_read_numbers(const char *folder, const char *name, double *first, double *second) {
  char path[1024], text[64], *rest;
  FILE *file = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path ? fopen(path, "re") : NULL;
  if (!file) return;
  if (fgets(text, sizeof text, file)) *first = strtod(text, &rest);
  if (second && *first > 0) *second = strtod(rest, NULL);
  fclose(file);
}

/* Lowers `count` to the quota of a control group, and of each above it. A container may see only the last of those. */
static int zpy_within_quota(int count, const char *mount, const char *group) {
  char folder[1024];
  if (snprintf(folder, sizeof folder, "%s%s", mount, group) >= (int)sizeof folder) return count;
  for (char *slash = folder + strlen(folder); slash; slash = strrchr(folder + strlen(mount), '/')) {
    double quota = 0, period = 0;
    *slash = '\0';
    zpy_read_numbers(folder, "cpu.max", &quota, &period);
    if (quota <= 0) zpy_read_numbers(folder, "cpu.cfs_quota_us", &quota, NULL);
    if (quota > 0 && period <= 0) zpy_read_numbers(folder, "cpu.cfs_period_us", &period, NULL);
    if (quota > 0 && period > 0 && quota / period < count) count = (int)((quota + period - 1) / period);
  }
  return count;
}

static int zpy_count_processors(void) {
  cpu_set_t allowed[8];
  int count = sched_getaffinity(0, sizeof allowed, allowed) == 0 ? CPU_COUNT_S(sizeof allowed, allowed) : 1;
  FILE *groups = fopen(ZPY_SYSTEM_ROOT "/proc/self/cgroup", "re");
  /* A line is "0::/path" under version 2, and such as "4:cpu,cpuacct:/path" under version 1. */
  for (char line[1024], *controllers, *group; groups && fgets(line, sizeof line, groups);) {
    line[strcspn(line, "\n")] = '\0';
    if (!(controllers = strchr(line, ':')) || !(group = strchr(controllers + 1, ':'))) continue;
    if (group == controllers + 1) count = zpy_within_quota(count, ZPY_SYSTEM_ROOT "/sys/fs/cgroup", group + 1);
    *controllers = *group = ',';
    if (strstr(controllers, ",cpu,")) count = zpy_within_quota(count, ZPY_SYSTEM_ROOT "/sys/fs/cgroup/cpu", group + 1);
  }
  if (groups) fclose(groups);
  return count;
}

#else
#include <unistd.h>

static int zpy_count_processors(void) { return (int)sysconf(_SC_NPROCESSORS_ONLN); }

#endif

ZPY_API int zpy_thread_limit(void) {
  static zpy_atomic known;
  int limit = (int)zpy_atomic_load(&known);
  if (limit) return limit;
  const char *setting = getenv("ZIPPY_THREADS");
  double wanted = setting ? strtod(setting, NULL) : 0;
  limit = zpy_count_processors();
  if (wanted >= 1 && wanted < limit) limit = (int)wanted;
  if (limit < 1) limit = 1;
  zpy_atomic_store(&known, limit);
  return limit;
}

#endif
