/* The cheapest plan, over the stock at the end of each period. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define STOCK 200
#define OUTPUT 60
static double produce[OUTPUT + 1], hold[STOCK + 1], plan[2][STOCK + 1];
static inline double min(double a, double b) { return a < b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    int units;
    double w;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "produce(%d) = %lf", &units, &w) == 2) produce[units] = w;
        else if (sscanf(line, "hold(%d) = %lf", &units, &w) == 2) hold[units] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int n = 0;
        for (int s = 0; s <= STOCK; s++) plan[0][s] = s ? INFINITY : 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n"), n++) {
            int demand = atoi(t + 1);
            for (int s = 0; s <= STOCK; s++) {
                double best = INFINITY;
                int least = s + demand > STOCK ? s + demand - STOCK : 0, most = s + demand < OUTPUT ? s + demand : OUTPUT;
                for (int q = least; q <= most; q++) best = min(best, plan[n & 1][s + demand - q] + produce[q]);
                plan[!(n & 1)][s] = best + hold[s];
            }
        }
        printf("%.9f\n", -plan[n & 1][0]);
    }
}
