//! A context and all the workers that descend from it, which are those that can share a channel.
//!
//! The family knows who is blocked, so that its root learns of a deadlock.

use super::crew::Crew;
use super::variables::Variable;
use crate::machine::{Cause, Cx, Fault, Outcome, Progress, Trampoline, Wait, lock};
use crate::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::task::Waker;

const ROOT: u64 = 0;

#[derive(Default)]
struct Standing {
    /// Whether only another member can let it go on.
    is_blocked: bool,
    is_stopped: bool,
    /// Some of those that it has initialised.
    variables: FxHashSet<Variable>,
}

#[derive(Default)]
struct Roster {
    /// Those that have not ended.
    members: FxHashMap<u64, Standing>,
    last_number: u64,
    blocked: usize,
    /// The root's waits, which are asked again when what could end them changes.
    root_waits: FxHashMap<u64, Waker>,
    /// The first failure that nobody has joined, which is the likely cause of a deadlock.
    failure: Option<Arc<Crew>>,
}

impl Roster {
    fn set_blocked(&mut self, number: u64, is_blocked: bool) {
        if let Some(standing) = self.members.get_mut(&number) {
            self.blocked -= usize::from(standing.is_blocked);
            standing.is_blocked = is_blocked && !standing.is_stopped;
            self.blocked += usize::from(standing.is_blocked);
        }
    }

    fn is_stuck(&self) -> bool {
        self.blocked == self.members.len()
    }

    fn fresh_number(&mut self) -> u64 {
        self.last_number += 1;
        self.last_number
    }
}

#[derive(Clone)]
pub struct Member {
    roster: Arc<Mutex<Roster>>,
    number: u64,
}

#[derive(Default)]
struct Own(OnceCell<Member>);

impl Member {
    pub fn of(cx: &mut Cx) -> Member {
        let found = || {
            let members = [(ROOT, Standing::default())].into_iter().collect();
            Member {
                roster: Arc::new(Mutex::new(Roster { members, ..Roster::default() })),
                number: ROOT,
            }
        };
        cx.extension::<Own>().0.get_or_init(found).clone()
    }

    pub fn move_into(self, cx: &mut Cx) {
        cx.extension::<Own>().0.get_or_init(|| self);
    }

    /// Wakes the root's waits if `change` says so.
    fn update(&self, change: impl FnOnce(&mut Roster) -> bool) {
        let mut roster = lock(&self.roster);
        let wakers: Vec<Waker> = match change(&mut roster) {
            true => roster.root_waits.values().cloned().collect(),
            false => Vec::new(),
        };
        drop(roster);
        wakers.into_iter().for_each(Waker::wake);
    }

    /// A new member, which starts with these variables.
    pub fn add(&self, variables: &[Variable]) -> Member {
        let (variables, mut number) = (variables.iter().cloned().collect(), ROOT);
        self.update(|roster| {
            number = roster.fresh_number();
            roster.members.insert(number, Standing { variables, ..Standing::default() });
            roster.members.len() == 2
        });
        Member { roster: self.roster.clone(), number }
    }

    pub fn leave(&self) {
        self.update(|roster| {
            roster.set_blocked(self.number, false);
            roster.members.remove(&self.number);
            roster.members.len() == 1 || roster.is_stuck()
        });
    }

    /// It is about to end, whatever it waits for.
    pub fn note_stopped(&self) {
        let mut roster = lock(&self.roster);
        roster.members.entry(self.number).and_modify(|standing| standing.is_stopped = true);
        roster.set_blocked(self.number, false);
    }

    pub fn note_failure(&self, crew: &Arc<Crew>) {
        lock(&self.roster).failure.get_or_insert_with(|| crew.clone());
    }

    pub fn note_joined(&self, crew: &Arc<Crew>) {
        let joined = lock(&self.roster).failure.take_if(|failure| Arc::ptr_eq(failure, crew));
        drop(joined);
    }

    pub fn note_variables<'v>(&self, variables: impl Iterator<Item = &'v Variable>) {
        let mut roster = lock(&self.roster);
        roster.members.entry(self.number).and_modify(|it| it.variables.extend(variables.cloned()));
    }

    /// Keeps those that some member may lack.
    pub fn keep_news(&self, variables: &mut Vec<(Variable, Word)>) {
        let roster = lock(&self.roster);
        variables
            .retain(|(it, _)| roster.members.values().any(|member| !member.variables.contains(it)));
    }
}

/// The waits for some change to a shared thing, the first to come first. Its lock guards them.
#[derive(Default)]
pub struct Sleepers(BTreeMap<u64, (Member, Waker)>);

/// Wakes when it is dropped, which must be with no lock held.
#[derive(Default)]
pub struct Wakers(Vec<Waker>);

impl Drop for Wakers {
    fn drop(&mut self) {
        self.0.drain(..).for_each(Waker::wake);
    }
}

impl Sleepers {
    /// Any of them may have given up by the time that it wakes, so one is not enough.
    pub fn release(&mut self) -> Wakers {
        let release = |(member, waker): (Member, Waker)| {
            lock(&member.roster).set_blocked(member.number, false);
            waker
        };
        Wakers(std::mem::take(&mut self.0).into_values().map(release).collect())
    }
}

/// The state of something that members share and wait for.
pub trait Shared: Send + 'static {
    fn sleepers(&mut self) -> &mut Sleepers;
}

/// One wait's entries, which go however it ends.
struct Ticket<S: Shared> {
    member: Member,
    number: u64,
    state: Arc<Mutex<S>>,
}

impl<S: Shared> Drop for Ticket<S> {
    fn drop(&mut self) {
        lock(&self.state).sleepers().0.remove(&self.number);
        let mut roster = lock(&self.member.roster);
        roster.root_waits.remove(&self.number);
        roster.set_blocked(self.member.number, false);
    }
}

/// Waits until `attempt` gives something, and then has `finish` make the result with no lock held.
pub fn wait_until<S: Shared, T>(
    cx: &mut Cx,
    state: &Arc<Mutex<S>>,
    mut attempt: impl FnMut(&mut S) -> Option<T> + 'static,
    finish: impl Fn(&mut Trampoline, T) -> Outcome<Word> + 'static,
) -> Wait {
    let member = Member::of(cx);
    let number = lock(&member.roster).fresh_number();
    let ticket = Ticket { member, number, state: state.clone() };
    Box::new(move |cx, waker| {
        let Ticket { member, number, state } = &ticket;
        let mut state = lock(state);
        if let Some(found) = attempt(&mut state) {
            drop(state);
            return Progress::Done(finish(cx, found));
        }
        state.sleepers().0.insert(*number, (member.clone(), waker.clone()));
        let mut roster = lock(&member.roster);
        roster.set_blocked(member.number, cx.is_alone());
        drop(state);
        if member.number != ROOT {
            drop(roster);
            member.update(|roster| roster.is_stuck());
            return Progress::Waiting(Cause::Outside);
        }
        roster.root_waits.insert(*number, waker.clone());
        if !roster.is_stuck() {
            return Progress::Waiting(if roster.members.len() > 1 {
                Cause::Outside
            } else {
                Cause::Peer
            });
        }
        let failure = roster.failure.take();
        drop(roster);
        let message = "deadlock: every worker has ended or is waiting too";
        Progress::Done(
            failure.map_or_else(|| Err(Fault::error(message, &[])), |crew| crew.result(cx)),
        )
    })
}
