/* Each thread runs its tasks in a context of its own, which catches their faults and hands over what they leave. */
#include <math.h>
#include <stdio.h>
#include <zippy/batches.h>
#include <zippy/blocks.h>
#include <zippy/interrupts.h>
#include <zippy/roots.h>
#ifndef ZPY_STANDALONE
#include <zippy/watchdog.h>
#endif

#ifndef __wasm__

typedef struct {
  zpy_share share;
  zpy_context context;
  zpy_region kept;
  uint64_t iterations;
} zpy_worker;

static int32_t zpy_take_tasks(void *given) {
  zpy_worker *worker = (zpy_worker *)given;
  zpy_job *job = worker->share.job;
  const zpy_batch *batch = (const zpy_batch *)job;
  const zpy_loop *loop = batch->loop;
  for (int64_t number; (number = zpy_atomic_add(&job->next_task, 1)) < zpy_atomic_load(&job->faulted_task);) {
    zpy_task task = batch->whole;
    worker->share.task = number;
    task.first += (uint64_t)number * batch->grain;
    if (task.end - task.first > batch->grain) task.end = task.first + batch->grain;
    task.kept = task.kept == &batch->owner->lasting ? &worker->context.lasting : &worker->kept;
    if (loop->reset)
      loop->reset(task.partials = (char *)task.partials + (size_t)number * loop->partials_bytes, ZPY_LANE_COUNT);
    loop->run(&worker->context, &task);
    if (batch->folds) loop->fold(task.partials, ZPY_LANE_COUNT);
    worker->iterations += task.end - task.first;
  }
  return 0;
}

/* Keeps the worker's fault if it is the first so far. Tells whether the batch had none before. */
static bool zpy_note_fault(zpy_batch *batch, zpy_worker *worker) {
  const zpy_caught *later = batch->fault;
  if (worker->share.task >= zpy_atomic_load(&batch->job.faulted_task)) return false;
  batch->fault = worker->context.caught;
  worker->context.caught = later;
  zpy_atomic_store(&batch->job.faulted_task, worker->share.task);
  return !later;
}

static void zpy_work_on_batch(zpy_job *job, bool is_helper) {
  zpy_batch *batch = (zpy_batch *)job;
  const zpy_context *owner = batch->owner;
  zpy_worker worker = {
      .share = {job, 0, owner->share, !is_helper && (!owner->share || owner->share->is_on_calling_thread)},
      .context = {.stack_limit = owner->stack_limit,
                  .stack_top = owner->stack_top,
                  .globals = owner->globals,
                  .globals_bytes = owner->globals_bytes,
                  .borrowed = owner->borrowed,
                  .call = owner->call,
                  .share = &worker.share,
                  .outer = owner}};
  zpy_context *zpy = &worker.context, *before = zpy_current;
  if (is_helper) zpy_measure_stack(zpy);
  zpy_current = zpy;
  zpy_open(zpy, &worker.kept);
  zpy_base_frame base;
  zpy_allow_collections(zpy, &base, false);

  double start = is_helper ? 0 : zpy_now();
  bool has_faulted = zpy_try(zpy, zpy_take_tasks, &worker) == ZPY_FAULTED;
  if (!is_helper) batch->own_time = zpy_now() - start, batch->own_iterations = worker.iterations;

  if (has_faulted || worker.kept.chunks || zpy->heap) {
    zpy_lock_take(zpy_named_lock(ZPY_HELPERS_LOCK));
    ZPY_UNUSED bool is_first = has_faulted && zpy_note_fault(batch, &worker);
    zpy_disown(&zpy->pool, &worker.kept, &batch->kept);
    if (zpy->heap) zpy_disown(&zpy->heap->pool, &zpy->heap->region, &batch->lasting);
    zpy_lock_give(zpy_named_lock(ZPY_HELPERS_LOCK));
#ifndef ZPY_STANDALONE
    /* A watch that is due has every poll look up, and those of later iterations then find themselves overtaken. */
    if (is_first && zpy_watch_begin(batch->alarm, INFINITY)) zpy_watch_stop(batch->alarm);
#endif
  }
  zpy_forget_caught(zpy);
  zpy_release_spare_chunks(zpy);
  free(zpy->heap);
  zpy_current = before;
}

/* The report is copied to a region, since nothing after the fault could free it. */
static ZPY_NORETURN ZPY_NOINLINE void zpy_raise_again(zpy_context *zpy, const zpy_caught *fault) {
  zpy_forget_caught(zpy);
  zpy->caught = fault;
  zpy_region region;
  zpy_open(zpy, &region);
  char at[1024];
  snprintf(at, sizeof at, "%.*s:%d", (int)fault->file_length, fault->text, (int)fault->line);
  zpy_text message = zpy_text_of(zpy, &region, fault->text + fault->file_length, fault->message_length, NULL);
  zpy_fault_report report = {fault->code, fault->exit_code, fault->file_length ? at : NULL, message.data,
                             (size_t)message.len};
  zpy_forget_caught(zpy);
#ifndef ZPY_STANDALONE
  if (report.code == ZPY_INTERRUPTED) zpy_fault_interrupted(report.at);
#endif
  zpy_raise(&report);
}

ZPY_API void zpy_run_batch(zpy_context *zpy, zpy_batch *batch) {
  batch->owner = zpy;
  batch->job.work = zpy_work_on_batch;
  zpy_atomic_store(&batch->job.faulted_task, batch->job.task_count);
#ifdef ZPY_STANDALONE
  zpy_run_job(&batch->job);
#else
  zpy_watch alarm = {0};
  batch->alarm = &alarm;
  zpy_run_job(&batch->job);
  batch->alarm = NULL;
  if (batch->fault) zpy_watch_end(&alarm);
#endif
  /* What was stored before a fault stays within reach too. */
  bool is_adopted = zpy_adopt(zpy, batch->whole.kept, batch->kept) && zpy_adopt(zpy, &zpy->lasting, batch->lasting);
  if (batch->fault) zpy_raise_again(zpy, batch->fault);
  if (!is_adopted) zpy_fault(ZPY_OUT_OF_MEMORY, NULL, "out of memory");
}

#endif
