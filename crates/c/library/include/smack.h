/* What a harness for SMACK expects of its header. */
#ifndef SMACK_H
#define SMACK_H

void __VERIFIER_assume(int);
void __VERIFIER_assert(int);

_Bool __VERIFIER_nondet_bool(void);
char __VERIFIER_nondet_char(void);
unsigned char __VERIFIER_nondet_uchar(void), __VERIFIER_nondet_unsigned_char(void);
short __VERIFIER_nondet_short(void);
unsigned short __VERIFIER_nondet_ushort(void), __VERIFIER_nondet_unsigned_short(void);
int __VERIFIER_nondet_int(void);
unsigned __VERIFIER_nondet_uint(void), __VERIFIER_nondet_unsigned(void), __VERIFIER_nondet_unsigned_int(void);
long __VERIFIER_nondet_long(void);
unsigned long __VERIFIER_nondet_ulong(void), __VERIFIER_nondet_unsigned_long(void);
long long __VERIFIER_nondet_long_long(void);
unsigned long long __VERIFIER_nondet_unsigned_long_long(void);

#define assume(claim) __VERIFIER_assume(!!(claim))
#ifndef assert
#define assert(claim) __VERIFIER_assert(!!(claim))
#endif

#endif
