//! Moderation: a Saved task's scores go through a program's levels, and the outcome moves the task.

mod editors;
mod rules;
mod sets;
mod submission;
mod tasks;

pub use sets::declare;
