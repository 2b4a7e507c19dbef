// unsafe: a single second steps past zero, and the counter wraps around.
#include <assert.h>

extern unsigned char __VERIFIER_nondet_uchar(void);

int main(void) {
    unsigned seconds = __VERIFIER_nondet_uchar();
    unsigned left = seconds > 1 ? seconds / 2 * 2 : seconds;
    while (left > 0) {
        left -= 2;
        assert(left < seconds);
    }
}
