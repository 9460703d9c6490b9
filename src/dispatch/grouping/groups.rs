//! The scenarios of one side of one soft line, in groups. Each group is one row of the master problem.
//!
//! A group is *full* if its multiplier has reached its price, as when its members overload the line.

use super::shares::{Share, concentrate};
use crate::dispatch::affine::Affine;
use crate::dispatch::interval::Interval;
use crate::dispatch::model::{ErrorPoint, LineLimit};
use crate::dispatch::separation::SoftSide;

/// Groups grow by this factor with their distance from where the line is likely to be just at its rating.
const GROWTH: usize = 3;

#[derive(Clone)]
pub(in crate::dispatch) struct Groups {
    /// With the price of one scenario. Its own error has no meaning.
    pub limit: LineLimit,
    pub groups: Vec<Group>,
    /// By scenario, in the order of a [`SoftSide`].
    group_of: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(in crate::dispatch) struct Group {
    /// At the mean of the members' errors, and with the sum of their prices.
    pub limit: LineLimit,
    pub multiplier: f64,
    /// Its place among the master's limits, once it has one.
    pub place: Option<usize>,
}

impl Group {
    /// The multiplier as a share of the price.
    fn fullness(&self) -> f64 {
        self.multiplier / self.limit.price
    }
}

impl Groups {
    fn empty(side: &SoftSide) -> Self {
        Self { limit: side.limit, groups: Vec::new(), group_of: vec![0; side.errors.len()] }
    }

    /// For a line that has had no row so far. Most such lines end up overloaded in few scenarios, so the groups are
    /// smallest at the worst ones. The two extreme total errors get a row each, to limit the line's response.
    pub fn of_new_line(side: &SoftSide) -> Self {
        let (mut groups, all) = (Self::empty(side), 0..side.errors.len());
        let by_total = |a: &usize, b: &usize| side.errors[*a].total.total_cmp(&side.errors[*b].total);
        let ends = [all.clone().min_by(by_total), all.clone().max_by(by_total)];
        let (alone, rest): (Vec<usize>, Vec<usize>) = all.partition(|&place| ends.contains(&Some(place)));
        alone.into_iter().for_each(|place| groups.push(side, &[place], 0.0));
        let (over, under): (Vec<usize>, Vec<usize>) = rest.into_iter().partition(|&place| side.overloads[place] > 0.0);
        for members in [over, under] {
            groups.push_growing(side, members, 0.0, |mw| -mw);
        }
        groups
    }

    /// With a multiplier for each scenario, as at the optimum of a similar problem.
    pub fn with_multipliers(side: &SoftSide, multipliers: &[f64]) -> Self {
        let (mut groups, mut full, mut empty) = (Self::empty(side), Vec::new(), Vec::new());
        for (place, multiplier) in multipliers.iter().enumerate() {
            match multiplier / side.limit.price {
                1.0.. => full.push(place),
                0.0 => empty.push(place),
                fullness => groups.push(side, &[place], fullness),
            }
        }
        groups.push_growing(side, full, 1.0, |mw| mw);
        groups.push_growing(side, empty, 0.0, |mw| -mw);
        groups
    }

    /// For a line that has this multiplier at the forecast. It is shared among the scenarios so that
    /// `Σ multiplier × Ω = 0`, as far as their prices allow. Participation then has no price. Keeping that sum, the
    /// shares are moved to the worst scenarios.
    pub fn from_forecast(mut side: SoftSide, multiplier: f64) -> Self {
        let (mut counts, mut sums) = ([0.0; 2], [0.0; 2]);
        let sign_of = |error: &ErrorPoint| usize::from(error.total > 0.0);
        for error in &side.errors {
            counts[sign_of(error)] += 1.0;
            sums[sign_of(error)] += error.total.abs();
        }
        let (weights, price) = ([sums[1], sums[0]], side.limit.price);
        let cancelling = weights.map(|weight| multiplier * weight / (counts[0] * weights[0] + counts[1] * weights[1]));
        let each = match cancelling.iter().all(|&each| each <= price) {
            true => cancelling,
            false => [(multiplier / side.errors.len() as f64).min(price); 2],
        };
        let share =
            |(place, &mw): (usize, &f64)| Share::of(&side.limit_at(place), each[sign_of(&side.errors[place])], mw);
        let mut shares: Vec<Share> = side.overloads.iter().enumerate().map(share).collect();
        concentrate(&mut shares);
        let multipliers: Vec<f64> = shares.iter().map(|share| share.multiplier).collect();
        // A scenario whose multiplier is strictly within its range holds the line just at its rating. Two of them
        // predict the line's response, so the groups are formed by the overloads under that response.
        let between: Vec<usize> =
            (0..multipliers.len()).filter(|&place| ![0.0, price].contains(&multipliers[place])).collect();
        if let [a, b] = between[..] {
            let slope = (side.overloads[b] - side.overloads[a]) / (side.errors[b].total - side.errors[a].total);
            if slope.is_finite() {
                side.overloads.iter_mut().zip(&side.errors).for_each(|(mw, error)| *mw -= slope * error.total);
            }
        }
        Self::with_multipliers(&side, &multipliers)
    }

    pub fn has_multiplier(&self) -> bool {
        self.groups.iter().any(|group| group.multiplier > 0.0)
    }

    /// By scenario, an equal part of its group's multiplier.
    pub fn multipliers(&self) -> impl Iterator<Item = f64> {
        self.group_of.iter().map(|&group| self.groups[group as usize].fullness() * self.limit.price)
    }

    /// Splits each group of which some members pass the rating by more than `tolerance` MW and others do not. The
    /// multipliers are shared out so that no unit's price changes. False if there is no such group.
    pub fn split(&mut self, side: &SoftSide, flows: &[Affine], tolerance: f64) -> bool {
        let mut ranges = vec![Interval::new(f64::INFINITY, f64::NEG_INFINITY); self.groups.len()];
        for (&group, &mw) in self.group_of.iter().zip(&side.overloads) {
            let range = &mut ranges[group as usize];
            *range = Interval::new(range.low.min(mw), range.high.max(mw));
        }
        let is_mixed = |range: &Interval| range.high > tolerance && range.low <= tolerance && range.width() > tolerance;
        let mixed: Vec<usize> = (0..ranges.len()).filter(|&group| is_mixed(&ranges[group])).collect();
        for &group in &mixed {
            let members = (0..self.group_of.len()).filter(|&place| self.group_of[place] as usize == group);
            let (over, under): (Vec<usize>, Vec<usize>) = members.partition(|&place| side.overloads[place] > tolerance);
            let fullness = self.groups[group].fullness();
            self.push_growing(side, over, fullness, |mw| mw);
            self.push_growing(side, under, fullness, |mw| -mw);
            self.replace_by_last(group);
        }
        if !mixed.is_empty() {
            let share = |group: &Group| Share::of(&group.limit, group.multiplier, group.limit.overload(flows));
            let mut shares: Vec<Share> = self.groups.iter().map(share).collect();
            concentrate(&mut shares);
            self.groups.iter_mut().zip(shares).for_each(|(group, share)| group.multiplier = share.multiplier);
        }
        !mixed.is_empty()
    }

    /// The last group takes over the place of one that has lost its members.
    fn replace_by_last(&mut self, group: usize) {
        let place = self.groups.swap_remove(group).place;
        self.groups[group].place = place;
        let last = self.groups.len() as u32;
        self.group_of.iter_mut().filter(|own| **own == last).for_each(|own| *own = group as u32);
    }

    /// Adds groups that grow with the `distance` of their members' overloads.
    fn push_growing(&mut self, side: &SoftSide, mut members: Vec<usize>, fullness: f64, distance: fn(f64) -> f64) {
        while !members.is_empty() {
            let nearer = if members.len() == 1 { 0 } else { (members.len() / GROWTH).max(1) };
            let distance = |place: &usize| distance(side.overloads[*place]);
            members.select_nth_unstable_by(nearer, |a, b| distance(a).total_cmp(&distance(b)));
            self.push(side, &members[nearer..], fullness);
            members.truncate(nearer);
        }
    }

    fn push(&mut self, side: &SoftSide, members: &[usize], fullness: f64) {
        let count = members.len() as f64;
        let mean = |part: fn(&ErrorPoint) -> f64| members.iter().map(|&at| part(&side.errors[at])).sum::<f64>() / count;
        let error = match members {
            &[alone] => side.errors[alone],
            _ => ErrorPoint { total: mean(|error| error.total), flow: mean(|error| error.flow), scenario: None },
        };
        let limit = LineLimit { error, price: count * self.limit.price, ..self.limit };
        members.iter().for_each(|&place| self.group_of[place] = self.groups.len() as u32);
        self.groups.push(Group { limit, multiplier: fullness * limit.price, place: None });
    }
}
