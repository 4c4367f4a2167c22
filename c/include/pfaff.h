/* Pfaffians of real (_d) and complex (_z) skew matrices. Link with -lpfaff_c.
 *
 * A matrix has n * n entries, column after column, as in Fortran, Julia and Eigen. If you store rows, these calls see the
 * transpose: its Pfaffian differs by (-1)^(n/2), and all else is as you expect, with rows for columns.
 *
 * Results have 6 right digits or more; where doubles would lose them, longer floats are taken.
 * Each call returns 0, or -k if argument k is bad, or a status below. An entry that is not finite is a bad argument.
 * Any threads may call at once, unless one of them changes an updater that another is using. */
#ifndef PFAFF_H
#define PFAFF_H

/* Define PFAFF_COMPLEX as any other pair of doubles to use that. */
#ifndef PFAFF_COMPLEX
#ifdef __cplusplus
#include <complex>
#define PFAFF_COMPLEX std::complex<double>
#elif defined(_MSC_VER)
#include <complex.h>
#define PFAFF_COMPLEX _Dcomplex
#else
#define PFAFF_COMPLEX double _Complex
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef PFAFF_COMPLEX pfaff_complex;

enum {
    PFAFF_NOT_SKEW = 1, /* a(i,j) + a(j,i) exceeds 1e-12 of the largest entry of the row */
    PFAFF_SINGULAR = 2, /* the matrix has no inverse */
    PFAFF_LIMIT = 3,    /* the memory, the range of doubles or the longest floats do not suffice */
    PFAFF_INTERNAL = 4  /* a fault in pfaff */
};

/* The cause of the last failure on this thread. The text lasts until the next one. */
const char *pfaff_last_error(void);

/* Unless `on` is 0, all later calls stay on the thread that makes them. Otherwise large matrices use all cores. */
void pfaff_one_thread(int on);

/* Pf a = phase * exp(log_abs). For 0 they are 0 and -infinity. It works in `a`, and overwrites that. */
int pfaff_slogpf_d(int n, double *a, double *phase, double *log_abs);
int pfaff_slogpf_z(int n, pfaff_complex *a, pfaff_complex *phase, double *log_abs);

/* Replaces a skew matrix by its inverse. After a failure it is unchanged. */
int pfaff_inverse_d(int n, double *a);
int pfaff_inverse_z(int n, pfaff_complex *a);

/* A regular skew matrix with its Pfaffian and its inverse, which follow changes of columns. */
typedef struct pfaff_updater_d pfaff_updater_d;
typedef struct pfaff_updater_z pfaff_updater_z;

/* Copies `a`, and takes O(n^3). */
int pfaff_updater_new_d(int n, const double *a, pfaff_updater_d **updater);
int pfaff_updater_new_z(int n, const pfaff_complex *a, pfaff_updater_z **updater);

/* The new Pfaffian over the old, if k columns, and so those rows, were replaced by the n * k values.
 * The columns count from 0. One takes O(n), and each further one O(n^2). The ratio is a sum, and its error is below 1e-6
 * of the terms of that. So a ratio near 0 has few digits here; `accept` finds them. */
int pfaff_updater_ratio_d(const pfaff_updater_d *updater, int k, const int *columns, const double *values, double *ratio);
int pfaff_updater_ratio_z(const pfaff_updater_z *updater, int k, const int *columns, const pfaff_complex *values,
                          pfaff_complex *ratio);

/* Makes that change in O(k n^2). One that would make the matrix singular is not made. */
int pfaff_updater_accept_d(pfaff_updater_d *updater, int k, const int *columns, const double *values, double *ratio);
int pfaff_updater_accept_z(pfaff_updater_z *updater, int k, const int *columns, const pfaff_complex *values,
                           pfaff_complex *ratio);

int pfaff_updater_slogpf_d(const pfaff_updater_d *updater, double *phase, double *log_abs);
int pfaff_updater_slogpf_z(const pfaff_updater_z *updater, pfaff_complex *phase, double *log_abs);

/* Writes the n * n entries of the current inverse. */
int pfaff_updater_inverse_d(const pfaff_updater_d *updater, double *inverse);
int pfaff_updater_inverse_z(const pfaff_updater_z *updater, pfaff_complex *inverse);

/* A null pointer is allowed. */
int pfaff_updater_free_d(pfaff_updater_d *updater);
int pfaff_updater_free_z(pfaff_updater_z *updater);

/* The calls of PFAPACK. They read the triangle that `uplo` names, "U" or "L", and leave `a` as it is.
 * `method` is "P" or "H"; both take the same checked elimination.
 * A Pfaffian beyond the range of doubles is rounded to infinity or 0, with the status PFAFF_LIMIT. */
int skpfa_d(int n, double *a, double *pf, const char *uplo, const char *method);
int skpfa_z(int n, pfaff_complex *a, pfaff_complex *pf, const char *uplo, const char *method);

/* The Pfaffian is pf[0] * 10^pf[1]. */
int skpf10_d(int n, double *a, double *pf, const char *uplo, const char *method);
int skpf10_z(int n, pfaff_complex *a, pfaff_complex *pf, const char *uplo, const char *method);

#ifdef __cplusplus
}
#endif

#endif
