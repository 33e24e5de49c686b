/* The forward algorithm, with one row. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define PANEL 200
static char panel[300][PANEL];
static double mutate[128][128], prior[PANEL], copies[PANEL];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    double stay, jump, w;
    int source, site;
    char a, b;
    FILE *f = in(argv[1], "model.facts");
    if (fscanf(f, "stay = %lf. jump = %lf.", &stay, &jump) != 2) return 1;
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "panel(h%d, %d, \"%c\")", &source, &site, &a) == 3) panel[site][source] = a;
        else if (sscanf(line, "prior(h%d) = %lf", &source, &w) == 2) prior[source] = w;
        else if (sscanf(line, "mutate(\"%c\", \"%c\") = %lf", &a, &b, &w) == 3) mutate[(int)b][(int)a] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        double any = 0;
        for (int h = 0; h < PANEL; h++) any += copies[h] = prior[h];
        site = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n"), site++) {
            double jumps = any * jump, *emit = mutate[(int)*t];
            any = 0;
            for (int h = 0; h < PANEL; h++) any += copies[h] = (copies[h] * stay + jumps * prior[h]) * emit[(int)panel[site][h]];
        }
        printf("%.9f\n", log(any));
    }
}
