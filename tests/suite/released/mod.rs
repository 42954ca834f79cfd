//! What users wrote against a release, or stored with it, keeps working.

mod api;
mod editions;
mod stored;
