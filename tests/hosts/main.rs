//! What a host needs: ports, groups, sessions, what-ifs, and starting from today.

mod groups;
mod looking;
mod ports;
mod sessions;
mod today;
