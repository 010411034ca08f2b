/* Multiplies two N x N matrices, and exits with a checksum of the product. */

#ifndef N
#define N 20
#endif

int a[N][N], b[N][N], product[N][N];

int main(void) {
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) {
      a[i][j] = i + 2 * j;
      b[i][j] = 3 * i - j;
      product[i][j] = 0;
    }

  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++)
      for (int k = 0; k < N; k++) product[i][j] += a[i][k] * b[k][j];

  unsigned checksum = 0;
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) checksum = 31 * checksum + product[i][j];
  return checksum % 1000000;
}
