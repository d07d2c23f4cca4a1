//! The discrete-event simulation of one phase. The rank that chooses is always called the receiver, and its link a port.

use phonetree_schedule::all_port::Side;
use phonetree_search::{Stop, scramble};

use super::events::{Event, EventQueue};
use super::knowledge::Knowledge;
use super::priority::PriorityRule;
use crate::instance::{Instance, Phase};
use crate::net::{Time, opposite};
use crate::plan::Slot;
use crate::routes::{Route, Routes};

/// The work of one event, beside the chunks and routes that it looks at.
const WORK_PER_EVENT: u64 = 100;
const WORK_PER_STOP_CHECK: u64 = 1_000_000;

/// The most cores that a port compares, beside the nearest.
const MAX_CORES_COMPARED: usize = 40;
/// The most senders that it compares among those that could start at once: behind the nearest core, and behind the rest.
const PROMPT_SENDERS_COMPARED: usize = 8;
/// No fat tree or dragonfly needs a core of more links. In a ring or a torus of switches, a longer one keeps many other
/// calls waiting. So those are compared only with every so many steps, and each further link has a cost.
const MAX_NEAR_CORE_LINKS: u32 = 5;
const STEPS_PER_FAR_CORE: usize = 8;
const COST_OF_A_FAR_LINK: f32 = 1.0;

/// In a broadcast, ports that take turns stop looking behind far cores once so many in a row have found nothing there, or
/// one for every so many cores if that is more. By then each core has had several looks.
const MIN_FRUITLESS_TURNS: usize = 64;
const CORES_PER_FRUITLESS_TURN: usize = 8;

/// Through switches, the choices of a pass share this much work, within these limits for each.
const WORK_OF_ALL_CHOICES: u64 = 300_000_000;
const MIN_CHOICE_WORK: u64 = 600;
const MAX_CHOICE_WORK: u64 = 20_000;
/// A port that has no offer yet may spend this many times its share.
const PERSISTENCE: u64 = 4;

const WORK_PER_CHUNK: u64 = 8;
const WORK_PER_ROUTE: u64 = 35;
const WORK_PER_FAR_LINK: u64 = 12;

#[derive(Clone, Copy)]
struct Offer {
    slot: Slot,
    chunk: u32,
    cost: f32,
}

pub(super) struct Pass<'a> {
    instance: &'a Instance,
    routes: &'a Routes,
    rule: &'a PriorityRule,
    /// The side of a receiver that its ports are on.
    side: Side,
    knowledge: Knowledge<'a>,
    /// For each link, the end of its last call.
    free_from: Vec<Time>,
    now: Time,
    /// Whether all that is under way has arrived, so that waiting will not help.
    is_stalled: bool,
    work: u64,
    /// What a port behind a switch may spend on its near senders, and again on the far ones; and when it began to.
    work_of_a_choice: u64,
    choice_began: u64,
    events: EventQueue,
    /// For each port, whether it is waiting for its sender to get another chunk.
    is_asleep: Vec<bool>,
    /// For each port behind a switch, since when it has found nothing.
    waiting_since: Vec<Option<Time>>,
    /// When any port last found a call.
    last_choice: Time,
    /// How many ports have taken their turns in vain since then, at the time now.
    fruitless_turns: usize,
    last_arrival: Time,
    slots: Vec<Slot>,
}

impl<'a> Pass<'a> {
    pub(super) fn new(instance: &'a Instance, roots: &[u32], phase: Phase, rule: &'a PriorityRule) -> Self {
        let links = instance.net().links.len();
        let mut pass = Self {
            instance,
            routes: &instance.routes,
            rule,
            side: phase.side(),
            knowledge: Knowledge::new(instance, rule.decay),
            free_from: vec![0; links],
            now: 0,
            is_stalled: false,
            work: instance.net().size(),
            work_of_a_choice: (WORK_OF_ALL_CHOICES / instance.job_count() as u64)
                .clamp(MIN_CHOICE_WORK, MAX_CHOICE_WORK),
            choice_began: 0,
            events: EventQueue::default(),
            is_asleep: vec![false; links],
            waiting_since: vec![None; links],
            last_choice: 0,
            fruitless_turns: 0,
            last_arrival: 0,
            slots: vec![Slot::default(); instance.chunks() * instance.ranks()],
        };
        for (chunk, &root) in (0..).zip(roots) {
            // In an all-reduce, the sums that end last should not be the first to spread. A tick's delay sees to that.
            let is_held_back = instance.has_waves() && (chunk % 2 == 0) == (phase == Phase::Sum);
            pass.expect(root, chunk, is_held_back.into());
        }
        pass.wake_all_ports();
        pass
    }

    /// The slots by chunk and rank. In a sum their times count backwards.
    pub(super) fn run(mut self, stop: &Stop, work: &mut u64) -> Option<Vec<Slot>> {
        let mut next_check = 0;
        loop {
            while let Some((time, event)) = self.events.pop() {
                if std::mem::replace(&mut self.now, time) != time {
                    self.fruitless_turns = 0;
                }
                self.work += WORK_PER_EVENT;
                match event {
                    Event::Arrival { rank, chunk } => self.arrive(rank, chunk),
                    Event::Choice { port, .. } => self.choose(port),
                }
                if self.work >= next_check {
                    next_check = self.work + WORK_PER_STOP_CHECK;
                    if stop.is_due() {
                        return None;
                    }
                }
            }
            if self.knowledge.lacking.iter().all(|&lacking| lacking == 0) {
                *work += self.work;
                return Some(self.slots);
            }
            // Slow links have waited for faster ones in vain.
            self.is_stalled = true;
            self.wake_all_ports();
        }
    }

    fn wake_all_ports(&mut self) {
        for rank in 0..self.instance.ranks() as u32 {
            for &port in self.routes.net.links_at(rank, self.side) {
                self.is_asleep[port as usize] = false;
                self.wake(port, self.now);
            }
        }
    }

    fn wake(&mut self, port: u32, time: Time) {
        const CHANCE_BITS: u32 = 16;
        let chance = (scramble(self.rule.seed ^ (time as u64).rotate_left(32) ^ u64::from(port))
            >> (64 - CHANCE_BITS)) as u32;
        let speed =
            if self.rule.slowest_first { u8::MAX - self.instance.levels.below[port as usize] } else { 0 };
        let (mut time, mut claims) = (time, 0);
        if self.takes_turns(port) {
            let link = self.routes.net.link(port);
            time = (time as u64).next_multiple_of((link.busy as u64).div_ceil(2)) as Time;
            claims = self.knowledge.claims_of(link.near_end(self.side)).min(u8::MAX.into());
        }
        let turn = (u32::from(speed) << u8::BITS | claims) << CHANCE_BITS | chance;
        self.events.push(time, Event::Choice { turn, port });
    }

    /// Whether `port` chooses at the same moments as all others of its speed, and the ranks with the fewest chunks first.
    /// Without that, the few ranks that have one chunk of a broadcast would fetch all others before any new rank has any.
    fn takes_turns(&self, port: u32) -> bool {
        self.rule.poorest_first && self.instance.has_one_root() && !self.routes.is_direct(port)
    }

    fn expect(&mut self, rank: u32, chunk: u32, arrival: Time) {
        self.knowledge.claim(rank, chunk, arrival);
        self.last_arrival = self.last_arrival.max(arrival);
        self.events.push(arrival.max(self.now), Event::Arrival { rank, chunk });
    }

    fn arrive(&mut self, rank: u32, chunk: u32) {
        self.knowledge.held.insert(rank, chunk);
        let onward = self.routes.net.links_at(rank, opposite(self.side));
        self.work += onward.len() as u64;
        for &port in onward {
            if std::mem::take(&mut self.is_asleep[port as usize]) {
                self.wake(port, self.now);
            }
        }
    }

    fn choose(&mut self, port: u32) {
        let receiver = self.routes.net.link(port).near_end(self.side);
        if self.knowledge.lacking[receiver as usize] == 0 {
            return;
        }
        let is_direct = self.routes.is_direct(port);
        let offer = if is_direct { self.direct_offer(port) } else { self.best_offer_through_switches(port) };
        match offer {
            Some(offer) => self.accept(receiver, offer),
            None if is_direct => self.is_asleep[port as usize] = true,
            None => self.try_again_later(port),
        }
    }

    /// Any of a thousand senders may be the next to have news, so a port behind a switch is not woken by them. It asks
    /// again, ever less often. That loses nothing, since its call may then start in the past.
    fn try_again_later(&mut self, port: u32) {
        let busy = self.routes.net.link(port).busy;
        if self.now > self.last_arrival + busy {
            self.waiting_since[port as usize] = None;
            return;
        }
        let since = *self.waiting_since[port as usize].get_or_insert(self.now);
        let since = if self.takes_turns(port) { self.last_choice } else { since };
        self.wake(port, self.now + 1 + (busy / 4).max((self.now - since) / 8));
    }

    fn accept(&mut self, receiver: u32, Offer { slot, chunk, .. }: Offer) {
        let routes = self.routes;
        routes.for_each_mirrored_hop(slot.route, self.side, |link, offset| {
            self.free_from[link as usize] = slot.start + offset + routes.net.link(link).busy;
        });
        self.slots[chunk as usize * self.instance.ranks() + receiver as usize] = slot;
        self.expect(receiver, chunk, slot.arrival(routes));
        self.is_stalled = false;
        (self.last_choice, self.fruitless_turns) = (self.now, 0);

        let port = slot.route.port(self.side);
        self.waiting_since[port as usize] = None;
        let next_start = self.free_from[port as usize] - self.lead(port);
        self.wake(port, next_start.max(slot.start + routes.net.link(port).busy).max(self.now));
    }

    /// The least time by which a call starts before it holds `port`.
    fn lead(&self, port: u32) -> Time {
        let net = &self.routes.net;
        let link = net.link(port);
        let nearest = if self.routes.is_direct(port) {
            Route::direct(port)
        } else {
            let core = self.routes.cores_behind(port, self.side)[0];
            Route::through(self.side, port, core, self.routes.far_links(core, self.side)[0])
        };
        match self.side {
            Side::Entering => self.routes.port_offset(nearest, self.side),
            Side::Leaving => self.routes.delay(nearest) - link.busy,
        }
    }
}

/// Which call a free port makes.
impl Pass<'_> {
    fn direct_offer(&mut self, port: u32) -> Option<Offer> {
        let slot = Slot { route: Route::direct(port), start: self.now };
        self.best_chunk(slot, self.instance.levels.below[port as usize].into())
    }

    fn best_offer_through_switches(&mut self, port: u32) -> Option<Offer> {
        let routes = self.routes;
        let (&nearest, others) = routes.cores_behind(port, self.side).split_first()?;
        let chance = scramble(self.rule.seed ^ self.now as u64 ^ u64::from(port) << 40) as usize >> 1;
        let mut best = None;
        self.choice_began = self.work;
        self.compare_senders(port, nearest, chance, PROMPT_SENDERS_COMPARED, &mut best);
        if self.takes_turns(port) && !self.is_stalled {
            if self.fruitless_turns >= MIN_FRUITLESS_TURNS.max(others.len() / CORES_PER_FRUITLESS_TURN) {
                return best;
            }
            self.fruitless_turns += 1;
        }

        self.choice_began = self.work;
        let compares_all = self.is_stalled || others.len() <= MAX_CORES_COMPARED;
        let near = others.partition_point(|&core| routes.core_length(core) <= MAX_NEAR_CORE_LINKS).max(1);
        let mut wanted = PROMPT_SENDERS_COMPARED;
        for step in 0..if compares_all { others.len() } else { MAX_CORES_COMPARED } {
            let place = if compares_all { chance + step } else { scramble((chance + step) as u64) as usize };
            let may_be_far = compares_all || step % STEPS_PER_FAR_CORE == STEPS_PER_FAR_CORE - 1;
            let core = others[place % if may_be_far { others.len() } else { near }];
            wanted -= self.compare_senders(port, core, chance, 1, &mut best);
            if wanted == 0 || self.has_looked_enough(best.is_some()) {
                break;
            }
        }
        best
    }

    fn has_looked_enough(&self, has_offer: bool) -> bool {
        let (spent, allowed) = (self.work - self.choice_began, self.work_of_a_choice);
        if has_offer { spent > allowed } else { !self.is_stalled && spent > PERSISTENCE * allowed }
    }

    /// Goes through the senders behind `core` until `wanted` have made a prompt offer. Returns how many did.
    fn compare_senders(
        &mut self,
        port: u32,
        core: u32,
        chance: usize,
        wanted: usize,
        best: &mut Option<Offer>,
    ) -> usize {
        let routes = self.routes;
        let below = |link: u32| self.instance.levels.below[link as usize];
        let busy = routes.net.link(port).busy;
        // A call that cannot start by then is left for a later choice, when more is known.
        let latest_start = if self.is_stalled { Time::MAX } else { self.now + busy / 4 };
        let core_level = routes.core_links(core).map(below).fold(below(port), u8::max);
        let far_links = routes.far_links(core, self.side);
        let excess = routes.core_length(core).saturating_sub(MAX_NEAR_CORE_LINKS);
        let work_of_excess = WORK_PER_FAR_LINK * u64::from(excess);
        self.work += work_of_excess;
        let mut prompt = 0;
        for step in 0..far_links.len() {
            if self.has_looked_enough(best.is_some()) {
                break;
            }
            let far = far_links[(chance + step) % far_links.len()];
            // In a broadcast, most senders have nothing for a long time.
            if self.knowledge.claims_of(routes.net.link(far).far_end(self.side)) == 0 {
                self.work += WORK_PER_CHUNK;
                continue;
            }
            let route = Route::through(self.side, port, core, far);
            let mut start = 0;
            let (mut port_offset, mut far_offset, mut is_core_late) = (0, 0, false);
            routes.for_each_mirrored_hop(route, self.side, |link, offset| {
                let ready = self.free_from[link as usize] - offset;
                start = start.max(ready);
                if link == port {
                    port_offset = offset;
                } else if link == far {
                    far_offset = offset;
                } else {
                    is_core_late |= ready > latest_start;
                }
            });
            self.work += WORK_PER_ROUTE + work_of_excess;
            if is_core_late {
                break;
            }
            if start > latest_start {
                continue;
            }
            let level = core_level.max(below(far)).into();
            let Some(mut offer) = self.best_chunk(Slot { route, start }, level) else { continue };

            let wait = offer.slot.start + port_offset - self.free_from[port as usize];
            let idle = offer.slot.start + far_offset - self.free_from[far as usize];
            let idle_share = (idle as f32 / routes.net.link(far).busy as f32).min(1.0);
            offer.cost += (start + port_offset - self.free_from[port as usize]) as f32 / busy as f32
                + self.rule.idleness * idle_share
                + self.rule.distance * level as f32
                + COST_OF_A_FAR_LINK * excess as f32;
            if best.is_none_or(|best| offer.cost < best.cost) {
                *best = Some(offer);
            }
            // An offer that leaves the port no gap cannot be bettered in time. One that could start now will do if
            // this core gets a single look, or if the port has been idle for so long that the gap is not its fault.
            let starts_now = offer.slot.start <= self.now;
            let is_prompt = wait == 0 || (starts_now && (wanted == 1 || wait > busy));
            prompt += usize::from(is_prompt);
            if prompt == wanted {
                break;
            }
        }
        prompt
    }

    /// The best chunk for a call that starts no sooner than `slot`, and that comes from outside the receiver's groups at
    /// so many levels.
    fn best_chunk(&mut self, slot: Slot, levels_crossed: usize) -> Option<Offer> {
        let receiver = self.routes.end(slot.route, self.side);
        for level in (0..levels_crossed).rev() {
            if let Some(mut offer) = self.best_chunk_outside(slot, Some(level)) {
                offer.cost -= self.rule.novelty * (level + 1) as f32;
                return Some(offer);
            }
        }
        let is_needless = levels_crossed > 0
            && !self.is_stalled
            && (self.rule.saves_slow_links || self.faster_ports_suffice(receiver, slot));
        if is_needless { None } else { self.best_chunk_outside(slot, None) }
    }

    /// Whether the receiver's faster ports could bring all that it lacks before this call would arrive.
    fn faster_ports_suffice(&mut self, receiver: u32, slot: Slot) -> bool {
        let net = &self.routes.net;
        let below = |link: u32| self.instance.levels.below[link as usize];
        let ports = net.links_at(receiver, self.side);
        self.work += 2 * ports.len() as u64;
        let arrival = slot.arrival(self.routes);
        let faster = ports.iter().filter(|&&port| below(port) < below(slot.route.port(self.side)));
        let room = faster.map(|&port| {
            let link = net.link(port);
            (arrival - link.latency - self.free_from[port as usize].max(self.now)).max(0) / link.busy
        });
        room.sum::<Time>() >= Time::from(self.knowledge.lacking[receiver as usize])
    }

    /// The best of the sender's chunks that nobody has claimed in the receiver's group at `level`, or else the receiver.
    fn best_chunk_outside(&mut self, slot: Slot, level: Option<usize>) -> Option<Offer> {
        let Self { routes, knowledge, rule, .. } = self;
        let receiver = routes.end(slot.route, self.side);
        let sender = routes.end(slot.route, opposite(self.side));
        let held = knowledge.held.of(sender);
        let claimed = level.map_or(knowledge.claimed.of(receiver), |level| knowledge.around(level, receiver));
        let arrivals = if slot.route.is_direct() { &[] } else { knowledge.arrivals_at(sender) };
        let nearby = knowledge.nearby(receiver);
        let per_copy = rule.commonness / knowledge.lacking.len() as f32;
        let per_place = rule.order / knowledge.copies.len() as f32;
        let per_tick = 1.0 / routes.net.link(slot.route.port(self.side)).busy as f32;
        let salt = scramble(rule.seed ^ u64::from(receiver));

        let mut max_compared = rule.chunks_compared;
        if !slot.route.is_direct() {
            max_compared = max_compared
                .min((self.work_of_a_choice / WORK_PER_CHUNK / PROMPT_SENDERS_COMPARED as u64) as u32);
        }

        let start_of =
            |chunk: usize| arrivals.get(chunk).map_or(slot.start, |&arrival| arrival.max(slot.start));
        // The cost is in the high half, and the chunk in the low one. Floats of 0 or more are ordered as their bits are,
        // and a minimum of whole numbers needs no branch that the processor could guess wrong.
        let mut best = u64::MAX;
        let mut compared = 0;
        let first_word = salt as usize % held.len();
        for word in (first_word..held.len()).chain(0..first_word) {
            let mut new = held[word] & !claimed[word];
            while new != 0 && compared < max_compared {
                let chunk = 64 * word + new.trailing_zeros() as usize;
                new &= new - 1;
                compared += 1;
                let chance =
                    f32::from(((salt ^ chunk as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as u16)
                        / 65536.0;
                let wait =
                    if arrivals.is_empty() { 0.0 } else { (start_of(chunk) - slot.start) as f32 * per_tick };
                let cost = wait
                    + knowledge.copies[chunk] as f32 * per_copy
                    + nearby.get(chunk).map_or(0.0, |&nearby| nearby * rule.nearness)
                    + chunk as u32 as f32 * per_place
                    + chance * rule.noise;
                best = best.min(u64::from(cost.to_bits()) << 32 | chunk as u64);
            }
            if compared >= max_compared {
                break;
            }
        }
        self.work += held.len() as u64 + WORK_PER_CHUNK * u64::from(compared);
        let (cost, chunk) = (f32::from_bits((best >> 32) as u32), best as u32);
        (compared > 0).then(|| Offer { slot: Slot { start: start_of(chunk as usize), ..slot }, chunk, cost })
    }
}
