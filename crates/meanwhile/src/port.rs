//! Decisions that a model leaves to its host.

use crate::kernel::{Kernel, current};
use crate::wait::same_handle;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::future::poll_fn;
use std::panic::Location;
use std::rc::{Rc, Weak};

/// Where a model puts questions of type `Q` to its host, which answers with an `A`. Clones are the same port.
///
/// [`ask`](Self::ask) makes the driving call return [`Outcome::Asked`](crate::Outcome::Asked). No time passes,
/// and the asker goes on before anything else happens. So the run is the same as if the model had decided by
/// itself.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// let (desk, admit) = sim.enter(|| (Resource::new("desk", 1), Port::<usize, bool>::new("admit")));
/// for _ in 0..5 {
///     let (desk, admit) = (desk.clone(), admit.clone());
///     sim.spawn("visitor", async move {
///         if admit.ask(desk.queue_len()).await {
///             desk.acquire().work(10).await;
///         }
///     });
/// }
/// while sim.run()? == Outcome::Asked {
///     let waiting = admit.question().unwrap();
///     admit.answer(waiting < 2);
/// }
/// assert_eq!(sim.now(), 30);
/// # Ok::<(), meanwhile::Error>(())
/// ```
pub struct Port<Q, A>(Rc<Inner<Q, A>>);

type Policy<Q, A> = Rc<RefCell<dyn FnMut(&Q) -> A>>;

struct Inner<Q, A> {
    kernel: Rc<Kernel>,
    name: Rc<str>,
    policy: RefCell<Option<Policy<Q, A>>>,
    /// Its last question, and the kernel's number for that.
    last: RefCell<(Weak<Exchange<Q, A>>, u64)>,
}

struct Exchange<Q, A> {
    question: Q,
    answer: Cell<Option<A>>,
}

/// A simulation's ports, oldest first.
#[derive(Default)]
struct Ports(RefCell<Vec<Weak<dyn Any>>>);

/// A question that is withdrawn when this is dropped.
struct Posted<'a>(&'a Kernel, u64);

impl Drop for Posted<'_> {
    fn drop(&mut self) {
        self.0.withdraw_question(self.1);
    }
}

impl<Q: 'static, A: 'static> Port<Q, A> {
    /// A port whose questions go to the host.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn new(name: impl AsRef<str>) -> Self {
        let kernel = current::get("Port::new");
        let (name, ports) =
            (kernel.scope().full_name(name.as_ref()).into(), kernel.singleton::<Ports>());
        let inner = Rc::new(Inner { kernel, name, policy: None.into(), last: RefCell::default() });
        let ports = &mut *ports.0.borrow_mut();
        if ports.len() == ports.capacity() {
            ports.retain(|port| port.strong_count() > 0);
            ports.reserve(ports.len());
        }
        ports.push(Rc::<Inner<Q, A>>::downgrade(&inner));
        Self(inner)
    }

    pub(crate) fn all(kernel: &Kernel) -> Vec<Self> {
        let ports = kernel.singleton::<Ports>();
        ports.0.borrow().iter().filter_map(|it| it.upgrade()?.downcast().ok()).map(Self).collect()
    }

    /// Its name, with any scopes before it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Puts a question, and gives the answer. Dropping this withdraws the question.
    ///
    /// It may be inside a [`race`](crate::race), a [`timeout`](crate::timeout) or another crate's `join!`. The
    /// agent's other waits stand still until the answer comes. But if another crate's combinator then starts a
    /// further branch, that branch's code runs up to its first wait before the answer, and not after.
    /// `FuturesUnordered` also yields after some number of polls, so it may give way to another agent at a
    /// different point of the instant.
    #[track_caller]
    pub fn ask(&self, question: Q) -> impl Future<Output = A> + use<Q, A> {
        let (port, site) = (Rc::clone(&self.0), Location::caller());
        async move {
            let (kernel, exchange) =
                (&*port.kernel, Rc::new(Exchange { question, answer: None.into() }));
            if !kernel.is_entered() {
                current::foreign_handle(&format!("port \"{}\"", port.name), site);
            }
            loop {
                poll_fn(|context| kernel.may_go_on(context.waker())).await;
                if let Some(policy) = port.policy.clone().into_inner() {
                    return policy.borrow_mut()(&exchange.question);
                }
                let posted = Posted(kernel, kernel.put_question(&port.name, site));
                port.last.replace((Rc::downgrade(&exchange), posted.1));
                poll_fn(|context| kernel.poll_answer(posted.1, context.waker())).await;
                if let Some(answer) = exchange.answer.take() {
                    return answer;
                }
            }
        }
    }

    fn open(&self) -> Option<Rc<Exchange<Q, A>>> {
        let (exchange, serial) = &*self.0.last.borrow();
        exchange.upgrade().filter(|_| self.0.kernel.is_open_question(*serial))
    }

    /// The question that awaits an answer here, if there is one. A simulation has one at a time, among all its
    /// ports.
    pub fn question(&self) -> Option<Q>
    where
        Q: Clone,
    {
        self.open().map(|it| it.question.clone())
    }

    /// Answers that question. The asker goes on at the next driving call.
    ///
    /// Returns false, and drops the answer, if there is no question here, as when the asker has been cancelled.
    pub fn answer(&self, answer: A) -> bool {
        let Some(exchange) = self.open() else { return false };
        exchange.answer.set(Some(answer));
        self.0.kernel.mark_answered();
        true
    }

    /// Has `policy` answer in the host's place from now on, starting with any open question. It runs in the
    /// asking agent.
    ///
    /// A model needs one to run in a study or from a command line.
    pub fn set_policy(&self, policy: impl FnMut(&Q) -> A + 'static) {
        self.0.policy.replace(Some(Rc::new(RefCell::new(policy))));
        self.open().inspect(|_| self.0.kernel.mark_answered());
    }

    /// Has its questions go to the host again.
    pub fn clear_policy(&self) {
        self.0.policy.take();
    }
}

impl<Q, A> Clone for Port<Q, A> {
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

same_handle!(Port<Q: 'static, A: 'static>, |port| Rc::as_ptr(&port.0));

impl<Q, A> fmt::Debug for Port<Q, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Port").field(&self.0.name).finish()
    }
}
