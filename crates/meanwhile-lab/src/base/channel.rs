//! A bounded channel between threads, compiled once. The standard one is compiled again for each
//! type, at 20 kB a time.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::Duration;

type Parcel = Box<dyn Any + Send>;

pub(crate) struct Sender<T>(SyncSender<Parcel>, PhantomData<fn(T)>);

pub(crate) struct Receiver<T>(mpsc::Receiver<Parcel>, PhantomData<fn() -> T>);

pub(crate) fn channel<T>(room: usize) -> (Sender<T>, Receiver<T>) {
    let (sender, receiver) = mpsc::sync_channel(room);
    (Sender(sender, PhantomData), Receiver(receiver, PhantomData))
}

impl<T: Send + 'static> Sender<T> {
    /// Waits for room. Returns false if nobody is listening any more.
    pub(crate) fn send(&self, value: T) -> bool {
        self.0.send(Box::new(value)).is_ok()
    }

    /// Drops the value if there is no room.
    pub(crate) fn offer(&self, value: T) {
        let _ = self.0.try_send(Box::new(value));
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T: 'static> Receiver<T> {
    pub(crate) fn recv_timeout(&self, patience: Duration) -> Result<T, RecvTimeoutError> {
        Ok(*self.0.recv_timeout(patience)?.downcast().expect("its senders send nothing else"))
    }
}
