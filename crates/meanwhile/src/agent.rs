//! Starting agents, and the handle on one.

use crate::event::{AgentId, EventKind};
use crate::kernel::{Kernel, Kind, Life, Roster, Ticket, Value, current};
use crate::misuse::{ErrorKind, Site, fail, outside_simulation};
use crate::notes::Notes;
use crate::time::Time;
use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};

/// Starts an agent. It joins the back of the ready queue, and the caller goes on.
///
/// Names need not be unique.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// sim.spawn("parent", async {
///     let child = spawn("child", async {
///         pause(3).await;
///         "done"
///     });
///     assert_eq!(child.await, Ok("done"));
///     assert_eq!(now(), 3);
/// });
/// sim.run()?;
/// # Ok::<(), meanwhile::Error>(())
/// ```
///
/// # Panics
/// Outside a simulation. The host uses [`Sim::spawn`](crate::Sim::spawn).
#[inline(always)]
#[track_caller]
pub fn spawn<F: Future + 'static>(name: impl AsRef<str>, future: F) -> Agent<F::Output> {
    let future = ManuallyDrop::new(future);
    let Some(kernel) = current::try_with(Rc::clone) else {
        drop(ManuallyDrop::into_inner(future));
        outside_simulation("spawn")
    };
    Agent::spawn(kernel, name.as_ref(), future)
}

/// The simulated time.
///
/// # Panics
/// Outside a simulation. The host uses [`Sim::now`](crate::Sim::now).
#[inline]
#[track_caller]
pub fn now() -> Time {
    current::with("now", |kernel| kernel.now())
}

/// Which of the seed's [replications](crate::SimBuilder::replication) this run is.
///
/// # Panics
/// Outside a simulation.
#[track_caller]
pub fn replication() -> u64 {
    current::with("replication", |kernel| kernel.settings.replication)
}

/// A handle on the running agent.
///
/// # Panics
/// Outside an agent.
#[track_caller]
pub fn me() -> Agent {
    let kernel = current::get("me");
    match kernel.running().if_any() {
        Some(id) => Agent::share(&kernel, id),
        None => {
            fail(ErrorKind::WrongContext, "`me` was used outside an agent, where nobody is running")
        }
    }
}

/// Makes the host's call return [`Outcome::Stopped`](crate::Outcome::Stopped) as soon as the running
/// agent waits or ends. A later call goes on from there.
///
/// # Panics
/// Outside a simulation.
#[track_caller]
pub fn stop() {
    current::with("stop", |kernel| kernel.stop());
}

/// A handle on an agent. Await it for the agent's result; drop it, and the agent goes on.
///
/// Clones share one result, which the first to ask for it gets. Any number can await an
/// `Agent<()>`, which [`untyped`](Self::untyped) makes of any handle.
pub struct Agent<T = ()> {
    kernel: Rc<Kernel>,
    id: AgentId,
    ticket: Ticket,
    result: PhantomData<fn() -> T>,
}

/// Why an agent has no result to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum JoinError {
    /// It was cancelled, or it panicked.
    Cancelled,
    /// Another handle took the result, or it was dropped with the simulation.
    Taken,
}

impl fmt::Display for JoinError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cancelled => "the agent was cancelled before it had a result",
            Self::Taken => "the agent's result has already been taken",
        })
    }
}

impl std::error::Error for JoinError {}

impl Agent {
    /// Starts the library's agent that marks the changes of `roster`.
    pub(crate) fn follow_roster(
        kernel: &Rc<Kernel>,
        name: &str,
        roster: Rc<dyn Roster>,
        site: Site,
    ) -> Self {
        let agent =
            Self::spawn(Rc::clone(kernel), name, ManuallyDrop::new(kernel.follow(roster, site)));
        kernel.mark_as_librarys(agent.id);
        // A roster lasts as long as its resource, whoever made that.
        kernel.set_group(agent.id, None);
        agent
    }
}

impl<T> Agent<T> {
    #[inline(always)]
    pub(crate) fn spawn(
        kernel: Rc<Kernel>,
        name: &str,
        future: ManuallyDrop<impl Future<Output = T> + 'static>,
    ) -> Self {
        let id = kernel.spawn(name, future);
        Self::adopt(kernel, id)
    }

    /// Takes over the handle that the kernel counted at the spawn.
    #[inline]
    pub(crate) fn adopt(kernel: Rc<Kernel>, id: AgentId) -> Self {
        Self { kernel, id, ticket: Ticket::default(), result: PhantomData }
    }

    pub(crate) fn share(kernel: &Rc<Kernel>, id: AgentId) -> Self {
        kernel.add_handle(id);
        Self::adopt(Rc::clone(kernel), id)
    }

    pub(crate) fn kernel(&self) -> &Rc<Kernel> {
        &self.kernel
    }

    /// Tells this agent from its namesakes.
    pub fn id(&self) -> AgentId {
        self.id
    }

    /// Its name, with any scopes before it.
    pub fn name(&self) -> String {
        self.kernel.label(self.id).name
    }

    /// What it last [noted](crate::note) under this name.
    ///
    /// # Panics
    /// Unless its simulation [keeps notes](crate::Sim::keep_notes).
    #[track_caller]
    pub fn note(&self, name: impl AsRef<str>) -> Option<String> {
        Notes::of(&self.kernel)
            .borrow()
            .get(&self.kernel, self.id, name.as_ref())
            .map(str::to_owned)
    }

    /// Whether it has returned or been cancelled.
    pub fn is_finished(&self) -> bool {
        matches!(self.kernel.life(self.id), Life::Returned | Life::Cancelled)
    }

    /// A handle that leaves the result alone, so that agents of any type fit in one list.
    pub fn untyped(&self) -> Agent {
        Agent::share(&self.kernel, self.id)
    }

    /// Ends the [`pause`](crate::pause) or [`yield_now`](crate::yield_now) that the agent is in
    /// (each of them, if it is in several), and makes it ready.
    ///
    /// If that pause has ended but the agent has not yet run, it keeps its place and sees this
    /// wake instead. Returns false, and does nothing, if the agent is in no pause.
    #[track_caller]
    pub fn wake(&self) -> bool {
        self.wake_pauses(None)
    }

    /// [`wake`](Self::wake), with a value for [`Resumed::value`](crate::Resumed::value).
    #[track_caller]
    pub fn wake_with(&self, value: impl Any) -> bool {
        self.wake_pauses(Some(Rc::new(Box::new(value))))
    }

    #[track_caller]
    fn wake_pauses(&self, value: Option<Value>) -> bool {
        self.check_use();
        let was_paused = self.kernel.wake_pauses(self.id, value.as_ref());
        was_paused.then(|| self.emit(EventKind::Wake)).is_some()
    }

    /// Ends the agent's innermost [`interruptible`](crate::interruptible) scope, which returns
    /// `cause` as its error. Returns false, and does nothing, if no scope is open.
    #[track_caller]
    pub fn interrupt(&self, cause: impl Any) -> bool {
        self.check_use();
        let was_taken = self.kernel.interrupt(self.id, &Rc::new(Box::new(cause)));
        was_taken.then(|| self.emit(EventKind::Interrupt)).is_some()
    }

    /// Drops the agent's future, which withdraws its waits and releases what it holds. An agent
    /// that cancels itself runs on until it next waits. Returns false if it had already ended.
    #[track_caller]
    pub fn cancel(&self) -> bool {
        self.check_use();
        self.kernel.cancel(self.id)
    }

    /// Takes it out of any [`Group`](crate::Group), so that it outlives the others. That suits an agent
    /// that runs something which all can use.
    #[track_caller]
    pub fn leave_group(&self) {
        self.check_use();
        self.kernel.set_group(self.id, None);
    }

    #[track_caller]
    fn check_use(&self) {
        self.kernel.check_use(Location::caller(), || self.description());
    }

    fn description(&self) -> String {
        format!("agent {}", self.kernel.label(self.id))
    }

    fn emit(&self, kind: EventKind) {
        if self.kernel.is_observed() {
            let subject = self.kernel.label(self.id).to_string();
            self.kernel.emit(kind, self.kernel.running(), Some(&subject), None);
        }
    }
}

impl<T: 'static> Agent<T> {
    /// The result, or `None` while the agent has not ended. This is the host's way to await it.
    pub fn take_result(&self) -> Option<Result<T, JoinError>> {
        match self.kernel.life(self.id) {
            Life::Returned => {
                let mut unit = Some(());
                let unit = (&mut unit as &mut dyn Any).downcast_mut().and_then(Option::take);
                Some(unit.or_else(|| self.kernel.take_result(self.id)).ok_or(JoinError::Taken))
            }
            Life::Cancelled => Some(Err(JoinError::Cancelled)),
            _ => None,
        }
    }
}

impl<T: 'static> Future for Agent<T> {
    type Output = Result<T, JoinError>;

    #[track_caller]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let (this, site) = (self.get_mut(), Location::caller());
        if this.ticket.is_open() {
            ready!(this.ticket.poll(context.waker(), site));
        }
        ready!(this.kernel.may_go_on(context.waker()));
        if let Some(result) = this.take_result() {
            return Poll::Ready(result);
        }
        if current::try_with(|kernel| Rc::ptr_eq(kernel, &this.kernel)) == Some(false) {
            current::foreign_handle(&this.description(), site);
        }
        let (token, _) = this.ticket.open(&this.kernel, Kind::Join, context.waker(), site);
        this.kernel.join(token, this.id);
        this.emit(EventKind::Pause);
        Poll::Pending
    }
}

impl<T> Clone for Agent<T> {
    fn clone(&self) -> Self {
        Self::share(&self.kernel, self.id)
    }
}

impl<T> Drop for Agent<T> {
    #[inline]
    fn drop(&mut self) {
        self.kernel.drop_handle(self.id);
    }
}

/// Handles are equal if they are on the same agent.
impl<T, U> PartialEq<Agent<U>> for Agent<T> {
    fn eq(&self, other: &Agent<U>) -> bool {
        self.id == other.id && Rc::ptr_eq(&self.kernel, &other.kernel)
    }
}

impl<T> Eq for Agent<T> {}

impl<T> std::hash::Hash for Agent<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl<T> fmt::Debug for Agent<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Agent({})", self.kernel.label(self.id))
    }
}
