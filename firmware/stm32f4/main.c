/* The millisecond tick and the UART: the part of the board that QEMU has too. */
#include "../core/board.h"
#include "../core/chair.h"
#include "registers.h"

enum { BAUD = 115200 };
enum { RXNE = BIT(5), TXE = BIT(7) };
enum { RE = BIT(2), TE = BIT(3), RXNEIE = BIT(5), UE = BIT(13) };

/* One writer and one reader. The 8-bit indices wrap by themselves. */
typedef struct {
    volatile uint8_t bytes[256], head, tail;
} Ring;

static Ring received, to_send;
static volatile uint32_t elapsed_ms;

static size_t room(const Ring *ring) { return (uint8_t)(ring->tail - ring->head - 1); }

static void put(Ring *ring, uint8_t byte) {
    ring->bytes[ring->head] = byte;
    ring->head++;
}

static int take(Ring *ring) {
    if (ring->head == ring->tail) {
        return -1;
    }
    const uint8_t byte = ring->bytes[ring->tail];
    ring->tail++;
    return byte;
}

void on_systick(void) { elapsed_ms++; }

void on_usart2(void) {
    const uint32_t status = USART2->SR;
    const uint8_t byte = (uint8_t)USART2->DR; /* reading both clears an overrun too */
    if ((status & RXNE) && room(&received)) {
        put(&received, byte);
    }
}

int board_uart_read(void) { return take(&received); }

void board_uart_write(const uint8_t *bytes, size_t length) {
    if (length <= room(&to_send)) {
        while (length--) {
            put(&to_send, *bytes++);
        }
    }
}

int main(void) {
    board_init();
    chair_init(0);
    USART2->BRR = (APB1_HZ + BAUD / 2) / BAUD;
    USART2->CR1 = UE | TE | RE | RXNEIE;
    enable_interrupt(USART2_IRQ);
    SYSTICK->LOAD = CPU_HZ / 1000 - 1;
    SYSTICK->VAL = 0;
    SYSTICK->CTRL = 7; /* on, with its interrupt, from the processor's clock */

    for (uint32_t done_ms = 0;;) {
        if (done_ms != elapsed_ms) {
            done_ms++;
            chair_tick();
        } else if (to_send.head == to_send.tail) {
            __asm__ volatile("wfi");
        } else if (USART2->SR & TXE) {
            USART2->DR = (uint32_t)take(&to_send);
        }
    }
}
