/* What a harness for SeaHorn expects of its header. */
#ifndef SEAHORN_H
#define SEAHORN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void __VERIFIER_error(void);
void __VERIFIER_assume(int);
void __SEA_assume(bool);

#define assume __SEA_assume
#define sassert(claim) ((void)((claim) || (__VERIFIER_error(), 0)))

#endif
