/* The partition function of stems with interior loops. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define MAX 160
#define LOOP 12
static double pairs[128][128], hairpin[MAX], interior[LOOP + 1][LOOP + 1], closed[MAX][MAX], outer[MAX];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    char a, b;
    double w;
    int left, right;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f)) {
        if (sscanf(line, "pairs(\"%c\", \"%c\") = %lf", &a, &b, &w) == 3) pairs[(int)a][(int)b] = w;
        else if (sscanf(line, "hairpin(%d) = %lf", &left, &w) == 2) hairpin[left] = w;
        else if (sscanf(line, "interior(%d, %d) = %lf", &left, &right, &w) == 3) interior[left][right] = w;
    }
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[MAX], n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[n++] = *t;
        for (int width = 5; width <= n; width++)
            for (int i = 0, j = width; j <= n; i++, j++) {
                double bond = pairs[x[i]][x[j - 1]], sum = hairpin[width - 2];
                if (bond > 0)
                    for (left = 0; left <= LOOP; left++)
                        for (right = 0; left + right <= LOOP && width - 2 - left - right >= 5; right++)
                            sum += closed[i + 1 + left][j - 1 - right] * interior[left][right];
                closed[i][j] = bond * sum;
            }
        outer[0] = 1;
        for (int j = 1; j <= n; j++) {
            outer[j] = outer[j - 1];
            for (int i = 0; i + 5 <= j; i++) outer[j] += outer[i] * closed[i][j];
        }
        printf("%.9f\n", log(outer[n]));
    }
}
