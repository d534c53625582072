// Clocks a Verilated board, and plays the serial bridge on its rx and tx pins.

#include <cstdint>
#include <deque>
#include <memory>

#include "Vtop.h"
#include "verilated.h"

#define API extern "C" __attribute__((visibility("default")))

// Verilator asks for this only when a context has no time of its own.
double sc_time_stamp() { return 0; }

struct Line {
    VerilatedContext context;
    std::unique_ptr<Vtop> top;
    uint32_t divisor;
    std::deque<uint8_t> to_board;
    uint32_t sending = 0, send_clock = 0;  // the bits that are left, lowest first
    uint32_t receive_clock = 0;            // clocks into a byte, or 0 between bytes
    uint32_t received = 0;
    uint64_t quiet = 0;  // clocks since the lines or the core were last active

    explicit Line(uint32_t divisor) : divisor(divisor) {
        context.threads(1);
        top = std::make_unique<Vtop>(&context);
        top->rx = 1;
    }

    // Returns a byte from the board, or -1.
    int tick() {
        if (!sending && !to_board.empty()) {
            sending = 1u << 9 | to_board.front() << 1;
            to_board.pop_front();
        }
        top->rx = sending ? sending & 1 : 1;
        if (sending && ++send_clock == divisor) {
            send_clock = 0;
            sending >>= 1;
        }
        top->clk = 0;
        top->eval();
        top->clk = 1;
        top->eval();

        quiet = sending || receive_clock || top->busy ? 0 : quiet + 1;
        if (!receive_clock && top->tx) return -1;
        const uint32_t clock = receive_clock++;
        if (clock % divisor != divisor / 2) return -1;
        received = received >> 1 | top->tx << 9;
        if (clock / divisor < 9) return -1;
        receive_clock = 0;
        return top->tx ? received >> 1 & 0xFF : -1;
    }
};

API Line* line_open(uint32_t divisor) { return new Line(divisor); }

API void line_close(Line* line) {
    // A model unregisters from the calling thread's context as it is destroyed.
    Verilated::threadContextp(&line->context);
    delete line;
}

API void line_reset(Line* line) {
    line->top->rst = 1;
    for (int n = 0; n < 4; n++) line->tick();
    line->top->rst = 0;
    line->quiet = 0;
}

API void line_send(Line* line, const uint8_t* bytes, uint32_t count) {
    line->to_board.insert(line->to_board.end(), bytes, bytes + count);
    if (count) line->quiet = 0;
}

// `bytes` must have room for what `clocks` can carry. Returns how many came.
API uint32_t line_run(Line* line, uint32_t clocks, uint8_t* bytes) {
    uint32_t count = 0;
    while (clocks--) {
        const int byte = line->tick();
        if (byte >= 0) bytes[count++] = byte;
    }
    return count;
}

API uint64_t line_quiet(Line* line) { return line->quiet; }

API uint32_t line_lights(Line* line) {
    return line->top->busy | line->top->good << 1 | line->top->bad << 2;
}
