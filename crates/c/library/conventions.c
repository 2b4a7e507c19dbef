/* The conventions that fill memory with inputs. A harness has this text too. */

unsigned char __VERIFIER_nondet_uchar(void);

__attribute__((weak)) void __VERIFIER_nondet_memory(void *start, __SIZE_TYPE__ size) {
    for (__SIZE_TYPE__ i = 0; i < size; i++) ((unsigned char *)start)[i] = __VERIFIER_nondet_uchar();
}

__attribute__((weak)) void klee_make_symbolic(void *start, __SIZE_TYPE__ size, const char *name) {
    __VERIFIER_nondet_memory(start, size);
}

__attribute__((weak)) void __CPROVER_havoc_slice(void *start, __SIZE_TYPE__ size) {
    __VERIFIER_nondet_memory(start, size);
}

__attribute__((weak)) void memhavoc(void *start, __SIZE_TYPE__ size) {
    __VERIFIER_nondet_memory(start, size);
}
