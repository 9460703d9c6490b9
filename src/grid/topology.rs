//! Which buses hang together, and by which branches alone.

use super::Grid;

#[derive(Debug)]
pub(crate) struct Topology {
    /// The island of each bus in service, numbered by first bus.
    island_of: Vec<usize>,
    /// The reference bus of each island.
    pub references: Vec<usize>,
}

impl Topology {
    pub fn new(grid: &Grid) -> Self {
        let in_service = grid.branches.iter().filter(|branch| branch.in_service);
        let firsts = first_joined(grid.buses.len(), in_service.map(|branch| (branch.from, branch.to)));
        let mut topology = Self { island_of: vec![usize::MAX; firsts.len()], references: Vec::new() };
        for (bus, &first) in firsts.iter().enumerate().filter(|(bus, _)| grid.buses[*bus].in_service) {
            if first == bus {
                topology.island_of[bus] = topology.references.len();
                topology.references.push(bus);
            }
            topology.island_of[bus] = topology.island_of[first];
            let reference = &mut topology.references[topology.island_of[bus]];
            if grid.buses[bus].is_reference && !grid.buses[*reference].is_reference {
                *reference = bus;
            }
        }
        topology
    }

    /// The island of a bus in service.
    pub fn island_of(&self, bus: usize) -> usize {
        self.island_of[bus]
    }

    pub fn reference_of(&self, bus: usize) -> usize {
        self.references[self.island_of[bus]]
    }
}

/// For each bus, the first of those that `pairs` join it to.
pub(super) fn first_joined(buses: usize, pairs: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut roots: Vec<usize> = (0..buses).collect();
    for (a, b) in pairs {
        let (a, b) = (root(&mut roots, a), root(&mut roots, b));
        roots[a.max(b)] = a.min(b);
    }
    (0..buses).map(|bus| root(&mut roots, bus)).collect()
}

fn root(roots: &mut [usize], mut bus: usize) -> usize {
    while roots[bus] != bus {
        roots[bus] = roots[roots[bus]];
        bus = roots[bus];
    }
    bus
}

/// For each branch, whether its loss splits an island. Tarjan's search, on a stack of its own.
pub(crate) fn bridges(grid: &Grid) -> Vec<bool> {
    let mut neighbours = vec![Vec::new(); grid.buses.len()];
    for (index, branch) in grid.branches.iter().enumerate().filter(|(_, branch)| branch.in_service) {
        neighbours[branch.from].push((branch.to, index));
        neighbours[branch.to].push((branch.from, index));
    }
    let mut is_bridge = vec![false; grid.branches.len()];
    let (mut depths, mut highest) = (vec![0; neighbours.len()], vec![usize::MAX; neighbours.len()]);
    for start in 0..neighbours.len() {
        let mut path = vec![(start, None)];
        while let Some(&(bus, way_in)) = path.last() {
            if depths[bus] == 0 {
                depths[bus] = path.len();
            }
            match neighbours[bus].pop() {
                Some((_, branch)) if Some(branch) == way_in => {}
                Some((next, branch)) if depths[next] == 0 => path.push((next, Some(branch))),
                Some((next, _)) => highest[bus] = highest[bus].min(depths[next]),
                None => {
                    path.pop();
                    if let (Some(&(parent, _)), Some(branch)) = (path.last(), way_in) {
                        is_bridge[branch] = highest[bus] > depths[parent];
                        highest[parent] = highest[parent].min(highest[bus]);
                    }
                }
            }
        }
    }
    is_bridge
}
