/* Checks for the C programs. They carry on after a failure, since the other ranks would wait. */
#ifndef TESSERAL_TESTS_MPI_EXPECT_H_
#define TESSERAL_TESTS_MPI_EXPECT_H_

#include <stdio.h>

static int failures = 0;

static inline void expect(int holds, const char* condition, int line) {
  if (holds) return;
  fprintf(stderr, "line %d: not %s\n", line, condition);
  ++failures;
}

#define EXPECT(condition) expect(condition, #condition, __LINE__)

#endif /* TESSERAL_TESTS_MPI_EXPECT_H_ */
