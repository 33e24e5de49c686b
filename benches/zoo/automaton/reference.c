/* The forward algorithm, with a list of the states that are active. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define STATES 10000
static struct { int count, to[2]; double weight[2]; } arcs[STATES][8];
static double initial[STATES], at[2][STATES];
static int starts[STATES], active[2][STATES];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    double w;
    int q, a, r, first = 0;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f)) {
        if (sscanf(line, "arc(%d, \"%d\", %d) = %lf", &q, &a, &r, &w) == 4) arcs[q][a].to[arcs[q][a].count] = r, arcs[q][a].weight[arcs[q][a].count++] = w;
        else if (sscanf(line, "initial(%d) = %lf", &q, &w) == 2) initial[starts[first++] = q] = w;
    }
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int count = first, now = 0;
        double total = 0;
        for (int k = 0; k < count; k++) active[now][k] = starts[k], at[now][starts[k]] = initial[starts[k]];
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n"), now = !now) {
            int next = 0;
            a = atoi(t);
            for (int k = 0; k < count; k++) {
                q = active[now][k];
                for (int arc = 0; arc < arcs[q][a].count; arc++) {
                    r = arcs[q][a].to[arc];
                    if (at[!now][r] == 0) active[!now][next++] = r;
                    at[!now][r] += at[now][q] * arcs[q][a].weight[arc];
                }
                at[now][q] = 0;
            }
            count = next;
        }
        for (int k = 0; k < count; k++) total += at[now][active[now][k]], at[now][active[now][k]] = 0;
        printf("%.9f\n", log(total));
    }
}
