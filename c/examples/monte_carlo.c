/* A Pfaffian, and a step of Monte Carlo that replaces one column. It fails unless each result is the known one. */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "pfaff.h"

static void check(int status) {
    if (status != 0) {
        fprintf(stderr, "status %d: %s\n", status, pfaff_last_error());
        exit(1);
    }
}

static void show(const char *name, double value, double expected) {
    printf("%s = %g\n", name, value);
    if (!(fabs(value - expected) < 1e-12)) exit(1);
}

int main(void) {
    /* Each line is a column. The Pfaffian is 1*6 - 2*5 + 3*4. */
    double a[16] = {
        0, -1, -2, -3,
        1,  0, -4, -5,
        2,  4,  0, -6,
        3,  5,  6,  0,
    };
    pfaff_one_thread(1);

    double pf;
    check(skpfa_d(4, a, &pf, "U", "P"));
    show("Pfaffian", pf, 8);

    double complex z[16], of_z;
    for (int k = 0; k < 16; k++) z[k] = I * a[k];
    check(skpfa_z(4, z, &of_z, "L", "P"));
    show("of i times the matrix", creal(of_z), -8);

    pfaff_updater_d *updater;
    check(pfaff_updater_new_d(4, a, &updater));
    int column = 3;
    double values[4] = {1, 0, 0, 0}, ratio, phase, log_abs;
    check(pfaff_updater_ratio_d(updater, 1, &column, values, &ratio));
    show("ratio", ratio, 0.5);
    check(pfaff_updater_accept_d(updater, 1, &column, values, &ratio));
    check(pfaff_updater_slogpf_d(updater, &phase, &log_abs));
    show("after the step", phase * exp(log_abs), 4);
    check(pfaff_updater_free_d(updater));

    check(pfaff_inverse_d(4, a));
    check(pfaff_slogpf_d(4, a, &phase, &log_abs));
    show("of the inverse", phase * exp(log_abs), 0.125);
    return 0;
}
