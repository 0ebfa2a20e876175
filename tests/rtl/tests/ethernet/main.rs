//! The Ethernet board at its RGMII pins, on a network that is simulated in this process. Nothing here opens a socket.

mod bench;
mod cocotb;
mod faults;
mod hosts;
mod packets;
mod speed;
mod streams;
