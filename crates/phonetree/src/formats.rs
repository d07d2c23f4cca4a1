//! Networks, graph files, schedule files and reports, under one name. Each is a crate of its own too.

pub use phonetree_graph_files::{
    Assignment, Cause, Encoding, GraphFormat, Purpose, ReadError, ReadOptions, extension, is_graph_stream,
    names_receiver_first, read, read_assignment, read_cliques, read_each, read_graph_line, read_targets,
    read_traffic, write_graph, write_named_graph,
};
pub use phonetree_network::{
    Bandwidth, Cable, Dimension, Directions, Edition, Link, LinkError, LinkSettings, LinkTime, Links,
    LookupError, Machine, Network, Quantity, Rules, Samples, Tick, Unit, Wired,
};
pub use phonetree_reports::{
    Presentation, Report, ReportFormat, TimedReport, mpi, refuse_picture_or_document, write_hostfile,
    write_rows, write_table,
};
pub use phonetree_schedule_files::{
    AllPortFile, Claims, Header, Kind, SavedSchedule, ScheduleError, ScheduleFile, TimedFile, TimesFile,
};
