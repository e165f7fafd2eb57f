/* haarfbm for C99, and for every language that can call C.
 *
 * A call returns a status, and after a failure haarfbm_last_error() says why. Results go to the
 * caller's memory, one row a path, end to end. Calls are safe from many threads, but a cursor or a
 * stream serves one at a time. A program compiled against this header keeps working with later
 * releases.
 */
#ifndef HAARFBM_HAARFBM_H
#define HAARFBM_HAARFBM_H

/* NOLINTBEGIN(modernize-*, performance-enum-size): this is C */
#include <stddef.h>
#include <stdint.h>

#include <haarfbm/export.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t haarfbm_status;
enum {
  HAARFBM_OK = 0,
  HAARFBM_END = 1, /* a cursor is past its last step; this is no failure */
  HAARFBM_BAD_ARGUMENT = -1,
  HAARFBM_OUT_OF_MEMORY = -2,
  HAARFBM_FAILED = -3
};

/* The message of this thread's last failure, or "". It holds until its next failure. */
HAARFBM_API const char* haarfbm_last_error(void);
HAARFBM_API const char* haarfbm_version(void);

enum { HAARFBM_FBM = 0, HAARFBM_RIEMANN_LIOUVILLE = 1 };

/* Fill options with their init call, and then change what you need. Later releases add fields at
 * the end, and tell from `size` which a caller has. Null options are the defaults.
 *
 * A create call that fails leaves a null handle. A destroy call takes null too. */

/* ---- One path at every time ---- */

typedef struct haarfbm_path haarfbm_path;

typedef struct haarfbm_path_options {
  uint64_t size;
  double horizon;  /* 1 */
  int64_t steps;   /* the grid to lay the tree over; 0 for powers of two */
  uint64_t key;    /* 0 */
  int64_t first;   /* 0: the batch holds the key's paths first, ..., first + paths - 1 */
  int64_t paths;   /* 1 */
  int32_t kind;    /* HAARFBM_FBM */
  int32_t threads; /* the most that a call uses; 0 is all that the environment allows */
} haarfbm_path_options;

HAARFBM_API haarfbm_status haarfbm_path_options_init(haarfbm_path_options* options, size_t size);
HAARFBM_API haarfbm_status haarfbm_path_create(double hurst, const haarfbm_path_options* options,
                                               haarfbm_path** path);
HAARFBM_API void haarfbm_path_destroy(haarfbm_path* path);

/* Rows of `count` values, at any times in [0, horizon]. */
HAARFBM_API haarfbm_status haarfbm_path_values(const haarfbm_path* path, const double* times,
                                               int64_t count, double* out);
/* Rows of the values at horizon * (i / n), for start <= i < stop <= n + 1. */
HAARFBM_API haarfbm_status haarfbm_path_grid(const haarfbm_path* path, int64_t n, int64_t start,
                                             int64_t stop, double* out);
/* Rows of the change over each step i, for start <= i < stop <= n. */
HAARFBM_API haarfbm_status haarfbm_path_increments(const haarfbm_path* path, int64_t n,
                                                   int64_t start, int64_t stop, double* out);

/* The same, with the Brownian motion that drives the path. One of the two may be null. */
HAARFBM_API haarfbm_status haarfbm_path_values_with_brownian(const haarfbm_path* path,
                                                             const double* times, int64_t count,
                                                             double* out, double* brownian);
HAARFBM_API haarfbm_status haarfbm_path_grid_with_brownian(const haarfbm_path* path, int64_t n,
                                                           int64_t start, int64_t stop, double* out,
                                                           double* brownian);
HAARFBM_API haarfbm_status haarfbm_path_increments_with_brownian(const haarfbm_path* path,
                                                                 int64_t n, int64_t start,
                                                                 int64_t stop, double* out,
                                                                 double* brownian);

/* ---- A cursor: the increments of the grid of n steps, from step `start` on ---- */

typedef struct haarfbm_cursor haarfbm_cursor;

/* It may outlive the path. */
HAARFBM_API haarfbm_status haarfbm_cursor_create(const haarfbm_path* path, int64_t n, int64_t start,
                                                 haarfbm_cursor** cursor);
HAARFBM_API void haarfbm_cursor_destroy(haarfbm_cursor* cursor);
/* One increment for each path; dW, for the Brownian motion's, may be null. After the last step it
 * writes nothing, and returns HAARFBM_END. */
HAARFBM_API haarfbm_status haarfbm_cursor_next(haarfbm_cursor* cursor, double* dB, double* dW);

/* ---- Searches of the grid of n steps, which give one point for each path ---- */

/* Never is index -1, time infinity and value 0. */
typedef struct haarfbm_grid_point {
  int64_t index;
  double time;
  double value; /* with the drift; at an exit, its sign is the side */
} haarfbm_grid_point;

typedef struct haarfbm_search_options {
  uint64_t size;
  double drift;     /* 0: the search is of path(t) + drift t */
  int64_t brownian; /* 0; 1 searches the Brownian motion that drives the path */
} haarfbm_search_options;

HAARFBM_API haarfbm_status haarfbm_search_options_init(haarfbm_search_options* options,
                                                       size_t size);
HAARFBM_API haarfbm_status haarfbm_path_first_passage(const haarfbm_path* path, double level,
                                                      int64_t n,
                                                      const haarfbm_search_options* options,
                                                      haarfbm_grid_point* out);
HAARFBM_API haarfbm_status haarfbm_path_first_exit(const haarfbm_path* path, double lower,
                                                   double upper, int64_t n,
                                                   const haarfbm_search_options* options,
                                                   haarfbm_grid_point* out);
HAARFBM_API haarfbm_status haarfbm_path_maximum(const haarfbm_path* path, int64_t n,
                                                const haarfbm_search_options* options,
                                                haarfbm_grid_point* out);
HAARFBM_API haarfbm_status haarfbm_path_minimum(const haarfbm_path* path, int64_t n,
                                                const haarfbm_search_options* options,
                                                haarfbm_grid_point* out);

/* ---- Many paths at times fixed in advance ---- */

typedef struct haarfbm_sampler haarfbm_sampler;

enum { HAARFBM_PER_SAMPLER = 0, HAARFBM_PER_PATH = 1, HAARFBM_PER_STEP = 2 };
enum { HAARFBM_DOUBLES = 0, HAARFBM_FLOATS = 1 };

typedef struct haarfbm_sampler_options {
  uint64_t size;
  double horizon;  /* 1; it goes with a number of steps alone */
  int32_t kind;    /* HAARFBM_FBM */
  int32_t threads; /* 0 */
  /* HAARFBM_PER_SAMPLER takes the create call's hurst. The others take `hursts` in its place: one
   * for each path of every call, or for the end of each step of Riemann-Liouville. */
  int64_t hurst_per;
  int64_t hurst_count;
  const double* hursts;
  double reversion;  /* 0; above it, paths are stationary, with dX = -reversion X dt + dB */
  double exposure;   /* 0; above it, a value is the mean over [t, t + exposure] */
  int64_t precision; /* HAARFBM_DOUBLES; what paths are computed in, whatever they are stored in */
  double tempering;  /* 0; above it, the noise's covariance has the factor exp(-tempering lag) */
  double dt;         /* 0; above it, it is the step, in place of the horizon */
} haarfbm_sampler_options;

/* In place of a number of steps, with dt. Such a sampler only makes streams, which have no end. */
#define HAARFBM_ENDLESS INT64_MAX

HAARFBM_API haarfbm_status haarfbm_sampler_options_init(haarfbm_sampler_options* options,
                                                        size_t size);
/* For the steps + 1 times horizon * (i / steps), or i * dt. */
HAARFBM_API haarfbm_status haarfbm_sampler_create(double hurst, int64_t steps,
                                                  const haarfbm_sampler_options* options,
                                                  haarfbm_sampler** sampler);
/* For any times from 0 on, in any order. */
HAARFBM_API haarfbm_status haarfbm_sampler_create_at(double hurst, const double* times,
                                                     int64_t count,
                                                     const haarfbm_sampler_options* options,
                                                     haarfbm_sampler** sampler);
HAARFBM_API void haarfbm_sampler_destroy(haarfbm_sampler* sampler);

/* The length of a row of values. A row of increments has one fewer. */
HAARFBM_API haarfbm_status haarfbm_sampler_times_count(const haarfbm_sampler* sampler,
                                                       int64_t* count);
/* The length of a row of normals. With the Brownian motion it is twice that. */
HAARFBM_API haarfbm_status haarfbm_sampler_dimension(const haarfbm_sampler* sampler,
                                                     int64_t* dimension);

/* The key's paths first, ..., first + paths - 1: their values, or their increments. */
HAARFBM_API haarfbm_status haarfbm_sampler_sample(const haarfbm_sampler* sampler, uint64_t key,
                                                  int64_t first, int64_t paths, double* out);
HAARFBM_API haarfbm_status haarfbm_sampler_noise(const haarfbm_sampler* sampler, uint64_t key,
                                                 int64_t first, int64_t paths, double* out);

/* The same into floats. `brownian` is null, or else they are the calls with_brownian below. */
HAARFBM_API haarfbm_status haarfbm_sampler_sample_floats(const haarfbm_sampler* sampler,
                                                         uint64_t key, int64_t first, int64_t paths,
                                                         float* out, float* brownian);
HAARFBM_API haarfbm_status haarfbm_sampler_noise_floats(const haarfbm_sampler* sampler,
                                                        uint64_t key, int64_t first, int64_t paths,
                                                        float* out, float* brownian);

/* Flags. With neither, normals are in Haar order and paths are values. */
enum { HAARFBM_TIME_ORDER = 1, HAARFBM_INCREMENTS = 2 };

/* The linear map from normals to paths, and its inverse. `out` must not overlap the input. */
HAARFBM_API haarfbm_status haarfbm_sampler_from_normals(const haarfbm_sampler* sampler,
                                                        const double* z, int64_t paths,
                                                        int32_t flags, double* out);
HAARFBM_API haarfbm_status haarfbm_sampler_to_normals(const haarfbm_sampler* sampler,
                                                      const double* values, int64_t paths,
                                                      int32_t flags, double* out);

/* For Riemann-Liouville only. These draw other normals, and so other paths. */
HAARFBM_API haarfbm_status haarfbm_sampler_sample_with_brownian(const haarfbm_sampler* sampler,
                                                                uint64_t key, int64_t first,
                                                                int64_t paths, double* out,
                                                                double* brownian);
HAARFBM_API haarfbm_status haarfbm_sampler_noise_with_brownian(const haarfbm_sampler* sampler,
                                                               uint64_t key, int64_t first,
                                                               int64_t paths, double* out,
                                                               double* brownian);
HAARFBM_API haarfbm_status haarfbm_sampler_from_normals_with_brownian(
    const haarfbm_sampler* sampler, const double* z, int64_t paths, int32_t flags, double* out,
    double* brownian);

/* ---- A sampler's paths, a few steps at a time ----
 *
 * Here results have one row a step, with its paths side by side. `brownian` is null unless the
 * stream was created with it. A call that fails leaves the stream as it was. */

typedef struct haarfbm_stream haarfbm_stream;

/* The key's paths first, ..., first + paths - 1, at the first time. It may outlive the sampler. */
HAARFBM_API haarfbm_status haarfbm_stream_create(const haarfbm_sampler* sampler, uint64_t key,
                                                 int64_t first, int64_t paths,
                                                 int32_t with_brownian, haarfbm_stream** stream);
HAARFBM_API haarfbm_status haarfbm_stream_copy(const haarfbm_stream* stream, haarfbm_stream** copy);
/* `count` paths in a row for each of the stream's, with its past and with independent futures. */
HAARFBM_API haarfbm_status haarfbm_stream_branch(const haarfbm_stream* stream, int64_t count,
                                                 uint64_t key, haarfbm_stream** branch);
HAARFBM_API void haarfbm_stream_destroy(haarfbm_stream* stream);

/* The steps taken, and one row of the values there. */
HAARFBM_API haarfbm_status haarfbm_stream_position(const haarfbm_stream* stream, int64_t* position);
HAARFBM_API haarfbm_status haarfbm_stream_value(const haarfbm_stream* stream, double* out,
                                                double* brownian);

/* The next values, or the next increments. */
HAARFBM_API haarfbm_status haarfbm_stream_sample(haarfbm_stream* stream, int64_t steps, double* out,
                                                 double* brownian);
HAARFBM_API haarfbm_status haarfbm_stream_noise(haarfbm_stream* stream, int64_t steps, double* out,
                                                double* brownian);
HAARFBM_API haarfbm_status haarfbm_stream_sample_floats(haarfbm_stream* stream, int64_t steps,
                                                        float* out, float* brownian);
HAARFBM_API haarfbm_status haarfbm_stream_noise_floats(haarfbm_stream* stream, int64_t steps,
                                                       float* out, float* brownian);

/* The quickest way to take one step's increments. After the last it returns HAARFBM_END. */
HAARFBM_API haarfbm_status haarfbm_stream_next(haarfbm_stream* stream, double* dB, double* dW);
/* In an endless stream, that path begins anew, independent of all before. */
HAARFBM_API haarfbm_status haarfbm_stream_restart(haarfbm_stream* stream, int64_t path);

/* `count` rows: the path's mean ahead[i] steps on, given all that was drawn. */
HAARFBM_API haarfbm_status haarfbm_stream_forecast(const haarfbm_stream* stream,
                                                   const int64_t* ahead, int64_t count,
                                                   double* out);

/* Sets `size` to the bytes that it takes. Unless `out` is null, it must have held that or more. */
HAARFBM_API haarfbm_status haarfbm_stream_save(const haarfbm_stream* stream, void* out,
                                               size_t* size);
/* With a sampler that has the same arguments. */
HAARFBM_API haarfbm_status haarfbm_stream_resume(const haarfbm_sampler* sampler, const void* saved,
                                                 size_t size, haarfbm_stream** stream);

/* ---- The fit of a measured series, by exact maximum likelihood ----
 *
 * value(t) = level + drift t + regressors(t) . coefficients + scale X(t) + error N */

/* Flags for what is fitted beside H and the scale, always or where the data demand it. */
enum {
  HAARFBM_FIT_DRIFT = 1,
  HAARFBM_FIT_ERROR = 2,
  HAARFBM_FIT_REVERSION = 4,
  HAARFBM_FIT_TEMPERING = 8,
  HAARFBM_FIT_EXPOSURE = 16
};

/* Flags for reasons to doubt a fit. FitFinding, in fit.hpp, explains them. */
enum {
  HAARFBM_NOT_CONVERGED = 1,
  HAARFBM_BIASED_BY_DRIFT = 2,
  HAARFBM_ERRORS_ALONE = 4,
  HAARFBM_HURST_NEAR_ZERO = 16,
  HAARFBM_HURST_NEAR_ONE = 32,
  HAARFBM_WRONG_DRIFT = 64,
  HAARFBM_MISFIT = 128,
  HAARFBM_WANDERING_NOISE = 256
};

typedef struct haarfbm_fit_options {
  uint64_t size;
  const double* times;  /* one for each value; null is 0, 1, 2, ... */
  const double* errors; /* standard deviations: none, one, or one for each value */
  int64_t error_count;
  const double* regressors; /* a row for each term, with a number for each value */
  int64_t regressor_count;
  double* coefficients;   /* null, or room for theirs and then for their standard errors */
  uint8_t* outliers;      /* null, or room for a flag for each value: 1 if it was left out */
  int32_t increments;     /* -1, a path that is refused if it seems a noise; 0 a path; 1 a noise */
  int32_t restricted;     /* 1 integrates out the drift and the coefficients; 0 does not */
  double confidence;      /* 0.95; 0 spares the interval, which costs far more than the fit */
  int64_t fitted;         /* the drift */
  int64_t automatic;      /* the error, the reversion and the exposure, unless they are given */
  int64_t drops_outliers; /* 1 */
  double drift;           /* 0, as are the rest; they count where they are not fitted */
  double reversion;
  double exposure;
  double tempering;
} haarfbm_fit_options;

typedef struct haarfbm_estimate {
  double value;
  double standard_error; /* 0 for what was given */
} haarfbm_estimate;

typedef struct haarfbm_fit_result {
  haarfbm_estimate hurst;
  double hurst_low, hurst_high; /* a likelihood-ratio interval */
  double log_likelihood;
  double pvalue; /* of a test that the residuals are uncorrelated */
  int64_t findings;
  haarfbm_estimate scale, drift, error, reversion, exposure, tempering;
  int64_t outlier_count;
  int64_t short_memory; /* 1 if a noise is taken as the values of the mean-reverting process */
} haarfbm_fit_result;

HAARFBM_API haarfbm_status haarfbm_fit_options_init(haarfbm_fit_options* options, size_t size);
/* A value that is NaN is a gap. `size` is that of the result, which later releases lengthen. */
HAARFBM_API haarfbm_status haarfbm_fit(const double* values, int64_t count,
                                       const haarfbm_fit_options* options,
                                       haarfbm_fit_result* result, size_t size);

/* ---- The truncated series of Hong, Man, Birget and Lun ---- */

typedef struct haarfbm_series haarfbm_series;

enum { HAARFBM_HAAR_TAIL = 0, HAARFBM_EXACT_TAIL = 1 };
enum { HAARFBM_STANDARD_SCALE = 0, HAARFBM_PAPER_SCALE = 1 };

typedef struct haarfbm_series_options {
  uint64_t size;
  double horizon;  /* 1 */
  uint64_t key;    /* 0 */
  int64_t first;   /* 0 */
  int64_t paths;   /* 1 */
  int32_t kind;    /* HAARFBM_FBM */
  int32_t tail;    /* HAARFBM_HAAR_TAIL */
  int32_t scale;   /* HAARFBM_STANDARD_SCALE */
  int32_t threads; /* 0 */
} haarfbm_series_options;

HAARFBM_API haarfbm_status haarfbm_series_options_init(haarfbm_series_options* options,
                                                       size_t size);
HAARFBM_API haarfbm_status haarfbm_series_create(double hurst, int64_t terms,
                                                 const haarfbm_series_options* options,
                                                 haarfbm_series** series);
HAARFBM_API void haarfbm_series_destroy(haarfbm_series* series);

/* Rows of `count` values, at any times in [0, horizon]. */
HAARFBM_API haarfbm_status haarfbm_series_values(const haarfbm_series* series, const double* times,
                                                 int64_t count, double* out);
/* One row: the standard deviation of the truncation error at each time. */
HAARFBM_API haarfbm_status haarfbm_series_error_std(const haarfbm_series* series,
                                                    const double* times, int64_t count,
                                                    double* out);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, performance-enum-size) */

#endif
