// The workloads sum and fib in C, on doubles as in jq: baselines (sum | fib) N
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double sum(double count) {
  double total = 0;
  for (double i = 0; i < count; i++) total += (double)((int64_t)(i * i) % 7);
  return total;
}

static double fib(double n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

int main(int argc, char** argv) {
  if (argc != 3) return EXIT_FAILURE;
  const double n = strtod(argv[2], NULL);
  printf("%.0f\n", strcmp(argv[1], "sum") == 0 ? sum(n) : fib(n));
  return EXIT_SUCCESS;
}
