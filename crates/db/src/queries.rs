use std::sync::Arc;

use cmltopo_flow::{Coverage, Flow};
use cmltopo_ir::Program;
use cmltopo_source::{File, Lowered};
use cmltopo_topology::Topology;
use salsa::Database;

/// What to analyze.
#[derive(Clone, Debug)]
pub enum Source {
    Anf(Arc<File>),
    /// A program that needs no front end.
    Built(Arc<Lowered>),
}

#[salsa::input]
pub struct Job {
    #[returns(ref)]
    pub source: Source,
}

#[salsa::tracked(returns(deref), no_eq)]
pub fn lowered(db: &dyn Database, job: Job) -> Arc<Lowered> {
    match job.source(db) {
        Source::Anf(file) => Arc::new(cmltopo_anf::read(Arc::clone(file))),
        Source::Built(lowered) => Arc::clone(lowered),
    }
}

/// The program without its spans. An edit that leaves it equal runs none of the queries below.
#[salsa::tracked(returns(as_deref))]
pub fn program(db: &dyn Database, job: Job) -> Option<Arc<Program>> {
    lowered(db, job).program.clone()
}

#[salsa::tracked(returns(as_ref), no_eq)]
pub fn flow(db: &dyn Database, job: Job) -> Option<Flow> {
    Some(cmltopo_flow::solve(program(db, job)?, Coverage::Everything))
}

#[salsa::tracked(returns(as_ref), no_eq)]
fn reachable_flow(db: &dyn Database, job: Job) -> Option<Flow> {
    Some(cmltopo_flow::solve(program(db, job)?, Coverage::Reachable))
}

#[salsa::tracked(returns(as_ref))]
pub fn topology(db: &dyn Database, job: Job) -> Option<Topology> {
    Some(cmltopo_topology::classify(program(db, job)?, reachable_flow(db, job)?))
}
