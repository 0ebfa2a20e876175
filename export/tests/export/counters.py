"""Takes each counter past 2^32, from a value just below that is put into its register."""

from itertools import chain, repeat

import cocotb
from frisket_axi_cocotb import Host
from frisket_bench import DEFINES, Scene, pauses, run, value

COUNTERS = [name.removeprefix("REG_COUNT_") for name in DEFINES if name.startswith("REG_COUNT_")]


@cocotb.test(timeout_time=4, timeout_unit="ms")
async def each_counter_carries_into_its_high_word(dut):
    host, scene, replies = Host(dut), Scene(states=24, rectangles=1), []
    # The stage stalls only when the unit is full of replies, so the RAM takes none at first.
    host.ram.write_if.w_channel.set_pause_generator(chain(repeat(True, 6000), pauses()))
    await host.start()
    counters = dut.shell.unit.core.counters
    for index in range(len(COUNTERS)):
        getattr(counters, f"counters_{index}").total.q.value = (3 << 32) - 1
    await host.exchange(scene.commands, replies)
    assert replies == scene.replies
    assert len(COUNTERS) == 11
    for name in COUNTERS:
        assert await host.read(f"HIGH_{name}") == 3, name
        low = await host.registers.read_dword(value(f"REG_COUNT_{name}"))
        assert (await host.registers.read_dword(value("REG_COUNTER_HIGH")), low < 1 << 20) == (3, True), name
    assert await host.read("COUNT_SAMPLES_PASSED") == scene.passed - 1


if __name__ == "__main__":
    run(__file__, "frisket_axi_bridged", "frisket_axi_bridged.v", "frisket_axi.v")
