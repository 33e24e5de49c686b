/* Edit distance to all the words of a trie, whose nodes come after their parents. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define LIMIT 16384
static int parent[LIMIT], letter[LIMIT], final[LIMIT];
static double near[2][LIMIT];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    double replace, drop, add;
    int nodes = 1, q, r;
    char c;
    FILE *f = in(argv[1], "model.facts");
    if (fscanf(f, "replace = %lf. drop = %lf. add = %lf.", &replace, &drop, &add) != 3) return 1;
    replace = log(replace), drop = log(drop), add = log(add);
    while (fgets(line, sizeof line, f)) {
        if (sscanf(line, "arc(%d, \"%c\", %d", &q, &c, &r) == 3) parent[r] = q, letter[r] = c, nodes++;
        else if (sscanf(line, "final(%d", &q) == 1) final[q] = 1;
    }
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        double *last = near[0], *now = near[1], best = -INFINITY;
        last[0] = 0;
        for (r = 1; r < nodes; r++) last[r] = last[parent[r]] + add;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) {
            now[0] = last[0] + drop;
            for (r = 1; r < nodes; r++)
                now[r] = max(max(last[r] + drop, now[parent[r]] + add), last[parent[r]] + (letter[r] == *t ? 0 : replace));
            double *spare = last;
            last = now, now = spare;
        }
        for (r = 0; r < nodes; r++)
            if (final[r]) best = max(best, last[r]);
        printf("%.9f\n", best);
    }
}
