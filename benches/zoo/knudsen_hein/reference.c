/* The inside algorithm for Knudsen and Hein's grammar. Two rules share one sum, whose operands lie in rows. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <string.h>
#define MAX 201
static double single[128], pair[128][128], l[MAX][MAX], f[MAX][MAX], s[MAX];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    double w, opens = 0, stacks = 0, loops = 0, goes_on = 0, stops = 0;
    char a, b;
    if (argc != 2) return 2;
    FILE *file = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, file)) {
        if (sscanf(line, "single(\"%c\") = %lf", &a, &w) == 2) single[(int)a] = w;
        if (sscanf(line, "pair(\"%c\", \"%c\") = %lf", &a, &b, &w) == 3) pair[(int)a][(int)b] = w;
        sscanf(line, "opens = %lf", &opens), sscanf(line, "stacks = %lf", &stacks), sscanf(line, "loops = %lf", &loops);
        sscanf(line, "goes_on = %lf", &goes_on), sscanf(line, "stops = %lf", &stops);
    }
    file = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, file)) {
        int x[MAX], n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[n++] = *t;
        for (int k = 1; k <= n; k++)
            for (int i = k - 1; i >= 0; i--) {
                double stem = k - i > 2 ? f[i + 1][k - 1] * pair[x[i]][x[k - 1]] : 0, both = 0;
                l[i][k] = k - i == 1 ? single[x[i]] : stem * opens;
                for (int j = i + 1; j < k; j++) both += l[i][j] * s[j];
                f[i][k] = stem * stacks + both * loops;
                s[i] = both * goes_on + l[i][k] * stops;
            }
        printf("%.9f\n", log(s[0]));
    }
}
