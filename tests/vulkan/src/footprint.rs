//! What the driver takes of its program: memory that stays resident, and stack.

use ash::vk;
use frisket_client::{Binding, Options};

use crate::harness::{Child, Driver, finish};
use crate::model::{FACE_MASKS, check, probe, stencil_commands};

fn resident_bytes() -> u64 {
    let pages = std::fs::read_to_string("/proc/self/statm").unwrap();
    pages.split(' ').nth(1).unwrap().parse::<u64>().unwrap() * 4096
}

#[test]
fn freed_memory_leaves_though_a_descriptor_set_and_a_command_buffer_still_name_it() {
    const BYTES: u64 = 64 << 20;
    let child = Child::doing(|_| {
        let gpu = Driver::Frisket.open_with(Options::default());
        let (device, before) = (&gpu.device, resident_bytes());
        for _ in 0..4 {
            let (kind, small) = (vk::DescriptorType::STORAGE_BUFFER, gpu.buffer(&[0u32]).unwrap());
            let set =
                gpu.descriptor_set(&[Binding::Buffer { kind, buffer: small, offset: 0, range: 4 }]).unwrap();
            let usage = vk::BufferUsageFlags::TRANSFER_DST | vk::BufferUsageFlags::STORAGE_BUFFER;
            // SAFETY: the buffer is bound before it is used, and the device is idle when it is destroyed.
            unsafe {
                let buffer = device
                    .create_buffer(&vk::BufferCreateInfo::default().size(BYTES).usage(usage), None)
                    .unwrap();
                let memory = device
                    .allocate_memory(&vk::MemoryAllocateInfo::default().allocation_size(BYTES), None)
                    .unwrap();
                device.bind_buffer_memory(buffer, memory, 0).unwrap();
                let whole = [vk::DescriptorBufferInfo { buffer, offset: 0, range: BYTES }];
                let write = vk::WriteDescriptorSet::default().dst_set(set.handle).buffer_info(&whole);
                device.update_descriptor_sets(&[write.descriptor_type(kind)], &[]);
                gpu.run(|commands| commands.fill_buffer(buffer, 0, BYTES, 1)).unwrap();
                assert!(resident_bytes() > before + BYTES * 3 / 4);
                device.destroy_buffer(buffer, None);
                device.free_memory(memory, None);
            }
        }
        assert!(resident_bytes() < before + BYTES / 4, "{} bytes, from {before}", resident_bytes());
    });
    finish(&mut child.command(0, &[])).with_task_done();
}

#[test]
fn a_program_can_compile_and_draw_on_a_stack_of_64_kib() {
    let child = Child::doing(|_| {
        let gpu = Driver::Frisket.open_with(Options { vulkan_1_3: true, ..Options::default() });
        let draw = move || _ = check(&gpu, &probe(&stencil_commands(FACE_MASKS[1])[..1]));
        std::thread::Builder::new().stack_size(64 << 10).spawn(draw).unwrap().join().unwrap();
    });
    finish(&mut child.command(0, &[])).with_task_done();
}
