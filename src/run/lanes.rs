//! Which step may go next. All writes to one user or group form a lane with one request in flight.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap, VecDeque},
    time::Duration,
};

use crate::{
    backend::Class,
    model::{Account, AliasChange, Change, Holder, Step, StepId, Task, UserChange},
};

#[derive(Default)]
struct Lane {
    ready: VecDeque<StepId>,
    /// Steps not yet over, ready or not.
    remaining: usize,
    /// In the queue, or with a request in flight.
    engaged: bool,
    /// The most steps in one request, once larger batches have failed.
    widest: Option<usize>,
}

pub struct Lanes {
    lanes: Vec<Lane>,
    lane_of: Vec<usize>,
    class_of: Vec<Class>,
    batchable: Vec<bool>,
    /// For each class, the idle lanes whose next step is of it: the longest first, then in input order.
    queues: [BinaryHeap<(usize, Reverse<usize>)>; Class::ALL.len()],
    /// Steps that are backing off. They hold no worker, and not their lane.
    resting: BinaryHeap<Reverse<(Duration, StepId)>>,
}

/// The id where there is one, which stays the same across a rename.
fn lane_key(change: &Change) -> &str {
    match change {
        Change::User(UserChange::Update {
            user: Account { id: Some(id), .. },
            ..
        })
        | Change::User(UserChange::Rename {
            user: Account { id: Some(id), .. },
            ..
        })
        | Change::User(UserChange::SetAdmin {
            user: Account { id: Some(id), .. },
            ..
        })
        | Change::Task(Task::ResetPassword {
            user: Account { id: Some(id), .. },
            ..
        })
        | Change::User(UserChange::Undelete {
            user: Account { id: Some(id), .. },
            ..
        })
        | Change::Alias(AliasChange::Add {
            holder: Holder::User(Account { id: Some(id), .. }),
            ..
        })
        | Change::Alias(AliasChange::Remove {
            holder: Holder::User(Account { id: Some(id), .. }),
            ..
        }) => id,
        Change::User(UserChange::Delete { before, .. }) => {
            before.id.as_deref().unwrap_or(change.target())
        }
        _ => change.target(),
    }
}

impl Lanes {
    pub fn new(steps: &[Step]) -> Self {
        let renames = steps.iter().filter_map(|step| match &step.change {
            Change::User(UserChange::Rename { to, .. }) => {
                Some((to.as_str(), lane_key(&step.change)))
            }
            _ => None,
        });
        let renames: HashMap<&str, &str> = renames.collect();
        let (mut lanes, mut numbers) = (Vec::<Lane>::new(), HashMap::new());
        let lane_of = steps.iter().map(|step| {
            let key = lane_key(&step.change);
            let lane = *numbers
                .entry(renames.get(key).copied().unwrap_or(key))
                .or_insert(lanes.len());
            lanes.resize_with(lanes.len().max(lane + 1), Lane::default);
            lanes[lane].remaining += 1;
            lane
        });
        Self {
            lane_of: lane_of.collect(),
            lanes,
            class_of: steps.iter().map(|step| Class::of(&step.change)).collect(),
            batchable: steps
                .iter()
                .map(|step| matches!(step.change, Change::Membership(_)))
                .collect(),
            queues: Default::default(),
            resting: BinaryHeap::new(),
        }
    }

    fn enqueue(&mut self, number: usize) {
        let lane = &mut self.lanes[number];
        if let Some(step) = lane.ready.front().filter(|_| !lane.engaged) {
            self.queues[self.class_of[*step] as usize].push((lane.remaining, Reverse(number)));
            lane.engaged = true;
        }
    }

    /// The step may be sent.
    pub fn offer(&mut self, step: StepId) {
        self.lanes[self.lane_of[step]].ready.push_back(step);
        self.enqueue(self.lane_of[step]);
    }

    /// The step may be sent from `moment` on.
    pub fn offer_at(&mut self, step: StepId, moment: Duration) {
        self.resting.push(Reverse((moment, step)));
    }

    /// A resting step whose time has come.
    pub fn rested(&mut self, now: Duration) -> Option<StepId> {
        self.next_wake().filter(|moment| *moment <= now)?;
        self.resting.pop().map(|Reverse((_, step))| step)
    }

    pub fn next_wake(&self) -> Option<Duration> {
        self.resting.peek().map(|Reverse((moment, _))| *moment)
    }

    /// How many lanes wait to send a step of this class.
    pub fn waiting(&self, class: Class) -> usize {
        self.queues[class as usize].len()
    }

    /// How many steps the next request of this class could carry, up to `most`.
    pub fn next_size(&self, class: Class, most: usize) -> Option<usize> {
        let (_, Reverse(lane)) = self.queues[class as usize].peek()?;
        let Lane { ready, widest, .. } = &self.lanes[*lane];
        Some(
            ready
                .iter()
                .take(most.min(widest.unwrap_or(most)))
                .take_while(|step| self.batchable[**step])
                .count()
                .max(1),
        )
    }

    /// The steps of that request. Their lane is busy until [`Lanes::release`].
    pub fn take(&mut self, class: Class, count: usize) -> Vec<StepId> {
        let lane = self.queues[class as usize].pop();
        lane.map_or_else(Vec::new, |(_, Reverse(lane))| {
            self.lanes[lane].ready.drain(..count).collect()
        })
    }

    /// From now on, a request of this step's lane carries at most `widest` steps.
    pub fn narrow(&mut self, step: StepId, widest: usize) {
        self.lanes[self.lane_of[step]].widest = Some(widest);
    }

    /// The request that carried this step is over.
    pub fn release(&mut self, step: StepId) {
        self.lanes[self.lane_of[step]].engaged = false;
        self.enqueue(self.lane_of[step]);
    }

    pub fn finish(&mut self, step: StepId) {
        self.lanes[self.lane_of[step]].remaining -= 1;
    }

    /// Forgets every waiting step but those to `keep`.
    pub fn retain(&mut self, keep: impl Fn(StepId) -> bool) {
        self.resting.retain(|Reverse((_, step))| keep(*step));
        self.lanes
            .iter_mut()
            .for_each(|lane| lane.ready.retain(|step| keep(*step)));
        for (_, Reverse(lane)) in std::mem::take(&mut self.queues).into_iter().flatten() {
            self.lanes[lane].engaged = false;
            self.enqueue(lane);
        }
    }

    pub fn is_idle(&self) -> bool {
        self.resting.is_empty() && self.queues.iter().all(BinaryHeap::is_empty)
    }
}
