//! Workloads that compare `meanwhile` with its peers.
