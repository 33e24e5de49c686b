/* The forward algorithm, with two rows. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static double jump[81], translate[200][200], at[2][64];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    int a, b;
    double w;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "jump(%d) = %lf", &a, &w) == 2) jump[a + 40] = w;
        else if (sscanf(line, "translate(\"e%d\", \"f%d\") = %lf", &a, &b, &w) == 3) translate[b][a] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[64], m = 0, n = 0;
        char *t = strtok(line, " \n");
        for (; *t != '|'; t = strtok(NULL, " \n")) x[++m] = atoi(t + 1);
        for (int i = 0; i <= m; i++) at[0][i] = !i;
        for (; (t = strtok(NULL, " \n")); n++) {
            double *last = at[n & 1], *now = at[!(n & 1)], *words = translate[atoi(t + 1)];
            now[0] = 0;
            for (int k = 1; k <= m; k++) {
                double sum = 0;
                for (int i = 0; i <= m; i++) sum += last[i] * jump[k - i + 40];
                now[k] = sum * words[x[k]];
            }
        }
        double total = 0;
        for (int i = 0; i <= m; i++) total += at[n & 1][i];
        printf("%.9f\n", log(total));
    }
}
