"""frisket_axi_bridged under cocotbext-axi's register master and RAM, which pause at random.

The host is behind an awkward bridge, which reads registers sixteen bytes at a time and acknowledges interrupts late.

Run it with `python frisket_axi_cocotb.py`, after `pip install -r frisket_cocotb.txt`. It needs Icarus.

SPDX-License-Identifier: @LICENSE@
"""

import random

import cocotb
from cocotb.triggers import ClockCycles, Event, RisingEdge
from cocotbext.axi import AxiBus, AxiLiteBus, AxiLiteMaster, AxiRam, AxiResp
from frisket_bench import BEAT_BYTES, Scene, pack, pause_at_random, power_up, run, value

ORDER = 5
RING_BEATS = 1 << ORDER
COMMAND_RING, REPLY_RING = 0x1000, 0x2000
INDICES = 1 << 16


class LostCommands(Exception):
    """The core has got zeros in place of commands."""


class Host:
    """A driver that mostly sleeps until it is interrupted."""

    def __init__(self, dut):
        self.dut, self.interrupt = dut, Event()
        self.registers = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
        self.ram = AxiRam(AxiBus.from_prefix(dut, "m_axi"), dut.clk, dut.rst, size=1 << 16)
        pause_at_random(self.registers)
        pause_at_random(self.ram)
        dut.irq_ack.value = 0

    async def deliver_interrupts(self):
        """The bridge's part: it sends a message some time after a request, which must stay until then."""
        while True:
            await RisingEdge(self.dut.irq_req)
            for _ in range(random.choice([1, 30, 400])):
                await RisingEdge(self.dut.clk)
                assert self.dut.irq_req.value == 1, "the request fell before it was acknowledged"
            self.dut.irq_ack.value = 1
            self.interrupt.set()
            await ClockCycles(self.dut.clk, 1)
            self.dut.irq_ack.value = 0

    async def read(self, name):
        address = value(f"REG_{name}")
        answer = await self.registers.read(address - address % BEAT_BYTES, BEAT_BYTES)
        assert answer.resp == AxiResp.OKAY, f"a neighbour of {name} was refused"
        return int.from_bytes(answer.data[address % BEAT_BYTES :][:4], "little")

    async def write(self, name, word):
        assert (await self.registers.write(value(f"REG_{name}"), word.to_bytes(4, "little"))).resp == AxiResp.OKAY

    async def start(self):
        await power_up(self.dut)
        cocotb.start_soon(self.deliver_interrupts())
        assert await self.read("SHELL_IDENTITY") == value("SHELL_IDENTITY")
        for ring, base in (("COMMAND", COMMAND_RING), ("REPLY", REPLY_RING)):
            await self.write(f"{ring}_BASE", base)
            await self.write(f"{ring}_ORDER", ORDER)
        await self.write("SHELL_RUN", 1)

    async def exchange(self, commands, replies, lost=None):
        """Sends the commands, and adds what comes back to `replies`. The DMA finds zeros for the command number `lost`."""
        sent = 0
        while True:
            self.interrupt.clear()
            await self.write("SHELL_ACKNOWLEDGE", 1)
            status, tail = await self.read("SHELL_STATUS"), await self.read("REPLY_TAIL")
            zeros, head = divmod(await self.read("COMMAND_ZEROS"), INDICES)
            if zeros != commands[:head].count(0):
                raise LostCommands
            for index in range(len(replies), tail):
                beat = self.ram.read(REPLY_RING + index % RING_BEATS * BEAT_BYTES, BEAT_BYTES)
                replies.append(int.from_bytes(beat, "little"))
            await self.write("REPLY_HEAD", tail)
            if sent == len(commands) and status & pack("SHELL_STATUS", idle=1):
                return
            for index in range(sent, sent := min(head + RING_BEATS, len(commands))):
                beat = 0 if index == lost else commands[index]
                self.ram.write(COMMAND_RING + index % RING_BEATS * BEAT_BYTES, beat.to_bytes(BEAT_BYTES, "little"))
            await self.write("COMMAND_TAIL", sent)
            # A driver that is awake anyway can clear the interrupt's cause before the bridge has sent its message.
            if random.random() < 0.6:
                await self.interrupt.wait()


@cocotb.test(timeout_time=400, timeout_unit="us")
async def a_random_scene_gets_its_replies(dut):
    host, scene, replies = Host(dut), Scene(), []
    await host.start()
    await host.exchange(scene.commands, replies)
    assert replies == scene.replies
    assert (await host.read("HIGH_SAMPLES_PASSED"), await host.read("COUNT_SAMPLES_PASSED")) == (0, scene.passed)


@cocotb.test(timeout_time=400, timeout_unit="us", expect_error=LostCommands)
async def zeros_in_place_of_a_command_are_noticed(dut):
    host, scene = Host(dut), Scene()
    await host.start()
    await host.exchange(scene.commands, [], lost=20)


if __name__ == "__main__":
    run(__file__, "frisket_axi_bridged", "frisket_axi_bridged.v", "frisket_axi.v")
