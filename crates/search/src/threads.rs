use rayon::ThreadPoolBuilder;

/// A pool of `threads` threads that suits a portfolio.
///
/// With one thread for every core, each keeps to its own. The threads pause between epochs, and some
/// schedulers would then wake them all on one core.
pub fn thread_pool(threads: usize) -> ThreadPoolBuilder {
    let cores = core_affinity::get_core_ids().unwrap_or_default();
    ThreadPoolBuilder::new().num_threads(threads).start_handler(move |thread| {
        if cores.len() == threads {
            // A refusal costs only speed.
            core_affinity::set_for_current(cores[thread]);
        }
    })
}
