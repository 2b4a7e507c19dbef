// safe: the coins that are paid out always add up to the amount.
#include <assert.h>

extern unsigned short __VERIFIER_nondet_ushort(void);

int main(void) {
    int amount = __VERIFIER_nondet_ushort();
    int rest = amount, fives = 0;
    while (rest >= 5) {
        rest -= 5;
        fives++;
    }
    assert(5 * fives + rest == amount);
}
