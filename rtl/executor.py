"""Carries out the requests of `golden_model.protocol` on the core's register port."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..golden_model.protocol import HEADER_BYTES, MAX_READ_WORDS, TAG_BYTES, Command
from ..golden_model.spec import index_bits
from .bus import BUS
from .framing import TOKENS
from .pipeline import delayed


class Executor(wiring.Component):
    """Answers each of `requests`, which holds at least a header, with one of `replies`.

    A write happens only if it carries the expected sequence number, so that a repeated one, or one
    that follows a lost one, changes nothing. `identity` is the reply to IDENTIFY, apart from its
    last byte, which is `passed`.
    """

    requests: Any
    replies: Any
    bus: Any
    passed: Signal

    def __init__(self, identity: bytes) -> None:
        self._identity = identity
        super().__init__(
            {"requests": In(TOKENS), "replies": Out(TOKENS), "bus": Out(BUS), "passed": In(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bus, token, reply = self.bus, self.requests.payload, self.replies
        operation, argument = Signal(8, reset_less=True), Signal(16, reset_less=True)
        address, word = Signal(24, reset_less=True), Signal(32, reset_less=True)
        last_byte, command = operation[:2], operation[2:]
        sequence, position = Signal(16), Signal(range(len(self._identity) + 1))
        in_word = Signal(2)
        words_left = argument[: index_bits(MAX_READ_WORDS)]

        m.submodules.identity = rom = Memory(
            shape=8, depth=1 << len(position), init=self._identity
        )
        identity = rom.read_port(domain="comb")
        m.d.comb += [identity.addr.eq(position), bus.address.eq(address), bus.write_data.eq(word)]
        identity_byte = delayed(m, identity.data)
        expected = delayed(m, argument == sequence)
        wraps = delayed(m, sequence.all())

        # A link is slow, so the machine acts on every other clock at most, and only with room for
        # a reply. Its conditions then come straight from registers.
        act, take = Signal(), Signal()
        m.d.sync += [
            act.eq(~act & ~reply.valid),
            take.eq(~act & ~reply.valid & self.requests.valid),
            bus.write.eq(0),
            bus.read.eq(0),
        ]
        with m.If(reply.ready):
            m.d.sync += reply.valid.eq(0)
        with m.If(bus.write | bus.read):
            m.d.sync += [address.eq(address + 1), word.eq(0)]

        def send(byte: Any, end: int = 0) -> None:
            m.d.sync += [reply.payload.byte.eq(byte), reply.payload.end.eq(end), reply.valid.eq(1)]

        def next_byte() -> None:
            m.d.sync += in_word.eq(Mux(in_word == last_byte, 0, in_word + 1))

        with m.FSM():
            with m.State("header"), m.If(take):
                m.d.comb += self.requests.ready.eq(1)
                header = Cat(operation, argument, address)
                m.d.sync += [header.eq(Cat(header[8:], token.byte)), position.eq(position + 1)]
                with m.If(position < TAG_BYTES):
                    send(token.byte)
                with m.If(position == HEADER_BYTES - 1):
                    m.d.sync += [position.eq(0), in_word.eq(0), word.eq(0)]
                    m.next = "dispatch"
            with m.State("dispatch"), m.If(act):
                m.next = "skip"
                with m.If(command == Command.IDENTIFY):
                    m.next = "identify"
                with m.If(command == Command.READ):
                    m.next = "read"
                with m.If((command == Command.WRITE) & expected):
                    m.d.sync += [sequence.eq(sequence + 1), sequence[0].eq(~sequence[0] | wraps)]
                    m.next = "write"
            with m.State("identify"), m.If(act):
                send(identity_byte)
                m.d.sync += position.eq(position + 1)
                with m.If(position == len(self._identity)):
                    send(self.passed)
                    m.next = "skip"
            with m.State("read"):
                m.d.sync += bus.read.eq(1)
                m.next = "reading"
            with m.State("reading"), m.If(bus.read_valid):
                m.d.sync += word.eq(bus.read_data)
                m.next = "answer"
            with m.State("answer"), m.If(act):
                send(word.word_select(in_word, 8))
                next_byte()
                with m.If(in_word == last_byte):
                    m.d.sync += words_left.eq(words_left - 1)
                    m.next = "read"
                    with m.If(words_left == 0):
                        m.next = "skip"
            with m.State("write"), m.If(take):
                with m.If(token.end):
                    m.next = "skip"
                with m.Else():
                    m.d.comb += self.requests.ready.eq(1)
                    m.d.sync += word.word_select(in_word, 8).eq(token.byte)
                    m.d.sync += bus.write.eq(in_word == last_byte)
                    next_byte()
            with m.State("skip"), m.If(take):
                m.d.comb += self.requests.ready.eq(1)
                with m.If(token.end):
                    send(sequence[:8])
                    m.next = "sequence"
            with m.State("sequence"), m.If(act):
                send(sequence[8:])
                m.next = "end"
            with m.State("end"), m.If(act):
                send(0, end=1)
                m.d.sync += position.eq(0)
                m.next = "header"
        return m
