use std::sync::mpsc::{Sender, channel};

type Job<T> = Box<dyn FnOnce(&mut T) + Send>;

/// A value that may not move between threads, kept on a thread of its own. Strategies do move, from one epoch
/// to the next, and CaDiCaL's bindings are not `Send`. The thread ends when this is dropped.
pub(super) struct Confined<T> {
    jobs: Sender<Job<T>>,
}

impl<T: 'static> Confined<T> {
    /// `None` if the system has no thread to give.
    pub(super) fn new(create: impl FnOnce() -> T + Send + 'static) -> Option<Self> {
        let (jobs, queue) = channel::<Job<T>>();
        let serve = move || {
            let mut value = create();
            for job in queue {
                job(&mut value);
            }
        };
        std::thread::Builder::new().spawn(serve).ok()?;
        Some(Self { jobs })
    }

    /// Runs `job` and waits for its result.
    pub(super) fn run<R: Send + 'static>(&self, job: impl FnOnce(&mut T) -> R + Send + 'static) -> R {
        let callers_cores = core_affinity::get_core_ids().unwrap_or_default();
        let (reply, result) = channel();
        let job = move |value: &mut T| {
            // If the caller is pinned, its core is the one that stands idle meanwhile.
            if let [core] = callers_cores[..] {
                core_affinity::set_for_current(core);
            }
            reply.send(job(value)).expect("the caller is waiting");
        };
        self.jobs.send(Box::new(job)).expect("an earlier job has panicked");
        result.recv().expect("the job has panicked")
    }
}
