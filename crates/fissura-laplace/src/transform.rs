//! The whole network at four Laplace points: its equations, their solution, and what is read from it.
//!
//! Water balances at every node, so its equation needs no term for advection:
//! what disperses into its edges + inflow × c = its load.

use std::sync::{Mutex, PoisonError};

use crate::algebra::Algebra;
use crate::columns::{Column, Columns, Part};
use crate::edge::{End, Modes, is_two_way};
use crate::elimination::{Dependence, Elimination, Lists, System};
use crate::lanes::{Lanes, vectorised};
use crate::problem::{Edge, Load, LoadKind, Medium, Problem, Site};
use crate::triangular::Triangular;
use crate::walls::{Walls, reactions};

/// An edge that takes part, with the slots of its ends' couplings.
struct Active {
    edge: usize,
    own: Edge,
    has_loads: bool,
    rows: [usize; 2],
    slots: [Option<u32>; 2],
}

/// What is the same at every Laplace point.
pub(crate) struct Transform {
    elimination: Elimination,
    /// In the order of their rows, so that memory is read in order.
    active: Vec<Active>,
    /// Theirs, with those of one edge together.
    media: Vec<Medium>,
    link_slots: Vec<[Option<u32>; 2]>,
    /// By row.
    inflow: Vec<f64>,
    /// The rows that nothing reaches. Each is given a sink, and so stays at 0.
    idle_rows: Vec<usize>,
    /// Each with its channel, and for each edge their places.
    edge_loads: Vec<(usize, Load)>,
    loads_of_edge: Lists,
    /// The rows at which some member is fixed.
    fixed_rows: Vec<usize>,
    /// Workspaces that no thread is using.
    spare: Mutex<Vec<Workspace>>,
}

enum Workspace {
    Single(Work<Lanes>),
    Chain(Work<Triangular>),
}

struct Work<T> {
    system: System<T>,
    /// For each row, the amount in each part for each unit of its concentration.
    weights: Vec<[T; 2]>,
}

/// What is to be read.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    /// Every column, channel after channel.
    Columns,
    /// Every member at each of these, channel after channel.
    Sites(&'a [Site]),
}

impl Transform {
    pub fn new(problem: &Problem) -> Self {
        let channels = problem.channels.iter().enumerate();
        let loads = channels
            .flat_map(|(index, channel)| channel.loads.iter().map(move |&load| (index, load)));
        let edge_loads: Vec<_> = loads
            .filter(|(_, load)| load.kind.edge().is_some())
            .collect();
        let places = edge_loads
            .iter()
            .enumerate()
            .filter_map(|(place, (_, load))| Some((load.kind.edge()?, place)));
        let loads_of_edge = Lists::of_pairs(problem.edges.len(), places);

        let (mut dependences, mut is_reached) = (Vec::new(), vec![false; problem.points.len()]);
        let mut depend = |[a, b]: [usize; 2], ways: [bool; 2]| {
            [(a, b, ways[0]), (b, a, ways[1])].map(|(node, on, does)| {
                does.then(|| {
                    is_reached[node] = true;
                    dependences.push(Dependence { node, on });
                    dependences.len() - 1
                })
            })
        };
        let takes_part =
            |&edge: &usize| problem.is_live(edge) || !loads_of_edge.of(edge).is_empty();
        let of_edge = |edge: usize| {
            (
                edge,
                depend(
                    problem.edges[edge].nodes,
                    [is_two_way(problem, edge), problem.is_live(edge)],
                ),
            )
        };
        let edges: Vec<_> = (0..problem.edges.len())
            .filter(takes_part)
            .map(of_edge)
            .collect();
        let of_link = |link: usize| {
            let transfers = || problem.members.iter().map(|member| member.transfers[link]);
            depend(
                problem.links[link].nodes,
                [
                    transfers().any(|own| own.back > 0.0),
                    transfers().any(|own| own.forward > 0.0),
                ],
            )
        };
        let links: Vec<_> = (0..problem.links.len()).map(of_link).collect();

        let elimination = Elimination::new(&problem.points, &dependences);
        let row = |node: usize| elimination.rows[node] as usize;
        let slots = |own: [Option<usize>; 2]| own.map(|own| Some(elimination.slots[own?]));
        let mut active: Vec<_> = edges
            .into_iter()
            .map(|(edge, own)| Active {
                edge,
                own: problem.edges[edge],
                has_loads: !loads_of_edge.of(edge).is_empty(),
                rows: problem.edges[edge].nodes.map(row),
                slots: slots(own),
            })
            .collect();
        active.sort_unstable_by_key(|own| (own.rows[0].min(own.rows[1]), own.edge));
        active
            .iter()
            .flat_map(|own| problem.edges[own.edge].nodes)
            .for_each(|node| is_reached[node] = true);
        let (mut inflow, mut idle_rows) = (vec![0.0; is_reached.len()], Vec::new());
        for (node, &water) in problem.inflow.iter().enumerate() {
            inflow[row(node)] = water;
            idle_rows.extend((!is_reached[node] && water <= 0.0).then_some(row(node)));
        }
        let mut fixed_rows: Vec<_> = problem
            .members
            .iter()
            .flat_map(|member| &member.fixed)
            .map(|fixed| row(fixed.node))
            .collect();
        fixed_rows.sort_unstable();
        fixed_rows.dedup();
        Self {
            link_slots: links.into_iter().map(slots).collect(),
            media: active
                .iter()
                .flat_map(|own| problem.media(own.edge))
                .collect(),
            active,
            inflow,
            idle_rows,
            edge_loads,
            loads_of_edge,
            fixed_rows,
            spare: Mutex::default(),
            elimination,
        }
    }

    pub fn is_factored(&self) -> bool {
        self.elimination.is_factored()
    }

    /// The work of one Laplace point, in units of one edge of one solute.
    pub fn cost(&self, problem: &Problem) -> f64 {
        let members = problem.members.len() as f64;
        (self.active.len() + self.elimination.work() / 50 + 10) as f64
            * if members > 1.0 {
                3.0 * members.powi(2)
            } else {
                1.0
            }
    }

    /// Frees the workspaces.
    pub fn rest(&self) {
        self.spare
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clear();
    }

    /// The transforms of the responses to a unit step of each channel's signal.
    pub fn solve(&self, problem: &Problem, s: Lanes, wanted: Wanted) -> Vec<Lanes> {
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let known = spare().pop();
        let mut workspace = known.unwrap_or_else(|| match problem.members.len() {
            1 => Workspace::Single(self.work(problem)),
            _ => Workspace::Chain(self.work(problem)),
        });
        let values = match &mut workspace {
            Workspace::Single(work) => vectorised(
                #[inline(always)]
                || Point::new(self, problem, s).solve(work, wanted),
            ),
            Workspace::Chain(work) => vectorised(
                #[inline(always)]
                || Point::new(self, problem, s).solve(work, wanted),
            ),
        };
        spare().push(workspace);
        values
    }

    fn work<T: Algebra>(&self, problem: &Problem) -> Work<T> {
        let zero = T::zero(problem.members.len());
        Work {
            system: self
                .elimination
                .system(problem.members.len(), problem.channels.len()),
            weights: vec![[zero.clone(), zero]; self.inflow.len()],
        }
    }
}

/// The equations at one set of Laplace points.
struct Point<'a, T> {
    transform: &'a Transform,
    problem: &'a Problem,
    s: Lanes,
    /// 1 / s.
    step: Lanes,
    reactions: T,
    walls: Vec<Walls<T>>,
}

/// What one edge holds for each unit of concentration and length, and G.
struct Uptake<T> {
    held: [T; 2],
    rate: T,
}

/// What one channel's loads do on one edge.
struct Particular<T> {
    /// G⁻¹ f.
    level: T,
    /// The walls' concentration, were they sealed off.
    sealed: T,
}

/// The solution along one edge.
struct Profile<T> {
    edge: usize,
    modes: Modes<T>,
    particular: Particular<T>,
    amplitudes: [T; 2],
}

/// The equation of a Dirichlet node, before it was replaced.
struct Replaced<T> {
    sink: T,
    couplings: Vec<T>,
    loads: Vec<T>,
}

impl<'a, T: Algebra> Point<'a, T> {
    #[inline(always)]
    fn new(transform: &'a Transform, problem: &'a Problem, s: Lanes) -> Self {
        let reactions: T = reactions(&problem.members, s);
        let mut walls = Vec::with_capacity(problem.walls.len());
        for media in &problem.walls {
            walls.push(Walls::new(media, &reactions, problem.end));
        }
        Self {
            step: s.recip(),
            transform,
            problem,
            s,
            reactions,
            walls,
        }
    }

    #[inline(always)]
    fn zero(&self) -> T {
        T::zero(self.reactions.size())
    }

    #[inline(always)]
    fn row(&self, node: usize) -> usize {
        self.transform.elimination.rows[node] as usize
    }

    #[inline(always)]
    fn solve(&self, work: &mut Work<T>, wanted: Wanted) -> Vec<Lanes> {
        let channels = self.problem.channels.len();
        let mut amounts = vec![[self.zero(), self.zero()]; channels];
        self.assemble(work, &mut amounts);
        let replaced = self.fix(&mut work.system);
        self.transform.elimination.solve(&mut work.system, channels);
        let sites = match wanted {
            Wanted::Sites(sites) => sites,
            Wanted::Columns => &self.problem.probes,
        };
        let at_sites = self.at_sites(&work.system.values, sites);
        if let Wanted::Sites(_) = wanted {
            return at_sites;
        }
        for (weights, values) in work
            .weights
            .iter()
            .zip(work.system.values.chunks_exact(channels))
        {
            for (amounts, value) in amounts.iter_mut().zip(values) {
                amounts[0].add_product(&weights[0], value);
                amounts[1].add_product(&weights[1], value);
            }
        }
        self.columns(&work.system.values, &replaced, &amounts, &at_sites)
    }

    #[inline(always)]
    fn uptake(&self, own: &Edge, media: &[Medium]) -> Uptake<T> {
        let fracture = T::diagonal(
            media.len(),
            #[inline(always)]
            |member| Lanes::real(media[member].capacity),
        );
        let walls = match own.walls {
            Some(kind) => self.walls[kind].holding.scaled(own.wall_scale),
            None => self.zero(),
        };
        Uptake {
            rate: self.reactions.times(&fracture.plus(&walls)),
            held: [fracture, walls],
        }
    }

    /// None if the channel has no load on this edge.
    #[inline(always)]
    fn particular(&self, edge: usize, channel: usize, uptake: &Uptake<T>) -> Option<Particular<T>> {
        let mut given = None;
        for &place in self.transform.loads_of_edge.of(edge) {
            let (
                own,
                Load {
                    member,
                    kind,
                    value,
                },
            ) = self.transform.edge_loads[place as usize];
            if own == channel {
                let [fracture, walls] = given.get_or_insert_with(|| [self.zero(), self.zero()]);
                let (part, value) = match kind {
                    LoadKind::EdgeRate { .. } => (fracture, self.step * value),
                    LoadKind::WallAmount(_) => (walls, Lanes::real(value)),
                    _ => (fracture, Lanes::real(value)),
                };
                *part.entry_mut(member, member) = part.entry(member, member) + value;
            }
        }
        let ([mut source, in_walls], own) = (given?, &self.problem.edges[edge]);
        let mut sealed = self.zero();
        if let Some(kind) = own.walls {
            sealed = self.walls[kind]
                .sealed
                .times(&in_walls)
                .scaled(1.0 / own.wall_scale);
            source.add_product(&self.reactions, &uptake.held[1].times(&sealed));
        }
        Some(Particular {
            level: uptake.rate.inverse().times(&source),
            sealed,
        })
    }

    /// `amounts` get, for each channel and part, what does not depend on the nodes' values.
    #[inline(always)]
    fn assemble(&self, work: &mut Work<T>, amounts: &mut [[T; 2]]) {
        let (problem, Work { system, weights }) = (self.problem, work);
        let (size, channels) = (problem.members.len(), problem.channels.len());
        for (sink, &inflow) in system.sinks.iter_mut().zip(&self.transform.inflow) {
            *sink = T::diagonal(size, |_| Lanes::real(inflow));
        }
        system.values.fill(self.zero());
        weights.fill([self.zero(), self.zero()]);
        for (active, media) in self
            .transform
            .active
            .iter()
            .zip(self.transform.media.chunks_exact(size))
        {
            let (
                Active {
                    own, rows, slots, ..
                },
                uptake,
            ) = (active, self.uptake(&active.own, media));
            let ends = Modes::new(own, media, problem.end, &uptake.rate, slots[0].is_some()).ends();
            for side in 0..2 {
                let (
                    End {
                        sink,
                        coupling,
                        weight,
                    },
                    row,
                ) = (&ends[side], rows[side]);
                system.sinks[row].add(sink);
                if let Some(slot) = slots[side] {
                    system.couplings[slot as usize].clone_from(coupling);
                }
                weights[row][0].add_product(&uptake.held[0], weight);
                weights[row][1].add_product(&uptake.held[1], weight);
            }
            if active.has_loads {
                self.add_edge_loads(
                    active.edge,
                    *rows,
                    &uptake,
                    &ends,
                    &mut system.values,
                    amounts,
                );
            }
        }
        for (link, slots) in self.transform.link_slots.iter().enumerate() {
            let transfer = |member: usize| problem.members[member].transfers[link];
            for (side, slot) in slots
                .iter()
                .enumerate()
                .filter_map(|(side, slot)| Some((side, (*slot)?)))
            {
                system.couplings[slot as usize] = T::diagonal(size, |member| {
                    Lanes::real([transfer(member).back, transfer(member).forward][side])
                });
            }
        }
        for (channel, load) in self.loads() {
            let (node, value) = match load.kind {
                LoadKind::NodeRate { node, .. } => (node, self.step * load.value),
                LoadKind::NodeAmount(node) => (node, Lanes::real(load.value)),
                _ => continue,
            };
            let entry = system.values[self.row(node) * channels + channel]
                .entry_mut(load.member, load.member);
            *entry = *entry + value;
        }
    }

    fn loads(&self) -> impl Iterator<Item = (usize, &Load)> {
        let channels = self.problem.channels.iter().enumerate();
        channels.flat_map(|(index, channel)| channel.loads.iter().map(move |load| (index, load)))
    }

    #[inline(always)]
    fn add_edge_loads(
        &self,
        edge: usize,
        rows: [usize; 2],
        uptake: &Uptake<T>,
        ends: &[End<T>; 2],
        loads: &mut [T],
        amounts: &mut [[T; 2]],
    ) {
        let (own, channels) = (&self.problem.edges[edge], amounts.len());
        for (channel, amounts) in amounts.iter_mut().enumerate() {
            let Some(Particular { level, sealed }) = self.particular(edge, channel, uptake) else {
                continue;
            };
            for (end, row) in ends.iter().zip(rows) {
                loads[row * channels + channel].add_product(&end.sink, &level);
            }
            let integral = level
                .scaled(own.length)
                .minus(&ends[0].weight.plus(&ends[1].weight).times(&level));
            amounts[0].add_product(&uptake.held[0], &integral);
            amounts[1].add_product(&uptake.held[1], &integral);
            if let Some(kind) = own.walls {
                let whole = sealed.scaled_rows(|member| {
                    self.problem.walls[kind][member].capacity * own.wall_scale
                });
                amounts[1].add(
                    &whole
                        .minus(&uptake.held[1].times(&sealed))
                        .scaled(own.length),
                );
            }
        }
    }

    /// Replaces the equations of Dirichlet nodes by their values, member by member.
    fn fix(&self, system: &mut System<T>) -> Vec<Replaced<T>> {
        let (elimination, channels) = (&self.transform.elimination, self.problem.channels.len());
        let keep = |&row: &usize| Replaced {
            sink: system.sinks[row].clone(),
            couplings: elimination
                .couplings(row)
                .map(|(slot, _)| system.couplings[slot].clone())
                .collect(),
            loads: system.values[row * channels..][..channels].to_vec(),
        };
        let replaced = self.transform.fixed_rows.iter().map(keep).collect();
        for &row in &self.transform.idle_rows {
            system.sinks[row] = T::one(self.problem.members.len());
        }
        for (index, member) in self.problem.members.iter().enumerate() {
            let clear = |entries: &mut T| {
                (0..=index).for_each(|column| *entries.entry_mut(index, column) = Lanes::ZERO)
            };
            for row in member.fixed.iter().map(|fixed| self.row(fixed.node)) {
                elimination
                    .couplings(row)
                    .for_each(|(slot, _)| clear(&mut system.couplings[slot]));
                system.values[row * channels..][..channels]
                    .iter_mut()
                    .for_each(clear);
                clear(&mut system.sinks[row]);
                *system.sinks[row].entry_mut(index, index) = Lanes::ONE;
            }
        }
        for (channel, load) in self.loads() {
            if let LoadKind::Fixed(node) = load.kind {
                let entry = system.values[self.row(node) * channels + channel]
                    .entry_mut(load.member, load.member);
                *entry = *entry + self.step * load.value;
            }
        }
        replaced
    }

    /// Sites on one edge should follow each other, since they share its modes.
    #[inline(always)]
    fn at_sites(&self, values: &[T], sites: &[Site]) -> Vec<Lanes> {
        let (size, channels) = (self.problem.members.len(), self.problem.channels.len());
        let mut found = Vec::with_capacity(channels * sites.len() * size);
        for channel in 0..channels {
            let at_node = |node: usize| &values[self.row(node) * channels + channel];
            let mut known: Option<Profile<T>> = None;
            for &site in sites {
                let value = match site {
                    Site::Node(node) => at_node(node).clone(),
                    Site::Edge { edge, distance } | Site::Zone { edge, distance, .. } => {
                        known.take_if(|known| known.edge != edge);
                        if known.is_none() {
                            let (own, media) = (
                                &self.problem.edges[edge],
                                Vec::from_iter(self.problem.media(edge)),
                            );
                            let uptake = self.uptake(own, &media);
                            let modes = Modes::new(
                                own,
                                &media,
                                self.problem.end,
                                &uptake.rate,
                                is_two_way(self.problem, edge),
                            );
                            let particular =
                                self.particular(edge, channel, &uptake)
                                    .unwrap_or(Particular {
                                        level: self.zero(),
                                        sealed: self.zero(),
                                    });
                            let [a, b] = self.problem.edges[edge].nodes;
                            let amplitudes = modes.amplitudes(
                                &at_node(a).minus(&particular.level),
                                &at_node(b).minus(&particular.level),
                            );
                            known = Some(Profile {
                                edge,
                                modes,
                                particular,
                                amplitudes,
                            });
                        }
                        let Some(Profile {
                            modes,
                            particular,
                            amplitudes,
                            ..
                        }) = &known
                        else {
                            continue;
                        };
                        let value = modes.at(distance, amplitudes).plus(&particular.level);
                        match (site, self.problem.edges[edge].walls) {
                            (Site::Zone { rate, .. }, Some(kind)) => self.walls[kind]
                                .zone(rate)
                                .times(&value.minus(&particular.sealed))
                                .plus(&particular.sealed),
                            _ => value,
                        }
                    }
                };
                for member in 0..size {
                    found.push(value.row_sum(member));
                }
            }
        }
        found
    }

    fn columns(
        &self,
        values: &[T],
        replaced: &[Replaced<T>],
        amounts: &[[T; 2]],
        at_probes: &[Lanes],
    ) -> Vec<Lanes> {
        let (problem, columns) = (self.problem, Columns::of(self.problem));
        let channels = problem.channels.len();
        let mut found = vec![Lanes::ZERO; channels * columns.count()];
        for (channel, found) in found.chunks_exact_mut(columns.count()).enumerate() {
            let value = |row: usize| &values[row * channels + channel];
            let mut add = |member, column, value| {
                let entry = &mut found[columns.index(member, column)];
                *entry = *entry + value;
            };
            let mut book = |member, account, rate: Lanes| {
                add(member, Column::Rate(account), rate);
                add(member, Column::Total(account), rate * self.step);
            };
            let mut placed = vec![[0.0; 2]; columns.members];
            for &Load {
                member,
                kind,
                value,
            } in &problem.channels[channel].loads
            {
                let whole = value * kind.edge().map_or(1.0, |edge| problem.edges[edge].length);
                match kind {
                    LoadKind::NodeRate { account, .. } | LoadKind::EdgeRate { account, .. } => {
                        book(member, account, self.step * whole)
                    }
                    LoadKind::NodeAmount(_) | LoadKind::EdgeAmount(_) => {
                        placed[member][Part::Fractures as usize] += whole
                    }
                    LoadKind::WallAmount(_) => placed[member][Part::Walls as usize] += whole,
                    LoadKind::Fixed(_) => {}
                }
            }
            for (member, own) in problem.members.iter().enumerate() {
                for (index, account) in problem.accounts.iter().enumerate() {
                    for water in &account.water {
                        book(
                            member,
                            index,
                            value(self.row(water.index)).row_sum(member) * water.weight,
                        );
                    }
                }
                for fixed in &own.fixed {
                    let row = self.row(fixed.node);
                    let equation = &replaced[self
                        .transform
                        .fixed_rows
                        .partition_point(|&other| other < row)];
                    let mut reaction = equation
                        .sink
                        .times(value(row))
                        .minus(&equation.loads[channel]);
                    for ((_, other), coupling) in self
                        .transform
                        .elimination
                        .couplings(row)
                        .zip(&equation.couplings)
                    {
                        reaction.add_product(coupling, &value(row).minus(value(other)));
                    }
                    fixed.accounts.iter().for_each(|share| {
                        book(member, share.index, reaction.row_sum(member) * share.weight)
                    });
                }
            }
            for member in 0..columns.members {
                for part in Part::ALL {
                    let amount = amounts[channel][part as usize].row_sum(member);
                    let gain = amount - self.step * placed[member][part as usize];
                    add(member, Column::Growth(part), gain * self.s);
                    add(member, Column::Gain(part), gain);
                    add(member, Column::Exposure(part), amount * self.step);
                }
                for probe in 0..problem.probes.len() {
                    add(
                        member,
                        Column::Probe(probe),
                        at_probes
                            [(channel * problem.probes.len() + probe) * columns.members + member],
                    );
                }
            }
        }
        found
    }
}
