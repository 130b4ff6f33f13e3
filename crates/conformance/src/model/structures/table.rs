//! A limiter's slots, for one caller at a time with a given time.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::header::read;
use super::rate::{Quota, Scale};
use crate::key::Key;
use crate::model::reply::Reply;
use crate::model::state::Array;
use crate::number::{power, small};

pub const SEED: usize = 6;
const LATEST: usize = 10;
const REACH: usize = 13;
const WALL: usize = 14;
const QUOTA: usize = 15;
const STEP: u32 = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Granted,
    OverLimit,
    NoRoom,
    TooCostly,
}

pub struct Report {
    pub verdict: Verdict,
    pub remaining: BigInt,
    pub retry_after: BigInt,
    pub reset_after: BigInt,
}

pub struct Table<'a> {
    array: &'a mut Array,
    /// The keys, the limit, the period and the burst that it was made with.
    parameters: Vec<BigInt>,
    scale: Scale,
    first: Quota,
    quota: Quota,
}

/// The slots as they look at one time.
struct Window {
    time: BigInt,
    tick: BigInt,
    lead: BigInt,
}

impl Window {
    fn age(&self, slot: &BigInt) -> BigInt {
        if slot.is_zero() {
            return u64::MAX.into();
        }
        (&self.tick + &self.lead - slot).mod_floor(&power(48))
    }

    fn debt(&self, slot: &BigInt) -> BigInt {
        (&self.lead - self.age(slot)).max(BigInt::zero())
    }
}

impl<'a> Table<'a> {
    pub fn new(array: &'a mut Array, fields: &[BigInt]) -> Self {
        let [burst, per_token, ticks, microseconds] = [3, 5, 6, 7].map(|at| fields[at].clone());
        let (first, held) = (Quota { per_token, burst }, read(array, QUOTA));
        Self {
            array,
            parameters: fields[..4].to_vec(),
            scale: Scale {
                ticks,
                microseconds,
            },
            quota: if held.is_zero() {
                first.clone()
            } else {
                Quota::unpack(&held)
            },
            first,
        }
    }

    fn quota_for(&self, rate: &[BigInt]) -> Result<Quota, Reply> {
        if *rate == self.parameters[1..] {
            return Ok(self.first.clone());
        }
        self.scale.quota(rate)
    }

    /// A limit of 0 stands for the table's own rate.
    pub fn with_rate(mut self, rate: &[BigInt]) -> Result<Self, Reply> {
        if !rate[0].is_zero() {
            self.quota = self.quota_for(rate)?;
        }
        Ok(self)
    }

    pub fn set_rate(&mut self, rate: &[BigInt]) -> Result<(), Reply> {
        let quota = self.quota_for(rate)?;
        if quota != self.quota {
            self.upgrade();
            self.array.store(QUOTA, &quota.pack());
        }
        Ok(())
    }

    pub fn parameters(self) -> Vec<BigInt> {
        if self.quota == self.first {
            return self.parameters;
        }
        let [limit, period] = self.scale.pace(&self.quota.per_token, &self.parameters[2]);
        vec![self.parameters[0].clone(), limit, period, self.quota.burst]
    }

    fn upgrade(&mut self) {
        self.array
            .store(0, &(read(self.array, 0) / 65_536 * 65_536 + 2));
    }

    fn usable(&self, index: usize) -> BigInt {
        let value = Some(read(self.array, index));
        value.filter(|it| *it < 3 * power(62)).unwrap_or_default()
    }

    fn reach(&self) -> BigInt {
        self.usable(REACH)
            .max(self.first.allowance())
            .min(power(46))
    }

    fn window(&self, time: BigInt) -> Window {
        let behind = (self.usable(LATEST) - &time).max(BigInt::zero());
        let lead: BigInt = self.scale.ticks_in(&(behind + STEP)) + 1 + self.reach();
        let (tick, lead) = (self.scale.ticks_in(&time), lead.min(power(47)));
        Window { time, tick, lead }
    }

    fn given(&self, time: &BigInt) -> Window {
        self.window(time.clone().clamp(BigInt::zero(), i64::MAX.into()))
    }

    /// The key's tag, the indexes of its set in the order of a search, and that of its own slot.
    fn locate(&self, key: &Key) -> (usize, Vec<usize>, Option<usize>) {
        let hash = BigInt::from(key.hash(read(self.array, SEED).to_u64().unwrap_or(0)));
        let set = small(&(((&hash >> 32) * (self.array.cells.len() / 16 - 1)) >> 32));
        let tag = small(&(hash % 65_536)).max(1);
        let indexes: Vec<_> = (0..16)
            .map(|turn| 16 + 16 * set + (tag + turn) % 16)
            .collect();
        let is_own = |index: &usize| read(self.array, *index) >> 48 == tag.into();
        let own = indexes.iter().copied().find(is_own);
        (tag, indexes, own)
    }

    pub fn reserve(
        &mut self,
        key: &Key,
        cost: &BigInt,
        time: &BigInt,
        patience: &BigInt,
        is_taking: bool,
    ) -> Report {
        let (window, (tag, indexes, own)) = (self.given(time), self.locate(key));
        let age = |index: &&usize| window.age(&read(self.array, **index));
        let index = own.unwrap_or_else(|| *indexes.iter().rev().max_by_key(age).expect("a slot"));
        let mut debt = window.debt(&read(self.array, index));
        let owed = &debt + cost * &self.quota.per_token;
        let has_room = own.is_some() || debt.is_zero();
        let wait = (&owed - self.quota.allowance()).max(BigInt::zero());
        let patience = self
            .scale
            .ticks_in(patience)
            .clamp(BigInt::zero(), power(45));
        let (verdict, wait) = if cost.is_negative() || *cost > self.quota.burst {
            (Verdict::TooCostly, BigInt::zero())
        } else if cost.is_zero() {
            (Verdict::Granted, BigInt::zero())
        } else if !has_room {
            (Verdict::NoRoom, debt.clone())
        } else if wait > patience {
            (Verdict::OverLimit, wait - patience)
        } else {
            if is_taking {
                self.extend(&window.time, &owed);
                if own.is_none() && !read(self.array, index).is_zero() {
                    self.cancel_claims(&indexes);
                }
                self.array.store(
                    index,
                    &(tag * power(48) + (&window.tick + &owed) % power(48)),
                );
            }
            debt = owed;
            (Verdict::Granted, wait)
        };
        let spare = (self.quota.allowance() - &debt).max(BigInt::zero());
        Report {
            verdict,
            remaining: spare / &self.quota.per_token * u8::from(has_room),
            retry_after: self.scale.wait(&window.time, &wait),
            reset_after: self.scale.wait(&window.time, &debt),
        }
    }

    fn extend(&mut self, time: &BigInt, debt: &BigInt) {
        if *time > self.usable(LATEST) + STEP {
            self.array.store(LATEST, time);
        }
        if *debt > self.reach() {
            let allowance = self.quota.allowance();
            let reach = if *debt > allowance {
                debt * 2
            } else {
                allowance
            };
            self.upgrade();
            self.array.store(REACH, &reach.max(self.usable(REACH)));
        }
    }

    fn cancel_claims(&mut self, indexes: &[usize]) {
        for &index in indexes {
            let slot = read(self.array, index);
            if slot.is_positive() && slot < power(48) {
                self.array.store(index, &(slot % (power(48) - 1) + 1));
            }
        }
    }

    fn forgive(&mut self, index: usize, ticks: BigInt) {
        let (tag, tick) = read(self.array, index).div_rem(&power(48));
        self.array.store(
            index,
            &(tag * power(48) + (tick - ticks).mod_floor(&power(48))),
        );
    }

    pub fn refund(&mut self, key: &Key, cost: &BigInt, time: &BigInt) {
        if let (_, _, Some(index)) = self.locate(key) {
            let debt = self.given(time).debt(&read(self.array, index));
            self.forgive(
                index,
                (cost * &self.quota.per_token).clamp(BigInt::zero(), debt),
            );
        }
    }

    /// One key, or all.
    pub fn reset(&mut self, key: Option<&Key>) {
        let wall = self.usable(WALL);
        let window = self.window(if wall.is_zero() {
            self.usable(LATEST)
        } else {
            wall.clone()
        });
        for index in key.map_or(self.in_use(), |key| {
            self.locate(key).2.into_iter().collect()
        }) {
            let slot = read(self.array, index);
            let ticks = self.reach().max(window.debt(&slot) * wall.signum());
            if window.age(&slot) + &ticks <= 3 * power(46) {
                self.forgive(index, ticks);
            }
        }
    }

    fn in_use(&self) -> Vec<usize> {
        let has_key = |&index: &usize| read(self.array, index) >= power(48);
        (16..self.array.cells.len()).filter(has_key).collect()
    }

    pub fn active_keys(&self, time: &BigInt) -> usize {
        let window = self.given(time);
        let is_active = |&index: &usize| window.debt(&read(self.array, index)).is_positive();
        self.in_use().into_iter().filter(is_active).count()
    }
}
