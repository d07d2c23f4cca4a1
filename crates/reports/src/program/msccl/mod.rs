//! MSCCL's XML, within the limits that all its runtimes have. It works in place, with the four kinds of step that
//! simulators know too.

mod blocks;

use std::io::{self, Write};

pub(crate) use blocks::require_room;
use blocks::{Block, Direction, Operation, Step};
use phonetree_schedule::Task;

use super::Program;

/// A runtime uses the file for sizes up to this one. Some take 0 for no limit, and others for none at all.
const MOST_BYTES: u64 = 1 << 40;

pub(crate) fn write(program: &Program, out: &mut impl Write) -> io::Result<()> {
    let by_rank = blocks::of(program)?;
    let (ranks, chunks) = (program.ranks.len(), program.chunks);
    // In place, the shorter buffer is a part of the longer one, which every step therefore names.
    let (collective, buffer, [input, output]) = match program.task {
        Task::Broadcast => ("broadcast", "i", [chunks; 2]),
        Task::Reduce => ("reduce", "i", [chunks; 2]),
        Task::AllGather => ("allgather", "o", [chunks / ranks, chunks]),
        Task::ReduceScatter => ("reducescatter", "i", [chunks, chunks / ranks]),
        _ => ("allreduce", "i", [chunks; 2]),
    };
    let channels = by_rank.iter().flatten().map(|block| block.channel + 1).max().unwrap_or(1);
    let most_bytes = MOST_BYTES.max(program.size.unwrap_or(0));

    writeln!(
        out,
        r#"<algo name="phonetree" proto="Simple" nchannels="{channels}" nchunksperloop="{chunks}" ngpus="{ranks}" coll="{collective}" inplace="1" outofplace="0" minBytes="0" maxBytes="{most_bytes}">"#
    )?;
    if program.task.has_sources() {
        writeln!(out, "  <!-- The root must be rank {}. A runtime may not check that. -->", program.root)?;
    }
    for (rank, blocks) in by_rank.iter().enumerate() {
        writeln!(out, r#"  <gpu id="{rank}" i_chunks="{input}" o_chunks="{output}" s_chunks="0">"#)?;
        for (id, block) in blocks.iter().enumerate() {
            write_block(id, block, buffer, out)?;
        }
        writeln!(out, "  </gpu>")?;
    }
    writeln!(out, "</algo>")
}

fn write_block(id: usize, block: &Block, buffer: &str, out: &mut impl Write) -> io::Result<()> {
    let Block { direction, peer, channel, steps, .. } = block;
    let peers = match direction {
        Direction::Sends => format!(r#"send="{peer}" recv="-1""#),
        Direction::Receives => format!(r#"send="-1" recv="{peer}""#),
    };
    writeln!(out, r#"    <tb id="{id}" {peers} chan="{channel}">"#)?;
    for (number, Step { operation, chunk, awaits, is_awaited }) in steps.iter().enumerate() {
        let (kind, count) = match operation {
            Operation::Send => ("s", 1),
            Operation::Receive => ("r", 1),
            Operation::ReceiveAndAdd => ("rrc", 1),
            Operation::Wait => ("nop", 0),
        };
        let [depid, deps] = awaits.map_or([-1; 2], |other| [other.block as i64, other.step as i64]);
        let hasdep = u8::from(*is_awaited);
        writeln!(
            out,
            r#"      <step s="{number}" type="{kind}" srcbuf="{buffer}" srcoff="{chunk}" dstbuf="{buffer}" dstoff="{chunk}" cnt="{count}" depid="{depid}" deps="{deps}" hasdep="{hasdep}"/>"#
        )?;
    }
    writeln!(out, "    </tb>")
}
