/*
 * Makes an addon's calls reach the shared libraries that it was linked with.
 *
 * The loader looks for a symbol in the program first, and Node exports its own zlib, OpenSSL, libuv and more. So as the
 * addon loads, this points each such reference, in the addon and in all that it depends on, at the definition that an
 * executable with the same libraries would get. RTLD_DEEPBIND would do the same, but musl lacks it, the sanitizers
 * refuse it, and it would bypass the process's allocator.
 */
#define _GNU_SOURCE
#include <stddef.h>

#if defined(__linux__) && (defined(__x86_64__) || defined(__aarch64__))

#include <dlfcn.h>
#include <link.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef __x86_64__
enum { POINTER = R_X86_64_64, DATA_SLOT = R_X86_64_GLOB_DAT, CALL_SLOT = R_X86_64_JUMP_SLOT };
#define FIRST_GLIBC "GLIBC_2.2.5"
#else
enum { POINTER = R_AARCH64_ABS64, DATA_SLOT = R_AARCH64_GLOB_DAT, CALL_SLOT = R_AARCH64_JUMP_SLOT };
#define FIRST_GLIBC "GLIBC_2.17"
#endif

/* glibc 2.34 gave these new versions, and before that they were in libdl, which the process has loaded. */
#ifdef __GLIBC__
#if __GLIBC_PREREQ(2, 34)
__asm__(".symver dlopen, dlopen@" FIRST_GLIBC "\n.symver dlsym, dlsym@" FIRST_GLIBC
        "\n.symver dlvsym, dlvsym@" FIRST_GLIBC "\n.symver dlclose, dlclose@" FIRST_GLIBC
        "\n.symver dlerror, dlerror@" FIRST_GLIBC);
#else
#pragma weak dlopen
#pragma weak dlsym
#pragma weak dlvsym
#pragma weak dlclose
#pragma weak dlerror
#endif
#endif

typedef enum { UNRELATED, PROGRAMS, PRELOADED, LINKED } Owner;

/* The program, or a shared library that is loaded. */
typedef struct {
  struct dl_phdr_info image;
  const Elf64_Dyn *dynamic;
  char *soname;
  Owner owner;
} Object;

typedef struct {
  Object *objects;
  size_t count, capacity;
} Process;

static const Elf64_Phdr *segment_at(const Object *object, uint32_t type, uintptr_t address) {
  for (size_t i = 0; i < object->image.dlpi_phnum; i++) {
    const Elf64_Phdr *segment = &object->image.dlpi_phdr[i];
    if (segment->p_type == type && address - object->image.dlpi_addr - segment->p_vaddr < segment->p_memsz)
      return segment;
  }
  return NULL;
}

static uintptr_t number_in(const Object *object, int64_t tag) {
  for (const Elf64_Dyn *entry = object->dynamic; entry && entry->d_tag != DT_NULL; entry++)
    if (entry->d_tag == tag) return entry->d_un.d_val;
  return 0;
}

/* glibc turns some of these entries from offsets into addresses, and musl none. */
static const void *table_in(const Object *object, int64_t tag) {
  uintptr_t value = number_in(object, tag);
  return (const void *)(!value || segment_at(object, PT_LOAD, value) ? value : object->image.dlpi_addr + value);
}

static const char *string_in(const Object *object, size_t offset) {
  return (const char *)table_in(object, DT_STRTAB) + offset;
}

static int add_object(struct dl_phdr_info *image, size_t size, void *data) {
  (void)size;
  Process *process = data;
  if (process->count == process->capacity) {
    Object *more = realloc(process->objects, (process->capacity += 64) * sizeof *more);
    if (!more) return -1;
    process->objects = more;
  }
  Object *object = &process->objects[process->count++];
  *object = (Object){.image = {.dlpi_addr = image->dlpi_addr,
                               .dlpi_name = image->dlpi_name,
                               .dlpi_phdr = image->dlpi_phdr,
                               .dlpi_phnum = image->dlpi_phnum}};
  for (size_t i = 0; i < image->dlpi_phnum; i++) {
    if (image->dlpi_phdr[i].p_type == PT_DYNAMIC)
      object->dynamic = (const Elf64_Dyn *)(image->dlpi_addr + image->dlpi_phdr[i].p_vaddr);
  }
  /* Another thread may unload a library that is none of ours, so its name is read while the loader's lock is held. */
  const char *path = image->dlpi_name ? image->dlpi_name : "";
  object->image.dlpi_name = strdup(path);
  object->soname = strdup(number_in(object, DT_SONAME) ? string_in(object, number_in(object, DT_SONAME)) : "");
  return object->image.dlpi_name && object->soname ? 0 : -1;
}

static bool is_called(const Object *object, const char *name) {
  const char *path = object->image.dlpi_name, *slash = strrchr(path, '/');
  return !strcmp(name, object->soname) || !strcmp(name, path) || (slash && !strcmp(name, slash + 1));
}

/* Gives an object, and all that it depends on, to `owner`, unless they have one. */
static void claim(Process *process, Object *object, Owner owner) {
  if (object->owner != UNRELATED) return;
  object->owner = owner;
  for (const Elf64_Dyn *entry = object->dynamic; entry && entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag != DT_NEEDED) continue;
    for (size_t i = 0; i < process->count; i++) {
      if (!is_called(&process->objects[i], string_in(object, entry->d_un.d_val))) continue;
      claim(process, &process->objects[i], owner);
      break;
    }
  }
}

/* The program comes first, then what LD_PRELOAD names, then the program's libraries. The C library is always one. */
static void claim_for_program(Process *process) {
  claim(process, &process->objects[0], PROGRAMS);
  size_t last = 0;
  for (size_t i = 0; i < process->count; i++)
    if (process->objects[i].owner == PROGRAMS) last = i;
  for (size_t i = 0; i < last; i++)
    if (process->objects[i].owner == UNRELATED) process->objects[i].owner = PRELOADED;
}

static Object *holder_of(Process *process, Owner owner, const void *address) {
  for (size_t i = 0; i < process->count; i++) {
    Object *object = &process->objects[i];
    if (object->owner == owner && segment_at(object, PT_LOAD, (uintptr_t)address)) return object;
  }
  return NULL;
}

/* Memory passes between the process, the addon and its libraries, so they must all have one allocator. */
static bool is_allocator(const char *name) {
  static const char *const names[] = {"malloc",   "calloc",         "realloc",       "reallocarray",
                                      "free",     "posix_memalign", "aligned_alloc", "malloc_usable_size",
                                      "memalign", "valloc",         "pvalloc"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (!strcmp(name, names[i])) return true;
  /* C++'s `new` and `delete`. */
  return !strncmp(name, "_Znw", 4) || !strncmp(name, "_Zna", 4) || !strncmp(name, "_Zdl", 4) ||
         !strncmp(name, "_Zda", 4);
}

#ifdef __GLIBC__
#define AFTER(record, offset) ((const void *)((const char *)(record) + (offset)))

/* The version that an object asks of a symbol, or that it gives to one of its own. */
static const char *version_of(const Object *object, size_t symbol) {
  const Elf64_Half *indexes = table_in(object, DT_VERSYM);
  Elf64_Half index = indexes ? indexes[symbol] & 0x7fff : VER_NDX_GLOBAL;
  if (index <= VER_NDX_GLOBAL) return NULL;
  const Elf64_Verneed *file = table_in(object, DT_VERNEED);
  for (size_t files = number_in(object, DT_VERNEEDNUM); files--; file = AFTER(file, file->vn_next)) {
    const Elf64_Vernaux *asked = AFTER(file, file->vn_aux);
    for (size_t count = file->vn_cnt; count--; asked = AFTER(asked, asked->vna_next))
      if (asked->vna_other == index) return string_in(object, asked->vna_name);
  }
  const Elf64_Verdef *given = table_in(object, DT_VERDEF);
  for (size_t count = number_in(object, DT_VERDEFNUM); count--; given = AFTER(given, given->vd_next))
    if (given->vd_ndx == index)
      return string_in(object, ((const Elf64_Verdaux *)AFTER(given, given->vd_aux))->vda_name);
  return NULL;
}
#endif

/* What the symbol would be if the addon and its libraries were all there was. musl has no versions. */
static void *linked_definition(void *addon, const Object *object, size_t symbol, const char *name) {
#ifdef __GLIBC__
  const char *version = version_of(object, symbol);
  if (version) return dlvsym(addon, name, version);
#endif
  (void)object, (void)symbol;
  return dlsym(addon, name);
}

/* The loader has made most of these slots read-only by now. One that it could not write either is left alone. */
static void write_slot(const Object *object, uintptr_t slot, uintptr_t value) {
  const Elf64_Phdr *segment = segment_at(object, PT_LOAD, slot), *sealed = segment_at(object, PT_GNU_RELRO, slot);
  if (!segment || !(segment->p_flags & PF_W)) return;
  uintptr_t page_bytes = (uintptr_t)sysconf(_SC_PAGESIZE), page = slot & -page_bytes;
  /* A last page that the range only begins stays writable. */
  bool is_sealed = sealed && page + page_bytes <= object->image.dlpi_addr + sealed->p_vaddr + sealed->p_memsz;
  if (is_sealed && mprotect((void *)page, page_bytes, PROT_READ | PROT_WRITE) != 0) return;
  memcpy((void *)slot, &value, sizeof value);
  if (is_sealed) mprotect((void *)page, page_bytes, PROT_READ);
}

static void rebind_table(Process *process, void *addon, const Object *object, int64_t table_tag, int64_t size_tag) {
  const Elf64_Rela *relocations = table_in(object, table_tag);
  const Elf64_Sym *symbols = table_in(object, DT_SYMTAB);
  for (size_t i = 0, count = number_in(object, size_tag) / sizeof *relocations; i < count; i++) {
    size_t type = ELF64_R_TYPE(relocations[i].r_info), index = ELF64_R_SYM(relocations[i].r_info);
    if (type != POINTER && type != DATA_SLOT && type != CALL_SLOT) continue;
    if (ELF64_ST_BIND(symbols[index].st_info) == STB_LOCAL ||
        ELF64_ST_VISIBILITY(symbols[index].st_other) != STV_DEFAULT)
      continue;
    const char *name = string_in(object, symbols[index].st_name);
    void *found = dlsym(RTLD_DEFAULT, name), *wanted = linked_definition(addon, object, index, name);
    if (!wanted || wanted == found || is_allocator(name)) continue;
    /* The program's own libraries stay as it bound them, and what is preloaded is meant to come first. */
    if (holder_of(process, PROGRAMS, wanted) || holder_of(process, PRELOADED, found)) continue;

    uintptr_t slot = object->image.dlpi_addr + relocations[i].r_offset, addend = (uintptr_t)relocations[i].r_addend,
              held;
    memcpy(&held, (void *)slot, sizeof held);
    /* A pointer may be a variable, which a library that is already running has set to something else. */
    if (type == POINTER && held != (uintptr_t)found + addend) continue;
    if (held != (uintptr_t)wanted + addend) write_slot(object, slot, (uintptr_t)wanted + addend);
  }
}

static void rebind_all(Process *process) {
  claim_for_program(process);
  Object *self = holder_of(process, UNRELATED, (void *)(uintptr_t)rebind_all);
  void *addon = self ? dlopen(self->image.dlpi_name, RTLD_LAZY | RTLD_NOLOAD) : NULL;
  if (!addon) return;
  claim(process, self, LINKED);
  for (Object *object = process->objects; object < process->objects + process->count; object++) {
    if (object->owner != LINKED) continue;
    rebind_table(process, addon, object, DT_RELA, DT_RELASZ);
    rebind_table(process, addon, object, DT_JMPREL, DT_PLTRELSZ);
  }
  dlclose(addon);

  /* The addon is linked to be initialised first, so that the libraries' constructors find their calls rebound. Opening
     each library runs those now, as the addon's other constructors may expect. musl has run them already. */
  for (const Elf64_Dyn *entry = self->dynamic; entry->d_tag != DT_NULL; entry++) {
    void *library =
        entry->d_tag == DT_NEEDED ? dlopen(string_in(self, entry->d_un.d_val), RTLD_LAZY | RTLD_NOLOAD) : NULL;
    if (library) dlclose(library);
  }
}

__attribute__((constructor(101))) static void rebind(void) {
  Process process = {0};
  if (dl_iterate_phdr(add_object, &process) == 0) rebind_all(&process);
  for (size_t i = 0; i < process.count; i++) {
    free((char *)process.objects[i].image.dlpi_name);
    free(process.objects[i].soname);
  }
  free(process.objects);
  dlerror();
}

#endif
