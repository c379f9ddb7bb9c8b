//! The examples, against their papers, queueing theory and other implementations.

mod barbers;
mod barbershop;
mod centre;
mod clinic;
mod dining;
mod hospital;
mod inventory;
mod link;
mod queue;
mod retries;
mod runs;
mod teaching;
mod telephone;
mod transport;
