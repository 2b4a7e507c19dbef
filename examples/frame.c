// safe; with --check all it is unsafe, unless -DFIXED is given too
#include <assert.h>
#include <stdint.h>
#include <string.h>

struct frame { uint8_t kind, length, payload[16]; };

/* The wire has a kind, a length, and that many bytes. Returns whether they are a frame. */
int take_frame(struct frame *frame, const uint8_t *wire, size_t size) {
    if (size < 2 || wire[1] > size - 2) return 0;
#ifdef FIXED
    if (wire[1] > sizeof frame->payload) return 0;
#endif
    frame->kind = wire[0];
    frame->length = wire[1];
    memcpy(frame->payload, wire + 2, wire[1]);
    return 1;
}

uint8_t nondet_uchar(void);

int main(void) {
    static uint8_t wire[256];
    struct frame frame;
    size_t size = nondet_uchar();
    for (size_t i = 0; i < 2; i++) wire[i] = nondet_uchar();
    if (take_frame(&frame, wire, size)) assert(frame.length < size);
}
