/* Output. What is printed goes nowhere, but is read. The translation itself takes formats apart. */

size_t __dlia2_read_text(const char *s) { return strlen(s); }

/* Writes a text of `length` bytes, of which `room` fit with the terminator. */
void __dlia2_write_text(char *to, size_t room, size_t length) {
    if (!room) return;
    if (length >= room) length = room - 1;
    memset(to, 0, length + 1);
    for (size_t i = 0; i < length; i++) to[i] = __dlia2_any();
}

#ifdef CHECKS_MEMORY
#define READ(s) strlen(s)
#else
#define READ(s) 0
#endif

int puts(const char *s) { return READ(s), __dlia2_any(); }
int fputs(const char *s, void *stream) { return READ(s), __dlia2_any(); }
void perror(const char *s) {}
int putchar(int c) { return __dlia2_any(); }
int putc(int c, void *stream) { return __dlia2_any(); }
int fputc(int c, void *stream) { return __dlia2_any(); }
int fflush(void *stream) { return __dlia2_any(); }

size_t fwrite(const void *items, size_t size, size_t count, void *stream) {
    size_t written = __dlia2_any();
    if (size && count) (void)(*(const char *)items + ((const char *)items)[size * count - 1]);
    return written < count ? written : count;
}
