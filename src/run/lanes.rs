//! Which step may go next. All writes to one user or group form a lane with one request in flight.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap, VecDeque},
    time::Duration,
};

use crate::{
    backend::Class,
    model::{Effect, Lane, Step, StepId},
};

/// An index into [`Lanes::lanes`]. Lanes are numbered in the order of their first steps.
type LaneId = usize;

#[derive(Default)]
struct LaneState {
    ready: VecDeque<StepId>,
    /// Steps not yet over, ready or not.
    remaining: usize,
    /// The lane is in a queue, or has a request in flight.
    is_engaged: bool,
    /// The most steps in one request, once larger batches have failed.
    batch_limit: Option<usize>,
}

/// Where a step goes.
struct Route {
    lane: LaneId,
    class: Class,
    is_batched: bool,
}

/// A lane with a step to send. The greatest goes first: the longest, then the earliest in the plan.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    remaining: usize,
    lane: Reverse<LaneId>,
}

pub struct Lanes {
    lanes: Vec<LaneState>,
    /// By step.
    routes: Vec<Route>,
    /// For each class, the idle lanes whose next step is of that class.
    queues: [BinaryHeap<Queued>; Class::ALL.len()],
    /// Steps that are backing off, and until when. They hold neither a worker nor their lane.
    delayed: BinaryHeap<Reverse<(Duration, StepId)>>,
}

/// The lane of each user who is renamed, by the new address, which later steps may use.
fn lanes_of_new_addresses(steps: &[Step]) -> HashMap<&str, &str> {
    let mut lanes = HashMap::new();
    for Step { change, .. } in steps {
        if let Effect::Renames { to } = change.effect() {
            lanes.insert(to.as_str(), change.lane().name());
        }
    }
    lanes
}

impl Lanes {
    pub fn new(steps: &[Step]) -> Self {
        let renamed = lanes_of_new_addresses(steps);
        let mut ids: HashMap<&str, LaneId> = HashMap::new();
        let mut lanes = Vec::new();
        let mut routes = Vec::with_capacity(steps.len());
        for Step { change, .. } in steps {
            let (name, is_batched) = match change.lane() {
                Lane::Single(name) => (name, false),
                Lane::Batched(name) => (name, true),
            };
            let name = renamed.get(name).copied().unwrap_or(name);
            let lane = *ids.entry(name).or_insert(lanes.len());
            if lane == lanes.len() {
                lanes.push(LaneState::default());
            }
            lanes[lane].remaining += 1;
            routes.push(Route {
                lane,
                class: Class::of(change),
                is_batched,
            });
        }
        Self {
            lanes,
            routes,
            queues: Default::default(),
            delayed: BinaryHeap::new(),
        }
    }

    fn lane_of(&mut self, step: StepId) -> &mut LaneState {
        &mut self.lanes[self.routes[step].lane]
    }

    fn enqueue(&mut self, id: LaneId) {
        let lane = &mut self.lanes[id];
        if lane.is_engaged {
            return;
        }
        if let Some(&step) = lane.ready.front() {
            lane.is_engaged = true;
            self.queues[self.routes[step].class as usize].push(Queued {
                remaining: lane.remaining,
                lane: Reverse(id),
            });
        }
    }

    /// The step may be sent.
    pub fn offer(&mut self, step: StepId) {
        self.lane_of(step).ready.push_back(step);
        self.enqueue(self.routes[step].lane);
    }

    /// Keeps the step until `moment`, when [`Lanes::pop_due`] gives it back.
    pub fn delay(&mut self, step: StepId, moment: Duration) {
        self.delayed.push(Reverse((moment, step)));
    }

    /// A delayed step whose time has come.
    pub fn pop_due(&mut self, now: Duration) -> Option<StepId> {
        if self.next_due()? > now {
            return None;
        }
        self.delayed.pop().map(|Reverse((_, step))| step)
    }

    pub fn next_due(&self) -> Option<Duration> {
        self.delayed.peek().map(|Reverse((moment, _))| *moment)
    }

    /// How many lanes wait to send a step of this class.
    pub fn waiting(&self, class: Class) -> usize {
        self.queues[class as usize].len()
    }

    /// The first step of the next request of this class.
    pub fn next_step(&self, class: Class) -> Option<StepId> {
        let Reverse(id) = self.queues[class as usize].peek()?.lane;
        self.lanes[id].ready.front().copied()
    }

    /// How many steps the next request of this class could carry, up to `most`.
    pub fn next_size(&self, class: Class, most: usize) -> Option<usize> {
        let Reverse(id) = self.queues[class as usize].peek()?.lane;
        let lane = &self.lanes[id];
        let most = lane.batch_limit.unwrap_or(most).min(most);
        let batched = lane
            .ready
            .iter()
            .take(most)
            .take_while(|step| self.routes[**step].is_batched);
        Some(batched.count().max(1))
    }

    /// The first `count` steps of that request. Their lane is busy until [`Lanes::release`].
    pub fn take(&mut self, class: Class, count: usize) -> Vec<StepId> {
        let Some(queued) = self.queues[class as usize].pop() else {
            return Vec::new();
        };
        let Reverse(id) = queued.lane;
        self.lanes[id].ready.drain(..count).collect()
    }

    /// Later requests of this step's lane carry at most `most` steps.
    pub fn limit_batches(&mut self, step: StepId, most: usize) {
        self.lane_of(step).batch_limit = Some(most);
    }

    /// The request that carried this step is over.
    pub fn release(&mut self, step: StepId) {
        self.lane_of(step).is_engaged = false;
        self.enqueue(self.routes[step].lane);
    }

    /// The step has its outcome, and no longer adds to the length of its lane.
    pub fn finish(&mut self, step: StepId) {
        self.lane_of(step).remaining -= 1;
    }

    /// Forgets every waiting step but those to `keep`.
    pub fn retain(&mut self, keep: impl Fn(StepId) -> bool) {
        self.delayed.retain(|Reverse((_, step))| keep(*step));
        for lane in &mut self.lanes {
            lane.ready.retain(|step| keep(*step));
        }
        // A queued lane may have been emptied, or may start with a step of another class.
        for queued in std::mem::take(&mut self.queues).into_iter().flatten() {
            let Reverse(id) = queued.lane;
            self.lanes[id].is_engaged = false;
            self.enqueue(id);
        }
    }

    /// No step waits to be sent, now or later. Requests may still be in flight.
    pub fn is_idle(&self) -> bool {
        self.delayed.is_empty() && self.queues.iter().all(BinaryHeap::is_empty)
    }
}
