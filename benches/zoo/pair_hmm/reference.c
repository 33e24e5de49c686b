/* The forward algorithm of a pair HMM, a row at a time. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define LIMIT 256
static double agree[128][128], match[2][LIMIT], insert[2][LIMIT], delete[2][LIMIT];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    double stay, open, extend, close, w;
    char a, b;
    FILE *f = in(argv[1], "model.facts");
    if (fscanf(f, "stay = %lf. open = %lf. extend = %lf. close = %lf.", &stay, &open, &extend, &close) != 4) return 1;
    while (fscanf(f, " agree(\"%c\", \"%c\") = %lf.", &a, &b, &w) == 3) agree[(int)a][(int)b] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[LIMIT], y[LIMIT], m = 0, n = 0;
        char *t = strtok(line, " \n");
        for (; *t != '|'; t = strtok(NULL, " \n")) x[++m] = *t;
        while ((t = strtok(NULL, " \n"))) y[++n] = *t;
        for (int j = 0; j <= n; j++) match[0][j] = insert[0][j] = 0, delete[0][j] = j < n;
        for (int i = 1; i <= m; i++) {
            int now = i & 1, last = !now;
            match[now][0] = insert[now][0] = delete[now][0] = 0;
            for (int j = 1; j <= n; j++) {
                match[now][j] = agree[x[i]][y[j]] * (match[last][j - 1] * stay + (insert[last][j - 1] + delete[last][j - 1]) * close);
                insert[now][j] = match[last][j] * open + insert[last][j] * extend;
                delete[now][j] = match[now][j - 1] * open + delete[now][j - 1] * extend;
            }
        }
        double total = 0;
        for (int j = 1; j <= n; j++) total += match[m & 1][j] + insert[m & 1][j];
        printf("%.9f\n", log(total));
    }
}
