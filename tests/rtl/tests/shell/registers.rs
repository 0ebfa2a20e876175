//! The register port: the shell's own registers, and the way through to the core's.

use frisket_regs::shell::{self, GuardRegister, Ring, ShellRegister};
use frisket_regs::{Access, Errors, Faces, Header, Register, StencilRegister};

use crate::bench::Bench;
use crate::bus::Manner;

fn bench() -> Bench {
    Bench::new(Manner::steady(50), 0)
}

fn access_at(address: u16) -> Option<Access> {
    let own = ShellRegister::at(address)
        .map(ShellRegister::access)
        .or(GuardRegister::at(address).map(|_| Access::Read));
    Register::at(address).map(Register::access).or(own)
}

#[test]
fn every_address_answers_as_the_reference_says() {
    let mut bench = bench();
    for address in 0..shell::SPACE_BYTES as u16 {
        let access = access_at(address);
        let is_readable = matches!(access, Some(Access::Read | Access::ReadWrite));
        let line = address - address % shell::LINE_BYTES;
        let has_neighbour = (line..line + shell::LINE_BYTES).any(|other| access_at(other).is_some());
        if address % 4 == 0 || address >= shell::FIRST_ADDRESS {
            match bench.access(address, None) {
                Some(value) => {
                    assert!(is_readable || has_neighbour && address % 4 == 0 && value == 0, "{address:#x}")
                }
                None => assert!(!has_neighbour || address % 4 != 0, "{address:#x}"),
            }
        }
        if address >= shell::FIRST_ADDRESS && matches!(access, None | Some(Access::Read)) {
            assert!(!bench.try_write(address, 5), "{address:#x}");
        }
    }
    assert_eq!(bench.access(Register::Identity.address(), None), Some(frisket_regs::IDENTITY));
    assert_eq!(bench.get(ShellRegister::Identity), shell::IDENTITY);
    assert_eq!(bench.access(GuardRegister::Features.address(), None), Some(0b11));
    assert!(GuardRegister::all().skip(1).all(|register| bench.access(register.address(), None) == Some(0)));
}

#[test]
fn the_reset_pin_sets_each_ring_to_the_smallest_at_address_zero() {
    let mut bench = bench();
    bench.start([9, 9]);
    bench.pulse_reset();
    for ring in Ring::ALL {
        let registers = [ShellRegister::Base, ShellRegister::Order, ShellRegister::Head, ShellRegister::Tail];
        assert_eq!(
            registers.map(|register| bench.get(register(ring))),
            [0, *shell::RING_ORDERS.start(), 0, 0]
        );
    }
}

#[test]
fn writes_reach_the_banks_with_address_and_data_in_any_order() {
    let mut bench = bench();
    let [both, back] =
        [Faces::Both, Faces::Back].map(|faces| Register::Stencil(faces, StencilRegister::Reference));
    for value in 0..=255 {
        assert!(bench.try_write(both.address(), value));
        assert_eq!(bench.access(back.address(), None), Some(value));
    }
}

#[test]
fn part_of_a_word_is_refused() {
    let mut bench = bench();
    let reference = Register::Stencil(Faces::Front, StencilRegister::Reference).address();
    for address in [reference, ShellRegister::Run.address(), ShellRegister::Base(Ring::Reply).address()] {
        assert_eq!(bench.access(address, Some((u32::MAX, 0b0111))), None);
        assert_eq!(bench.access(address, None), Some(0));
    }
    assert!(Errors(bench.access(Register::Errors.address(), None).unwrap()).bad_address());
}

#[test]
fn a_ring_is_set_while_stopped_and_fixed_while_active() {
    let mut bench = bench();
    for ring in Ring::ALL {
        let (base, order) = (ShellRegister::Base(ring), ShellRegister::Order(ring));
        bench.set(base, !0xFEDC_BA98);
        assert_eq!(bench.get(base), 0x0123_4500);
        bench.set(base, 0xFEDC_BA98);
        bench.set(order, 9);
        assert!(!bench.try_write(order.address(), shell::RING_ORDERS.start() - 1));
        assert!(!bench.try_write(order.address(), shell::RING_ORDERS.end() + 5));
        assert!(!bench.try_write(ShellRegister::DOORBELL.address(), 1));
        bench.set(ShellRegister::Run, 1);
        assert!(!bench.try_write(base.address(), 0) && !bench.try_write(order.address(), 5));
        assert_eq!(
            [base, order, ShellRegister::Run].map(|register| bench.get(register)),
            [0xFEDC_BA00, 9, 1]
        );
        bench.stop();
    }
}

#[test]
fn the_interrupt_rises_once_the_work_is_done_and_stays_until_acknowledged() {
    let mut bench = bench();
    bench.start([8, 8]);
    for _ in 0..20 {
        bench.run(100);
        bench.set(ShellRegister::Acknowledge, 1);
        bench.run(100);
        assert!(bench.status().idle() && !bench.interrupts());
        bench.offer(&[Header::default().0]);
        assert!(!bench.interrupts() && !bench.status().idle());
        bench.run(200);
        assert!(bench.status().idle() && bench.interrupts());
    }
}
