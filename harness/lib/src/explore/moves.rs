//! The moves of a walk, and drawing them.

use fastrand::Rng;

use super::scope::Scope;

/// How many moves a walk has, its checks aside.
const MOVES: usize = 40;
/// About how many points it reads at most, since each check reads them all.
const MAX_READS: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Set,
    Scale,
    ScaleAll,
    Apply,
    FactoryReset,
    Pause,
    Resume,
    Restart,
    /// Moves one switch or live input.
    Flip,
    /// Moves the switches to a link, and restarts.
    Select,
    Inputs,
    /// One of the profile's `send` steps.
    Request,
    /// One of its other steps.
    Step,
    /// A request that the device must not answer, since it is paused or serves another link.
    Unserved,
    Arrive,
    Leave,
    /// A client sends half a request, and no more.
    Abandon,
    /// Two clients have a request under way at once.
    Overlap,
    Write,
    BadWrite,
    /// Writes the old values again, as a step that is checked.
    WriteBack,
    /// Holds all that shows in this state to the model.
    Check,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Move {
    pub kind: Kind,
    /// Decides its values. They stay much the same when other moves are left out.
    pub seed: u64,
}

/// A walk, before it is written as steps.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Route {
    /// Which of the scope's links it starts on.
    pub link: usize,
    /// Which of the points its checks read, if not all.
    pub focus: Option<usize>,
    pub moves: Vec<Move>,
}

/// How often each kind is drawn. Those that wait out a silence or a settling time are rare.
fn weights(scope: &Scope<'_>) -> [(Kind, usize); 20] {
    let when = |holds: bool, weight| usize::from(holds) * weight;
    let dialect = scope.dialect;
    let has_setup = dialect.is_some_and(|it| it.has_setup());
    let (assumes, restarts) = (scope.assumes(), !scope.restarts.is_empty());
    let is_tcp = |link: &&str| !scope.bench.links[*link].is_serial();
    let has_clients = scope.clients > 1 && scope.links.iter().any(is_tcp);
    let has_steps = scope.templates.iter().any(|it| !it.is_request());
    let resets = dialect.is_some_and(|it| it.factory_reset.is_some());
    let applies = dialect.is_some_and(|it| it.apply.exists());
    let selects = restarts && scope.links.len() > 1 && !scope.switches.is_empty();
    [
        (Kind::Set, when(!scope.settings.is_empty(), 16)),
        (Kind::Scale, when(!scope.scales.is_empty(), 12)),
        (Kind::ScaleAll, when(!scope.scales.is_empty(), 2)),
        (Kind::Apply, when(applies && assumes, 10)),
        (Kind::FactoryReset, when(resets && assumes, 1)),
        (Kind::Pause, when(has_setup, 4)),
        (Kind::Resume, when(has_setup, 4)),
        (Kind::Restart, when(restarts, 4)),
        (Kind::Flip, when(!scope.switches.is_empty(), 4)),
        (Kind::Select, when(selects, 2)),
        (Kind::Inputs, when(!scope.driven.is_empty(), 2)),
        (Kind::Request, when(!scope.links.is_empty(), 16)),
        (Kind::Step, when(has_steps, 8)),
        (Kind::Unserved, when(has_setup && assumes, 1)),
        (Kind::Arrive, when(has_clients, 12)),
        (Kind::Leave, when(has_clients, 4)),
        (Kind::Abandon, when(has_clients, 2)),
        (Kind::Overlap, when(has_clients, 4)),
        (Kind::Write, when(scope.points.can_write(), 20)),
        (Kind::BadWrite, when(scope.points.can_miswrite(), 8)),
    ]
}

impl Route {
    pub fn random(scope: &Scope<'_>, seed: u64, number: u32) -> Self {
        let mut rng = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ u64::from(number)).fork();
        // Each walk favours some kinds and lacks others. A deep state, such as a full pool of
        // clients, is reached only while the moves that undo it stay away.
        let mut bag = Vec::new();
        let in_setup = rng.choice([0, 1, 1, 1]).unwrap_or(1);
        for (kind, weight) in weights(scope) {
            let factor = match kind {
                Kind::Request => 1,
                Kind::Apply => in_setup,
                Kind::Set | Kind::Scale | Kind::ScaleAll | Kind::FactoryReset | Kind::Pause => {
                    in_setup * rng.choice([0, 1, 1, 1, 2]).unwrap_or(1)
                }
                _ => rng.choice([0, 1, 1, 3]).unwrap_or(1),
            };
            bag.extend(std::iter::repeat_n(kind, weight * factor));
        }
        if bag.is_empty() {
            let possible = weights(scope).into_iter().filter(|it| it.1 > 0);
            bag.extend(possible.map(|it| it.0));
        }
        let count = (MAX_READS / scope.profile.points.len().max(1)).clamp(4, MOVES);
        let drawn: Vec<_> = (0..count).filter_map(|_| rng.choice(&bag)).collect();
        // A restart first, so that no walk depends on the one before it.
        let first = (!scope.restarts.is_empty()).then_some(&Kind::Restart);
        let last = [Kind::Pause, Kind::Resume];
        let back = scope.points.can_write().then_some(&Kind::WriteBack);
        let kinds = first.into_iter().chain(drawn).chain(&last).chain(back);
        let kinds = kinds.flat_map(|kind| [*kind, Kind::Check]);
        let kinds = first
            .is_none()
            .then_some(Kind::Check)
            .into_iter()
            .chain(kinds);
        Self {
            link: rng.usize(..scope.links.len().max(1)),
            focus: None,
            moves: kinds.map(|kind| Move::new(kind, &mut rng)).collect(),
        }
    }
}

impl Move {
    fn new(kind: Kind, rng: &mut Rng) -> Self {
        let seed = rng.u64(..);
        Self { kind, seed }
    }
}
