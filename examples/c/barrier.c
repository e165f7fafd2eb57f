/* Three paths from C99: where they end, when they reach a barrier, and how high they get.
 *
 *   library=$(haarfbm config --library)
 *   cc -std=c99 barrier.c -I"$(haarfbm config --include-dir)" "$library" \
 *      -Wl,-rpath,"$(dirname "$library")"
 */
#include <stdio.h>
#include <stdlib.h>

#include <haarfbm/haarfbm.h>

enum { kPaths = 3, kSteps = 1000000 };

static void check(haarfbm_status status) {
  if (status == HAARFBM_OK) return;
  fprintf(stderr, "%s\n", haarfbm_last_error());
  exit(EXIT_FAILURE);
}

int main(void) {
  haarfbm_path_options options;
  check(haarfbm_path_options_init(&options, sizeof options));
  options.steps = kSteps;
  options.paths = kPaths;
  options.key = 42;
  haarfbm_path* path;
  check(haarfbm_path_create(0.3, &options, &path));

  double ends[kPaths];
  haarfbm_grid_point passages[kPaths];
  haarfbm_grid_point maxima[kPaths];
  check(haarfbm_path_values(path, &options.horizon, 1, ends));
  check(haarfbm_path_first_passage(path, 1.0, kSteps, NULL, passages));
  check(haarfbm_path_maximum(path, kSteps, NULL, maxima));
  haarfbm_path_destroy(path);

  puts("end passage maximum");
  for (int i = 0; i < kPaths; ++i) {
    printf("%.17g %.17g %.17g\n", ends[i], passages[i].time, maxima[i].value);
  }
  return EXIT_SUCCESS;
}
