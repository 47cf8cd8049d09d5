#include "runtime/command/terminal/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "runtime/input/io/problem.h"

static const double quiet_seconds = 2, seconds_between_draws = 0.25;
static const char erase_to_end[] = "\033[K";

double jq_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

jq_progress jq_progress_start(const jq_options* options) {
  double now = jq_seconds();
  double delay = options->progress == JQ_ALWAYS ? seconds_between_draws : quiet_seconds;
  return (jq_progress){options->progress, options, !options->in_place && !options->split_folder, now, now + delay};
}

static void print_size(jq_buffer* out, double bytes) {
  static const char* const units[] = {"B", "kB", "MB", "GB", "TB"};
  size_t unit = 0;
  for (; bytes >= 1000 && unit + 1 < sizeof units / sizeof *units; unit++) bytes /= 1000;
  jq_buffer_printf(out, "%.*f %s", unit > 0, bytes, units[unit]);
}

static void draw(jq_progress* progress, double now, const char* ending) {
  if (!progress->has_begun) progress->total = jq_input_size(progress->options);
  double done = (double)progress->done, total = (double)progress->total, elapsed = now - progress->start;
  bool knows_end = done > 0 && done <= total;
  jq_buffer line = {0};
  jq_buffer_print(&line, "\rjq: ");
  print_size(&line, done);
  if (knows_end) {
    jq_buffer_print(&line, " of ");
    print_size(&line, total);
    jq_buffer_printf(&line, " (%d%%)", (int)(100 * done / total));
  }
  if (progress->merged > 0) {
    jq_buffer_printf(&line, ", merging (%d%%)", (int)(100 * progress->merged));
  } else {
    jq_buffer_print(&line, ", ");
    print_size(&line, done / elapsed);
    jq_buffer_print(&line, "/s");
  }
  if (knows_end && progress->merged == 0) {
    long left = (long)(elapsed * (total - done) / done + 0.999);
    jq_buffer_printf(&line, ", %ld:%02ld left", left / 60, left % 60);
  }
  jq_buffer_printf(&line, "%s%s", isatty(STDERR_FILENO) ? erase_to_end : "", ending);
  fwrite(line.bytes, 1, line.length, stderr);
  jq_buffer_free(&line);
  progress->has_begun = true;
  progress->is_shown = !*ending;
}

void jq_progress_add(jq_progress* progress, uint64_t bytes, double now) {
  progress->done += bytes;
  if (now < progress->next_draw || progress->when == JQ_NEVER) return;
  progress->next_draw = now + seconds_between_draws;
  if (progress->when == JQ_ALWAYS || (isatty(STDERR_FILENO) && !(progress->shares_terminal && isatty(STDOUT_FILENO)))) {
    draw(progress, now, "");
  } else {
    progress->when = JQ_NEVER;
  }
}

void jq_progress_hide(jq_progress* progress) {
  if (!progress->is_shown) return;
  progress->is_shown = false;
  if (isatty(STDERR_FILENO)) {
    fprintf(stderr, "\r%s", erase_to_end);
  } else {
    fputc('\n', stderr);
  }
}

void jq_progress_end(jq_progress* progress) {
  if (progress->when == JQ_ALWAYS) draw(progress, jq_seconds(), "\n");
  jq_progress_hide(progress);
}
