/* The interface of libsharp 1.0.0, served by Tesseral. docs/libsharp.md is the reference.
 *
 * No function ends the program. A constructor that fails sets its result to NULL, a transform that
 * fails fills its output with NaN, and sharp_last_error() gives the cause. */
#ifndef TESSERAL_COMPAT_SHARP_H_
#define TESSERAL_COMPAT_SHARP_H_

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Pixel j lies at longitude phi0 + 2 pi j / nph, and is map[ofs + j stride]. */
typedef struct {
  double theta;
  double phi0;
  double weight; /* Of one pixel. */
  double cth;    /* cos(theta) */
  double sth;    /* sin(theta) */
  ptrdiff_t ofs;
  int nph;
  int stride;
} sharp_ringinfo;

/* A northern ring and its mirror image, or any one ring and an r2 whose nph is -1. */
typedef struct {
  sharp_ringinfo r1;
  sharp_ringinfo r2;
} sharp_ringpair;

typedef struct {
  sharp_ringpair* pair;
  int npairs;
  int nphmax;
} sharp_geom_info;

/* Coefficient (l, mval[i]) is alm[mvstart[i] + l stride], for i < nm and mval[i] <= l <= lmax. */
typedef struct {
  int lmax;
  int nm;
  int* mval;
  int flags; /* sharp_almflags */
  ptrdiff_t* mvstart;
  ptrdiff_t stride;
} sharp_alm_info;

typedef enum {
  /* The array is one of reals. A coefficient takes one at m = 0. At m > 0 it takes two, starting at
   * mvstart[i] + 2 l stride. */
  SHARP_PACKED = 0x1,
  /* Coefficients with m > 0 are sqrt(2) times the complex ones. Also accepted as a job flag. */
  SHARP_REAL_HARMONICS = 0x40
} sharp_almflags;

/* Y is synthesis, t its adjoint, and W multiplies pixels by their weights. */
typedef enum {
  SHARP_YtW = 0,
  SHARP_Y = 1,
  SHARP_Yt = 2,
  SHARP_WY = 3,
  /* One coefficient set to the maps d/dtheta and d/dphi / sin(theta), whatever the spin. */
  SHARP_ALM2MAP_DERIV1 = 4,
  SHARP_MAP2ALM = SHARP_YtW,
  SHARP_ALM2MAP = SHARP_Y
} sharp_jobtype;

typedef enum {
  SHARP_DP = 0x10,              /* Arrays are of double, not float. */
  SHARP_ADD = 0x20,             /* Add to the output. */
  SHARP_NO_FFT = 0x80,          /* Pixel m of a ring is the complex phase F_m; nph = mmax + 1. */
  SHARP_USE_WEIGHTS = 0x100000, /* Apply W in any job. */
  SHARP_NO_OPENMP = 0x200000    /* Run on one thread. */
} sharp_jobflags;

typedef enum { SHARP_ERROR_NO_MPI = 1 } sharp_errors;

/* Arrays are [nrings]. With `wgt` NULL, all weights are 1. */
void sharp_make_geom_info(int nrings, const int* nph, const ptrdiff_t* ofs, const int* stride,
                          const double* phi0, const double* theta, const double* wgt,
                          sharp_geom_info** geom_info);
/* The number of pixels. */
ptrdiff_t sharp_map_size(const sharp_geom_info* info);
void sharp_destroy_geom_info(sharp_geom_info* info);

/* The orders 0 to mmax, with mstart[mmax + 1] as mvstart. */
void sharp_make_alm_info(int lmax, int mmax, int stride, const ptrdiff_t* mstart,
                         sharp_alm_info** alm_info);
void sharp_make_general_alm_info(int lmax, int nm, int stride, const int* mval,
                                 const ptrdiff_t* mvstart, int flags, sharp_alm_info** alm_info);
/* Where coefficient (l, mval[mi]) starts. */
ptrdiff_t sharp_alm_index(const sharp_alm_info* self, int l, int mi);
/* The number of complex coefficients, or of reals with SHARP_PACKED. */
ptrdiff_t sharp_alm_count(const sharp_alm_info* self);
void sharp_destroy_alm_info(sharp_alm_info* info);

/* `alm` and `map` are arrays of pointers: one each for spin 0, two each for spin > 0. `flags` are
 * sharp_jobflags. Unless NULL, `time` gets the wall-clock seconds and `opcnt` a nominal count of
 * floating-point operations. */
void sharp_execute(sharp_jobtype type, int spin, void* alm, void* map,
                   const sharp_geom_info* geom_info, const sharp_alm_info* alm_info, int flags,
                   double* time, unsigned long long* opcnt);
/* In the MPI build, runs sharp_execute_mpi on *(MPI_Comm*)pcomm and returns 0. In the serial one,
 * only returns SHARP_ERROR_NO_MPI. */
int sharp_execute_mpi_maybe(void* pcomm, sharp_jobtype type, int spin, void* alm, void* map,
                            const sharp_geom_info* geom_info, const sharp_alm_info* alm_info,
                            int flags, double* time, unsigned long long* opcnt);

/* These hints have no effect: block sizes come from tesseral-autotune. */
void sharp_set_chunksize_min(int new_chunksize_min);
void sharp_set_nchunks_max(int new_nchunks_max);

/* The doubles per vector of the default backend, and "tesseral-" followed by its name. */
int sharp_veclen(void);
const char* sharp_architecture(void);

/* Only Tesseral has this. Why this thread's latest constructor or transform failed, or NULL if it
 * succeeded. */
const char* sharp_last_error(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif /* TESSERAL_COMPAT_SHARP_H_ */
