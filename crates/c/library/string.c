/* string.h and strings.h. A comparison gives the difference of the first bytes that differ. */

size_t strlen(const char *s) {
    size_t n = 0;
    while (s[n]) n++;
    return n;
}

size_t strnlen(const char *s, size_t most) {
    size_t n = 0;
    while (n < most && s[n]) n++;
    return n;
}

char *stpcpy(char *to, const char *from) {
    size_t n = 0;
    while ((to[n] = from[n])) n++;
    return to + n;
}

char *strcpy(char *to, const char *from) { return stpcpy(to, from), to; }
char *strcat(char *to, const char *from) { return stpcpy(to + strlen(to), from), to; }

char *strncpy(char *to, const char *from, size_t size) {
    size_t n = strnlen(from, size);
    memcpy(to, from, n);
    memset(to + n, 0, size - n);
    return to;
}

char *strncat(char *to, const char *from, size_t most) {
    size_t end = strlen(to), n = strnlen(from, most);
    memcpy(to + end, from, n);
    to[end + n] = 0;
    return to;
}

char *strndup(const char *s, size_t most) {
    size_t n = strnlen(s, most);
    char *copy = malloc(n + 1);
    if (copy) memcpy(copy, s, n), copy[n] = 0;
    return copy;
}

char *strdup(const char *s) {
    size_t n = strlen(s);
    char *copy = malloc(n + 1);
    if (copy) memcpy(copy, s, n), copy[n] = 0;
    return copy;
}

int memcmp(const void *left, const void *right, size_t size) {
    const unsigned char *a = left, *b = right;
    /* Both must have all their bytes, however early they differ. */
    if (size) (void)(a[size - 1] + b[size - 1]);
    for (size_t i = 0; i < size; i++)
        if (a[i] != b[i]) return a[i] - b[i];
    return 0;
}

int bcmp(const void *a, const void *b, size_t size) { return memcmp(a, b, size); }
void bzero(void *start, size_t size) { memset(start, 0, size); }
void explicit_bzero(void *start, size_t size) { memset(start, 0, size); }

int strcmp(const char *a, const char *b) {
    size_t i = 0;
    while (a[i] && a[i] == b[i]) i++;
    return (unsigned char)a[i] - (unsigned char)b[i];
}

int strncmp(const char *a, const char *b, size_t most) {
    for (size_t i = 0; i < most; i++)
        if (!a[i] || a[i] != b[i]) return (unsigned char)a[i] - (unsigned char)b[i];
    return 0;
}

int strncasecmp(const char *a, const char *b, size_t most) {
    for (size_t i = 0; i < most; i++) {
        int difference = tolower((unsigned char)a[i]) - tolower((unsigned char)b[i]);
        if (!a[i] || difference) return difference;
    }
    return 0;
}

int strcasecmp(const char *a, const char *b) { return strncasecmp(a, b, -1); }

void *memchr(const void *start, int c, size_t size) {
    const unsigned char *s = start;
    for (size_t i = 0; i < size; i++)
        if (s[i] == (unsigned char)c) return (void *)(s + i);
    return 0;
}

void *memrchr(const void *start, int c, size_t size) {
    const unsigned char *s = start;
    while (size > 0)
        if (s[--size] == (unsigned char)c) return (void *)(s + size);
    return 0;
}

char *strchr(const char *s, int c) {
    for (; *s != (char)c; s++)
        if (!*s) return 0;
    return (char *)s;
}

char *strrchr(const char *s, int c) { return memrchr(s, c, strlen(s) + 1); }

char *strstr(const char *s, const char *part) {
    for (;; s++) {
        size_t i = 0;
        while (part[i] && s[i] == part[i]) i++;
        if (!part[i]) return (char *)s;
        if (!*s) return 0;
    }
}

size_t strspn(const char *s, const char *set) {
    size_t n = 0;
    while (s[n] && strchr(set, s[n])) n++;
    return n;
}

size_t strcspn(const char *s, const char *set) {
    size_t n = 0;
    while (s[n] && !strchr(set, s[n])) n++;
    return n;
}

char *strpbrk(const char *s, const char *set) {
    s += strcspn(s, set);
    return *s ? (char *)s : 0;
}

char *strsep(char **rest, const char *set) {
    char *token = *rest;
    if (token && (*rest = strpbrk(token, set))) *(*rest)++ = 0;
    return token;
}

char *strtok_r(char *s, const char *set, char **rest) {
    if (!s) s = *rest;
    s += strspn(s, set);
    *rest = s + strcspn(s, set);
    if (!*s) return 0;
    if (**rest) *(*rest)++ = 0;
    return s;
}

char *strtok(char *s, const char *set) {
    static char *rest;
    return strtok_r(s, set, &rest);
}
