/* What comes from the system. No harness can supply it, so it has any value in a proof, and a
   failure that depends on it is `unknown`. */

static size_t up_to(size_t most) {
    size_t n = __dlia2_any();
    return n < most ? n : most;
}

/* Fills some of the `room` bytes, and returns how many. */
static size_t receive(char *to, size_t room) {
    size_t n = up_to(room);
    for (size_t i = 0; i < n; i++) to[i] = __dlia2_any();
    return n;
}

int fgetc(void *stream) { return (int)up_to(256) - 1; }
int getc(void *stream) { return fgetc(stream); }
int feof(void *stream) { return __dlia2_any(); }
int ferror(void *stream) { return __dlia2_any(); }
long read(int file, void *to, size_t room) { return __dlia2_any() ? -1 : receive(to, room); }

size_t fread(void *items, size_t size, size_t count, void *stream) {
    return size ? receive(items, size * count) / size : 0;
}

char *fgets(char *line, int room, void *stream) {
    if (room <= 0 || __dlia2_any()) return 0;
    line[receive(line, room - 1)] = 0;
    return line;
}

unsigned sleep(unsigned seconds) { return up_to(seconds); }
int usleep(unsigned microseconds) { return -(int)up_to(1); }
