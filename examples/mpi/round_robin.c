/* Keeps a program's own distribution: rank i of n holds the orders and rings i, i + n, ... */
#include <complex.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include "tesseral/tesseral_mpi.h"

enum { LMAX = 63 };

static void check(tesseral_status status) {
  if (status == TESSERAL_OK) return;
  fprintf(stderr, "%s\n", tesseral_last_error());
  MPI_Abort(MPI_COMM_WORLD, 1);
}

int main(int argc, char** argv) {
  int provided, rank, ranks;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  int64_t mine[LMAX + 1], count = 0;
  for (int64_t i = rank; i <= LMAX; i += ranks) mine[count++] = i;
  tesseral_mpi_share share;
  tesseral_mpi_share_init(&share, sizeof share);
  share.rings = share.orders = mine;
  share.nrings = share.norders = count;

  tesseral_grid* grid;
  tesseral_alm_layout* layout;
  tesseral_mpi_plan* plan;
  check(tesseral_grid_gauss_legendre(LMAX + 1, 2 * LMAX + 2, 0, &grid));
  check(tesseral_alm_layout_triangular(LMAX, LMAX, TESSERAL_HARMONICS_COMPLEX,
                                       TESSERAL_PACKING_NONE, &layout));
  check(tesseral_mpi_plan_create(MPI_COMM_WORLD, grid, layout, NULL, &share, &plan));

  const int64_t nalm = tesseral_alm_layout_size(tesseral_mpi_plan_local_layout(plan));
  const int64_t npix = tesseral_grid_size(tesseral_mpi_plan_local_grid(plan));
  double complex* alm = calloc(nalm, sizeof *alm);
  double* map = calloc(npix, sizeof *map);
  for (int64_t i = 0; i < nalm; ++i) alm[i] = 1;
  check(tesseral_mpi_plan_execute(plan, TESSERAL_OP_SYNTHESIS, (double*)alm, 2 * nalm, map, npix,
                                  TESSERAL_WRITE_OVERWRITE));
  check(tesseral_mpi_plan_execute(plan, TESSERAL_OP_ANALYSIS, map, npix, (double*)alm, 2 * nalm,
                                  TESSERAL_WRITE_ADD));

  double error = 0;
  for (int64_t i = 0; i < nalm; ++i) error += creal((alm[i] - 2) * conj(alm[i] - 2));
  printf("rank %d: squared error %.1e\n", rank, error);

  free(map);
  free(alm);
  tesseral_mpi_plan_destroy(plan);
  tesseral_alm_layout_destroy(layout);
  tesseral_grid_destroy(grid);
  MPI_Finalize();
  return error < 1e-20 ? 0 : 1;
}
