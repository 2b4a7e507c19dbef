/* The models of the C library are compiled as one file that starts with this.
   A function is found by the line that defines it, which starts in the first column. */

typedef __SIZE_TYPE__ size_t;

/* The translation itself knows these. */
void *malloc(size_t), *memcpy(void *, const void *, size_t), *memset(void *, int, size_t), free(void *);
/* How many bytes its object has from there on. */
size_t __dlia2_size(const void *);
/* A value that is not modelled. A proof holds for all, and a failure that depends on it is `unknown`. */
int __dlia2_any(void);

int *__errno_location(void) {
    static int number;
    return &number;
}
