//! Ends a query early, when it is cancelled or its time is up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::context::Context;
use crate::error::Error;

/// The clock is read once for this much work, which takes some tens of microseconds.
const WORK_PER_CHECK: usize = 1 << 12;

/// See [`Limit::extend_briefly`].
const GRACE: Duration = Duration::from_millis(20);

/// Why a step of a query did not finish.
pub(super) enum Stop {
    /// The query gives what it has found so far.
    TimeUp,
    Failed(Box<Error>),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(Box::new(error))
    }
}

/// The result of a step that may be ended early.
pub(super) type Step<T = ()> = Result<T, Stop>;

/// Returns a step's value, or `None` if the time was up.
pub(super) fn unless_time_up<T>(step: Step<T>) -> Result<Option<T>, Error> {
    match step {
        Ok(value) => Ok(Some(value)),
        Err(Stop::TimeUp) => Ok(None),
        Err(Stop::Failed(error)) => Err(*error),
    }
}

/// Watches the clock, and the cancel flags of the query and of its context.
pub(super) struct Limit<'a> {
    context: &'a Context,
    cancel: Arc<AtomicBool>,
    deadline: Option<Instant>,
    unchecked_work: usize,
    /// Whether any step has been ended early, so that the answers are not proven.
    pub(super) has_expired: bool,
}

impl<'a> Limit<'a> {
    /// Starts the clock.
    pub(super) fn new(time_limit: Option<Duration>, cancel: Arc<AtomicBool>, context: &'a Context) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Limit { context, cancel, deadline, unchecked_work: 0, has_expired: false }
    }

    /// Allows a moment more to a query whose time is up, in which to pick its answers.
    pub(super) fn extend_briefly(&mut self) {
        self.deadline = Some(Instant::now() + GRACE);
    }

    /// Tells whether there is time to hand one more answer on, after so many. The first has a moment of its own.
    pub(super) fn allows_answer(&mut self, earlier: usize) -> Result<bool, Error> {
        if earlier == 0 && self.deadline.is_some_and(|deadline| deadline < Instant::now() + GRACE) {
            self.extend_briefly();
        }
        Ok(unless_time_up(self.check())?.is_some())
    }

    pub(super) fn check(&mut self) -> Step {
        self.context.check_cancelled()?;
        if self.cancel.load(Ordering::Relaxed) {
            return Err(Error::Cancelled.into());
        }
        let is_time_up = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        self.has_expired |= is_time_up;
        if is_time_up { Err(Stop::TimeUp) } else { Ok(()) }
    }

    /// Counts work, in arcs or the like, and checks the limit when enough has been done.
    #[inline]
    pub(super) fn spend(&mut self, work: usize) -> Step {
        self.unchecked_work += work;
        if self.unchecked_work < WORK_PER_CHECK {
            return Ok(());
        }
        self.unchecked_work = 0;
        self.check()
    }
}
