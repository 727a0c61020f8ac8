/* Analyses the field cos(theta) on a Gauss-Legendre grid. Its one coefficient is
 * a_10 = sqrt(4 pi / 3). */
#include <stdio.h>
#include <stdlib.h>

#include "tesseral/tesseral.h"

enum { LMAX = 15, NRINGS = LMAX + 1, NPHI = 2 * LMAX + 2, NALM = (LMAX + 1) * (LMAX + 2) / 2 };

static void check(tesseral_status status) {
  if (status == TESSERAL_OK) return;
  fprintf(stderr, "%s\n", tesseral_last_error());
  exit(EXIT_FAILURE);
}

int main(void) {
  tesseral_grid* grid;
  check(tesseral_grid_gauss_legendre(NRINGS, NPHI, 0.0, &grid));
  tesseral_alm_layout* layout;
  check(tesseral_alm_layout_triangular(LMAX, LMAX, TESSERAL_HARMONICS_COMPLEX,
                                       TESSERAL_PACKING_NONE, &layout));

  tesseral_plan_options options;
  tesseral_plan_options_init(&options, sizeof options);
  options.threads = 1;
  tesseral_plan* plan;
  check(tesseral_plan_create(grid, layout, &options, &plan));

  double map[NRINGS * NPHI];
  for (int i = 0; i < NRINGS * NPHI; ++i) map[i] = tesseral_grid_cos_theta(grid)[i / NPHI];

  /* Sizes count real numbers: two for each coefficient. */
  double alm[2 * NALM];
  check(tesseral_plan_execute(plan, TESSERAL_OP_ANALYSIS, map, NRINGS * NPHI, alm, 2 * NALM,
                              TESSERAL_WRITE_OVERWRITE));

  int64_t index;
  check(tesseral_alm_layout_index(layout, 1, 0, &index));
  const double error = alm[2 * index] - 2.046653415892977;
  printf("%s: a_10 = %.15f\n", tesseral_plan_backend(plan), alm[2 * index]);

  tesseral_plan_destroy(plan);
  tesseral_alm_layout_destroy(layout);
  tesseral_grid_destroy(grid);
  return error > -1e-13 && error < 1e-13 ? EXIT_SUCCESS : EXIT_FAILURE;
}
