/* Bubble-sorts 1,024 integers, which alone would fill memory, and exits with a checksum of the result. */

#define COUNT 1024

int numbers[COUNT];

int main(void) {
  for (int i = 0; i < COUNT; i++) numbers[i] = (i * 7919 + 13) % 10007;

  for (int last = COUNT - 1; last > 0; last--)
    for (int i = 0; i < last; i++)
      if (numbers[i] > numbers[i + 1]) {
        int larger = numbers[i];
        numbers[i] = numbers[i + 1];
        numbers[i + 1] = larger;
      }

  unsigned checksum = 0;
  for (int i = 0; i < COUNT; i++) checksum = 31 * checksum + numbers[i];
  return checksum % 1000000;
}
