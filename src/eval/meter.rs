//! Limits on a run, and the account of what it has used.

use super::{Budget, CostModel, Resource};

/// When to stop a run that has not ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The ledger's units. Unlimited by default.
    pub budget: Budget,
    /// Machine steps, 100 million by default. This also bounds the work of builtins, to 100,000
    /// CPU units a step and 10 billion more.
    pub steps: u64,
    /// Bytes of values and stack, 512 MiB by default. Nothing is freed during a run.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { budget: Budget::UNLIMITED, steps: 100_000_000, memory: 512 << 20 }
    }
}

impl Limits {
    /// At most this many steps, with memory in proportion.
    pub fn steps(steps: u64) -> Self {
        let memory = steps.saturating_mul(128).saturating_add(16 << 20).min(512 << 20);
        Limits { budget: Budget::UNLIMITED, steps, memory: memory as usize }
    }
}

const WORK_PER_STEP: i64 = 100_000;
const BASE_WORK: i64 = 10_000_000_000;
/// Steps are counted in a register, and settled at the first call after this many.
const BATCH: i64 = 4096;

pub(super) struct Meter {
    /// What a counted step costs: nothing when kinds of step differ and are charged one by one.
    step: Budget,
    steps: i64,
    /// The size of the batch that is being counted down.
    granted: i64,
    /// The cost of builtin work.
    work: Budget,
    /// Every other cost.
    rest: Budget,
    /// `work` beyond this is certain to break a limit.
    ceiling: Budget,
    budget: Budget,
    step_limit: i64,
    work_limit: i64,
    memory_limit: usize,
}

impl Meter {
    pub fn new(model: &CostModel, limits: Limits) -> Self {
        let nothing = Budget::default();
        let mut meter = Meter {
            step: model.uniform_step().unwrap_or_default(),
            steps: 0,
            granted: 0,
            work: nothing,
            rest: nothing,
            ceiling: nothing,
            budget: nothing,
            step_limit: 0,
            work_limit: 0,
            memory_limit: 0,
        };
        meter.renew(limits, 0);
        meter.rest = model.startup;
        meter
    }

    /// Allows `limits` on top of what has been used, which includes `memory` bytes.
    pub fn renew(&mut self, limits: Limits, memory: usize) {
        let steps = i64::try_from(limits.steps).unwrap_or(i64::MAX);
        let work = steps.saturating_mul(WORK_PER_STEP).saturating_add(BASE_WORK);
        self.budget = self.cost().plus(limits.budget);
        self.step_limit = self.steps.saturating_add(steps);
        self.work_limit = self.work.cpu.saturating_add(work);
        self.memory_limit = memory.saturating_add(limits.memory);
        self.ceiling = Budget { cpu: self.budget.cpu.min(self.work_limit), mem: self.budget.mem };
    }

    pub fn cost(&self) -> Budget {
        self.work.plus(self.rest)
    }

    pub fn steps(&self) -> u64 {
        self.steps.unsigned_abs()
    }

    /// Starts a batch of steps, and returns its size for the machine to count down.
    pub fn grant(&mut self) -> i64 {
        self.granted = BATCH.min(self.step_limit - self.steps);
        self.granted
    }

    /// Ends a batch of which `fuel` steps are left, and checks the budget and the step limit.
    pub fn settle(&mut self, fuel: i64) -> Result<(), Resource> {
        let used = self.granted - fuel;
        self.granted = fuel;
        self.steps += used;
        self.charge_idle(self.step.times(used))?;
        if self.steps > self.step_limit { Err(Resource::Steps) } else { Ok(()) }
    }

    /// Charges for builtin work that is about to be done.
    #[inline(always)]
    pub fn charge(&mut self, price: Budget) -> Result<(), Resource> {
        let sums = self.work.cpu.checked_add(price.cpu).zip(self.work.mem.checked_add(price.mem));
        match sums.map(|(cpu, mem)| Budget { cpu, mem }) {
            Some(work) if !work.exceeds(self.ceiling) => {
                self.work = work;
                Ok(())
            }
            _ => self.charge_beyond_ceiling(price),
        }
    }

    /// Charges a price that stands for no builtin work.
    pub fn charge_idle(&mut self, price: Budget) -> Result<(), Resource> {
        self.rest = self.rest.plus(price);
        if self.cost().exceeds(self.budget) { Err(Resource::Budget) } else { Ok(()) }
    }

    /// Whether work at this price could still be charged.
    pub fn affords(&self, price: Budget) -> bool {
        !self.work.plus(price).exceeds(self.ceiling)
    }

    #[cold]
    fn charge_beyond_ceiling(&mut self, price: Budget) -> Result<(), Resource> {
        self.work = self.work.plus(price);
        self.charge_idle(Budget::default())?;
        if self.work.exceeds(self.ceiling) { Err(Resource::Steps) } else { Ok(()) }
    }

    #[inline]
    pub fn check_memory(&self, bytes: usize) -> Result<(), Resource> {
        if bytes > self.memory_limit { Err(Resource::Memory) } else { Ok(()) }
    }
}
