/* Its IR has most of what the reader knows. */
struct pair { char tag; long long value; int bits : 3; double weight; } pairs[2] = { { 'a', 1 } };
static const char *name = "a\\b", *inside = &pairs[1].tag;
extern int far[];

int pick(struct pair p, int (*f)(int, ...), unsigned n) {
    volatile short cells[n][2];
again:
    switch (n) {
    case 1: return f(p.bits, name) && *inside ? far[n] >> 2 : (int)p.weight;
    case 9: cells[0][1] = n-- % 7; goto again;
    }
    for (int i = 0; i < 3; i++) p = pairs[i ^ 1];
    return __builtin_add_overflow(n, 1, &n) + (long)&p;
}
