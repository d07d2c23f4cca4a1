use crate::net::Time;

/// One job's reservation on a link, for the link's busy time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Reservation {
    pub(crate) from: Time,
    pub(crate) job: u32,
}

/// The reservations on one link, in order. They may overlap.
#[derive(Clone, Default)]
pub(crate) struct Timeline(Vec<Reservation>);

impl Timeline {
    pub(crate) fn new(mut reservations: Vec<Reservation>) -> Self {
        reservations.sort_unstable();
        Self(reservations)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn insert(&mut self, reservation: Reservation) {
        self.0.insert(self.0.partition_point(|&other| other < reservation), reservation);
    }

    pub(crate) fn remove(&mut self, reservation: Reservation) {
        self.0.remove(self.place_of(reservation));
    }

    /// The reservations before and after `reservation`.
    pub(crate) fn around(&self, reservation: Reservation) -> [Option<Reservation>; 2] {
        let place = self.place_of(reservation);
        [place.wrapping_sub(1), place + 1].map(|place| self.0.get(place).copied())
    }

    /// Those that begin less than `reach` away from `time`.
    pub(crate) fn near(&self, time: Time, reach: Time) -> impl Iterator<Item = Reservation> {
        let first = self.0.partition_point(|reservation| reservation.from <= time - reach);
        self.0[first..].iter().copied().take_while(move |reservation| reservation.from < time + reach)
    }

    /// The first that begins at `time` or later, or else the last.
    pub(crate) fn next(&self, time: Time) -> Option<Reservation> {
        self.0.get(self.0.partition_point(|reservation| reservation.from < time)).or(self.0.last()).copied()
    }

    fn place_of(&self, reservation: Reservation) -> usize {
        self.0.binary_search(&reservation).expect("it was inserted")
    }
}
