/* Hands a caught fault to `problem.zpy`, and takes one back to raise. */
#include <string.h>
#include <zippy/catching.h>

static ZPY_UNUSED char *zpy_caught_name(ZPY_UNUSED zpy_location at) {
  return (char *)zpy_fault_name(zpy_here()->caught->code);
}
static ZPY_UNUSED int32_t zpy_caught_number(ZPY_UNUSED zpy_location at) { return zpy_here()->caught->exit_code; }
static ZPY_UNUSED int32_t zpy_caught_line(ZPY_UNUSED zpy_location at) { return zpy_here()->caught->line; }
static ZPY_UNUSED int32_t zpy_caught_file_length(ZPY_UNUSED zpy_location at) { return zpy_here()->caught->file_length; }
static ZPY_UNUSED int32_t zpy_caught_message_length(ZPY_UNUSED zpy_location at) {
  return zpy_here()->caught->message_length;
}

static ZPY_UNUSED void zpy_caught_take(void *file, void *message, ZPY_UNUSED zpy_location at) {
  zpy_context *zpy = zpy_here();
  const zpy_caught *caught = zpy->caught;
  zpy_copy(file, caught->text, (size_t)caught->file_length);
  zpy_copy(message, caught->text + caught->file_length, (size_t)caught->message_length);
  zpy_forget_caught(zpy);
}

/* A program may have changed the problem, so a name that is no fault's stands for `ZPY_ERROR`. */
static ZPY_UNUSED void zpy_raise_named(char *name, int32_t number, char *where, void *message, int32_t length,
                                       zpy_location at) {
  zpy_fault_report report = {ZPY_ERROR, number, *where ? where : at, (const char *)message, (size_t)length};
  for (int code = 1; zpy_fault_name(code); code++) {
    if (strcmp(name, zpy_fault_name(code)) == 0) report.code = (zpy_fault_code)code;
  }
  zpy_raise(&report);
}
