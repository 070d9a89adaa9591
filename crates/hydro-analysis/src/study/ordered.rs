//! A parallel map whose results arrive in order, in bounded memory.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc;

/// How many results a thread may run ahead of the oldest unfinished one.
const LEAD_PER_THREAD: usize = 256;

/// Runs jobs `0..count` and hands their results to `sink` in order, on the calling thread.
///
/// Each thread gets its scratch from `scratch`, then takes one job at a time, so none waits at the
/// end of a chunk. The calling thread is one of the workers. Another that gets too far ahead
/// returns to the pool instead of blocking it, and is called again later.
pub(super) fn map_in_order<S, T: Send, B>(
    count: usize,
    scratch: impl Fn() -> S + Sync,
    job: impl Fn(&mut S, usize) -> T + Sync,
    mut sink: impl FnMut(T) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let threads = rayon::current_num_threads().min(count);
    let mut own = scratch();
    if threads <= 1 {
        return (0..count).try_for_each(|index| sink(job(&mut own, index)));
    }

    let window = count.min(threads * LEAD_PER_THREAD);
    let (queue, spawned) = (Queue::default(), AtomicUsize::new(0));
    let (sender, receiver) = mpsc::channel();
    let take_jobs = || {
        let mut state = None;
        while let Some(index) = queue.claim() {
            // The caller waits for this result, so it must hear of a panic too.
            let work = AssertUnwindSafe(|| job(state.get_or_insert_with(&scratch), index));
            sender.send((index, catch_unwind(work))).ok();
        }
        spawned.fetch_sub(1, SeqCst);
    };
    rayon::in_place_scope(|scope| {
        let mut waiting: Vec<Option<T>> = (0..window).map(|_| None).collect();
        let mut delivered = 0;
        while delivered < count {
            queue.end.store(count.min(delivered + window), SeqCst);
            while queue.has_work() && spawned.load(SeqCst) + 1 < threads {
                spawned.fetch_add(1, SeqCst);
                scope.spawn(|_| take_jobs());
            }
            let first = match queue.claim() {
                Some(index) => Some((index, Ok(job(&mut own, index)))),
                None => receiver.recv().ok(),
            };
            for (index, result) in first.into_iter().chain(receiver.try_iter()) {
                waiting[index % window] = Some(result.unwrap_or_else(|panic| resume_unwind(panic)));
            }
            while let Some(result) = waiting[delivered % window].take() {
                delivered += 1;
                if let stop @ ControlFlow::Break(_) = sink(result) {
                    queue.end.store(0, SeqCst);
                    return stop;
                }
            }
        }
        ControlFlow::Continue(())
    })
}

/// The jobs that may be started now.
#[derive(Default)]
struct Queue {
    next: AtomicUsize,
    end: AtomicUsize,
}

impl Queue {
    fn has_work(&self) -> bool {
        self.next.load(SeqCst) < self.end.load(SeqCst)
    }

    fn claim(&self) -> Option<usize> {
        let advance = |next| (next < self.end.load(SeqCst)).then_some(next + 1);
        self.next.try_update(SeqCst, SeqCst, advance).ok()
    }
}
