/* stdlib.h, but for malloc, calloc and free. */

enum { NO_MEMORY = 12, INVALID = 22, OUT_OF_RANGE = 34 };

int abs(int n) { return n < 0 ? -n : n; }
long labs(long n) { return n < 0 ? -n : n; }
long long llabs(long long n) { return n < 0 ? -n : n; }

/* The block always moves, so a pointer to the old one is always stale. */
void *realloc(void *old, size_t size) {
    void *block = malloc(size);
    if (block && old) {
        size_t had = __dlia2_size(old);
        memcpy(block, old, had < size ? had : size);
        free(old);
    }
    return block;
}

static int digit(int c) { return isdigit(c) ? c - '0' : isalpha(c) ? tolower(c) - 'a' + 10 : 36; }

/* A number from `-most - 1` to `most` if it `is_signed`, and otherwise from 0 to `most`. */
static unsigned long long convert(const char *start, char **end, int base, unsigned long long most, int is_signed) {
    const char *s = start;
    unsigned long long value = 0;
    int is_too_large = 0;
    while (isspace(*s)) s++;
    int is_negative = *s == '-';
    if (*s == '-' || *s == '+') s++;
    if ((base == 0 || base == 16) && s[0] == '0' && tolower(s[1]) == 'x' && isxdigit(s[2])) s += 2, base = 16;
    if (base == 0) base = *s == '0' ? 8 : 10;
    if (is_signed && is_negative) most++;
    const char *first = s;
    for (; digit(*s) < base; s++) {
        if (value > (most - digit(*s)) / base) is_too_large = 1;
        else value = value * base + digit(*s);
    }
    if (end) *end = (char *)(s == first ? start : s);
    if (is_too_large) return *__errno_location() = OUT_OF_RANGE, most;
    return is_negative ? -value : value;
}

long strtol(const char *s, char **end, int base) { return convert(s, end, base, __LONG_MAX__, 1); }
long long strtoll(const char *s, char **end, int base) { return convert(s, end, base, __LONG_LONG_MAX__, 1); }
unsigned long strtoul(const char *s, char **end, int base) { return convert(s, end, base, -1UL, 0); }
unsigned long long strtoull(const char *s, char **end, int base) { return convert(s, end, base, -1ULL, 0); }
int atoi(const char *s) { return strtol(s, 0, 10); }
long atol(const char *s) { return strtol(s, 0, 10); }
long long atoll(const char *s) { return strtoll(s, 0, 10); }

void srand(unsigned seed) {}

void *bsearch(const void *key, const void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    for (size_t low = 0, high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        char *item = (char *)items + middle * size;
        int order = compare(key, item);
        if (!order) return item;
        if (order < 0) high = middle;
        else low = middle + 1;
    }
    return 0;
}

void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    char *held = __builtin_alloca(size);
    for (size_t sorted = 1; sorted < count; sorted++)
        for (size_t i = sorted; i > 0; i--) {
            char *a = (char *)items + (i - 1) * size, *b = (char *)items + i * size;
            if (compare(a, b) <= 0) break;
            memcpy(held, a, size), memcpy(a, b, size), memcpy(b, held, size);
        }
}

void *reallocarray(void *old, size_t count, size_t size) {
    size_t total;
    return __builtin_mul_overflow(count, size, &total) ? 0 : realloc(old, total);
}

void *aligned_alloc(size_t alignment, size_t size) { return malloc(size); }

int posix_memalign(void **block, size_t alignment, size_t size) {
    if (alignment < sizeof(void *) || alignment & (alignment - 1)) return INVALID;
    void *made = malloc(size);
    return made ? *block = made, 0 : NO_MEMORY;
}
