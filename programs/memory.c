/* The compiler may call these to fill or copy an array or a structure, even when there is no C library. */

void *memset(void *target, int value, __SIZE_TYPE__ size) {
  for (char *at = target; size > 0; size--) *at++ = value;
  return target;
}

void *memcpy(void *target, const void *source, __SIZE_TYPE__ size) {
  const char *from = source;
  for (char *at = target; size > 0; size--) *at++ = *from++;
  return target;
}
