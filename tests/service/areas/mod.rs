//! The rules of each area, by whichever way its users reach them.

mod audit;
mod challenges;
mod downloads;
mod files;
mod grading;
mod intake;
mod marked_queues;
mod moderation;
mod notify;
mod people;
mod purge;
mod quota;
mod requirements;
mod review;
mod schemas;
mod scoring;
