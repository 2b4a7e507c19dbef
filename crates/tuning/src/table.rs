//! Every number that steers a search: `name: type = default, range, purpose`.
//!
//! *Work* is counted, in units of about 0.1 µs, and so are Z3's *budgets*. The range of a series
//! holds for each of its members. No value within its range may cause a panic.

use crate::setting::{Series, Setting, Value, series, tuning};

/// Upper limits that only keep sums and products from overflowing.
const MANY: usize = 100_000_000;
const MUCH: u64 = 1 << 50;

tuning! {
    /// How the searches take turns.
    portfolio: Portfolio {
        query_budget: u32 = 100_000, 1..=1_000_000_000, "Z3's budget for one query of a search; it doubles when too small";
        calm_budgets: u64 = 32, 1..=1_000_000, "The budget halves after this many budgets of work without a failure";
        loop_free_budget: u32 = 200_000, 1..=1_000_000_000, "Z3's first budget for a view without loops, beside other views";
        loop_free_shares: u64 = 4, 1..=1_000, "The factor on the share of such a view";
        checks: u32 = 6, 1..=32, "How often an answer whose check does not end is checked, each time after twice the work";
        lives: u32 = 4, 1..=8, "How often a search may begin, with higher limits each time that it has outgrown them";
        rest: u64 = 500_000, 0..=MUCH, "It then waits as if it had done this much work, and its own four times";
        start_work: u64 = 100, 0..=1_000_000, "The delay of a search with a costly start, for each term of a heavy system";
        narrow_variables: usize = 12, 0..=10_000, "A location with more variables makes a system wide";
        narrow_bools: usize = 1, 0..=10_000, "A location with more Bools makes a system wide";
        narrow_atoms: usize = 20, 0..=10_000, "A transition with more atoms makes a system wide";
        work_alone: u64 = 200_000, 0..=MUCH, "The work on one thread before the others start";
        shared_delay: u64 = 5_000_000, 0..=MUCH, "The views with at most this delay are opened then, and dealt out too";
        threads: usize = 8, 1..=256, "The most threads that search";
        busy_threads: usize = 4, 1..=256, "Threads beyond this many run PDR's other tactics";
        exchange_interval: u64 = 20_000, 0..=MUCH, "The work between two exchanges of facts with the other threads";
    }
    /// When a thread restarts to free its memory.
    memory: Memory {
        allowance: u64 = 128 << 20, 1 << 25..=MUCH, "The bytes that a thread may gather before it restarts";
        settling_work: u64 = 30_000_000, 0..=MUCH, "It may also have twice the bytes that its first work of this length needs";
        look_interval: u64 = 20_000, 0..=MUCH, "The work between two measurements of the resident size";
        shortest_life: u64 = 5_000_000, 0..=MUCH, "A thread that is full again after less work drops a search";
        thread_bytes: u64 = 96 << 20, 1..=MUCH, "The room below the memory limit that a further thread needs";
        subsumption_part: u64 = 16, 1..=1_000_000, "A restart spends 1/N of the past work on dropping implied lemmas";
        subsumption_budget: u32 = 20_000, 1..=1_000_000_000, "Z3's budget for showing that one lemma is implied";
        kept_literals: usize = 40_000, 0..=MANY, "The most literals in PDR's frames that outlive a restart";
        testing_bytes: u64 = 12 << 20, 0..=MUCH, "The size at which random testing forgets its facts";
        cached_formulas: usize = 20_000, 0..=MANY, "The most formulas whose truth in the reached states is cached";
    }
    /// What the searches tell each other.
    sharing: Sharing {
        reached_states: usize = 1024, 0..=MANY, "The most reached states of a location";
        hints: usize = 64, 0..=MANY, "The most bad states, blocked cubes and plausible atoms of a location, each";
        states_per_run: usize = 10, 0..=10_000, "The states that are shared of one run";
        blocked_level: usize = 3, 0..=10_000, "PDR shares the cubes that stay blocked up to this frame";
    }
    /// The atoms and linear forms that candidates are made of.
    atoms: Atoms {
        most: usize = 200, 0..=MANY, "The most atoms of a location";
        depth: usize = 12, 0..=1_000, "The deepest atom that is taken from the clauses";
        few_values: usize = 14, 0..=1_000, "A variable with at most this many values is split on";
        paired_variables: usize = 10, 0..=100, "Forms of two variables are tried at locations with at most this many";
        spare_bound_bits: usize = 16, 0..=1_000, "The bits that a bound may have beyond a product of two constants";
        rate_bits: usize = 24, 0..=1_000, "The most bits in the rate at which one variable follows another";
    }
    /// The random inputs of a run.
    draws: Draws {
        wide_scales: Series<i64> = series(&[2, 5, 1, 12, 100, 3, 1000, 8, 1 << 20, 30, 1 << 40]), 1..=1 << 50, "The sizes of inputs, in turn, where errors are sought";
        small_scales: Series<i64> = series(&[1, 2, 3, 5, 8, 12, 30, 200]), 1..=1 << 50, "The sizes of inputs, in turn, where samples are gathered and in sweeps";
        biases: Series<f64> = series(&[0.5, 0.5, 0.1, 0.9, 0.02]), 0.0..=1.0, "The chances of `true`, of which a run picks one for each Bool input";
        weights: Series<f64> = series(&[1.0, 1.0, 0.2, 0.02]), 1e-9..=1e9, "The weights, of which a run picks one for each transition";
        near_constant: f64 = 0.1, 0.0..=1.0, "The chance that a number is drawn next to a constant of the system";
        to_boundary: f64 = 0.25, 0.0..=1.0, "The chance that inputs are moved to the boundary of a comparison";
        denominator: i64 = 4, 1..=1_000_000, "Half of the Reals are drawn as fractions with this denominator";
        cells: i64 = 12, 0..=1_000, "The most cells of an array that get values of their own";
        depth: usize = 4, 0..=8, "The most levels of an array or a tree";
        repairs: usize = 4, 0..=10_000, "Tries to repair inputs that fail a guard, plus two for each input";
        most_repairs: usize = 48, 0..=10_000, "The most such tries before Z3 is asked";
        soft_constraints: usize = 4, 0..=1_000, "The inputs that get random values when Z3 chooses the rest";
    }
    /// When a run ends, and which of its cycles are accelerated.
    runs: Runs {
        spare_bits: usize = 200, 0..=100_000, "A run ends at a number this much longer than the system's constants";
        largest_value: usize = 600, 0..=10_000, "A run ends at an array or a tree with more parts";
        asking_work: u64 = 200_000, 1..=MUCH, "A run ends when Z3 has spent this much on its inputs";
        endless_cycles: usize = 3, 1..=10_000, "A run ends after this many cycles that could repeat for ever";
        scouted_steps: usize = 1_000, 0..=MANY, "The steps that a run with steady inputs looks ahead with rounded fractions";
        rounded_bits: u32 = 24, 0..=1_000, "The binary places of those fractions";
        fraction_bits: usize = 16_000, 0..=100_000, "The spare bits of the exact run that follows if it saw an error ahead";
        longest_cycle: usize = 96, 0..=10_000, "The most steps of a cycle that is accelerated";
        lengths_tried: usize = 4, 0..=10_000, "The lengths of cycles that are tried at one point of a run";
        fewest_skipped: i64 = 8, 4..=1_000_000, "The fewest steps that are worth skipping";
        longest_symbolic_cycle: usize = 6, 0..=1_000, "The most steps of a cycle that BMC or a sweep looks for";
    }
    /// The states that abstract interpretation and annealing learn from.
    samples: Samples {
        first_runs: u32 = 40, 1..=1_000_000, "The runs that a search begins with";
        idle_runs: u32 = 8, 1..=1_000_000, "The first runs stop after this many in a row without a new state";
        first_work: u64 = 150_000, 1..=MUCH, "The first runs stop after this much work";
        lengths: Series<usize> = series(&[12, 12, 20, 20, 30, 40, 60, 200]), 1..=1_000_000, "The lengths of runs, in turn";
        sampled_runs: u32 = 60, 0..=1_000_000, "The runs whose states become samples";
        per_run: usize = 8, 0..=10_000, "The samples from each of those";
        forward_steps: usize = 24, 0..=MANY, "The length of a run on from a counterexample";
        backward_steps: usize = 2, 0..=10_000, "The length of a run back from an error";
        premise_choices: usize = 16, 0..=10_000, "The facts that each of several premises chooses from";
        reached_states: usize = 1500, 1..=MANY, "The most states that are kept of a location";
        rated_steps: usize = 24, 0..=MANY, "The steps of a run from which rates between variables are taken";
        near_misses: usize = 120, 0..=MANY, "The most failing states near the reached ones, at a location";
        mutants: usize = 400, 0..=MANY, "The states that are made up in one search for near misses";
        mutant_steps: usize = 40, 0..=MANY, "The length of the run from each";
        mutant_work: u64 = 300_000, 0..=MUCH, "The most work of one search for near misses";
    }
    /// Random testing, and saturation.
    testing: Testing {
        lengths: Series<usize> = series(&[16, 40, 16, 200, 24, 60, 1000]), 1..=1_000_000, "The lengths of the first runs, in turn";
        growth_interval: usize = 100, 1..=MANY, "After every so many runs, each length grows by its first value";
        most_growth: usize = 200, 1..=10_000, "The largest factor by which the lengths grow";
        first_steady_run: usize = 12, 0..=MANY, "The runs before any has steady inputs, the same at each step";
        steady_period: usize = 3, 1..=MANY, "After those, one run in so many has steady inputs";
        saturation_facts: Series<usize> = series(&[150, 400, 150, 1_000]), 1..=MANY, "The facts after which saturation begins anew, in turn";
        saturation_tuples: usize = 128, 1..=100_000, "The most tuples of premises that are tried with one new fact";
    }
    /// Bounded model checking.
    bmc: Bmc {
        terms: usize = 150_000, 1..=MANY, "An unrolling stops growing at this many terms";
        spare_bits: usize = 3, 1..=256, "On bits, a number has this many more than the longest constant";
        probes: usize = 4, 0..=10_000, "The runs in which cycles are sought at each depth";
        probe_length: usize = 200, 0..=MANY, "The length of those runs";
        cycles: usize = 32, 0..=10_000, "The most accelerated cycles; each makes every step harder";
        attempts: usize = 2000, 0..=MANY, "The most cycles that are examined";
        longest_body: usize = 32, 0..=10_000, "The most steps of a cycle that is taken over from a run";
        fewest_rounds: i64 = 2, 1..=1_000_000, "Fewer rounds of a cycle are left to plain steps";
    }
    /// Symbolic execution of single paths. The cheapest is extended first, and each premise costs 1.
    paths: Paths {
        budget: u32 = 100_000, 1..=1_000_000_000, "Z3's budget for a query about one path";
        useful_cost: u64 = 2, 1..=1_000, "The cost of a loop's step that changes a variable in some core";
        idle_cost: u64 = 12, 1..=1_000, "The cost of any other step of a loop";
        core_cost: u64 = 2, 0..=1_000, "The cost that each core is expected to add";
        cores: u64 = 4, 1..=1_000, "The most cores that are sought for one path";
    }
    /// Property-directed reachability, and k-induction.
    pdr: Pdr {
        cores: usize = 512, 1..=MANY, "The unsatisfiable cores that a transition remembers";
        solver_lifetime: usize = 300, 1..=MANY, "A solver is renewed after this many queries, plus two for each lemma";
        solvers: usize = 128, 1..=100_000, "The most solvers at a time; each takes about a megabyte";
        shared_guard: usize = 20, 0..=MANY, "A guard with more terms gets a solver of its own";
        split_predecessors: usize = 24, 0..=MANY, "After so many predecessors of one cube by one step, disjunctions stay whole";
        listed_cubes: usize = 256, 0..=MANY, "They are split all the same if that makes at most so many cubes";
        sum_queries: usize = 8, 0..=10_000, "The most queries that try sums of two bounds, for one lemma";
        sum_weightings: usize = 3, 0..=10_000, "The most of those for one pair of bounds";
        sum_weight: i64 = 4, 1..=100, "The largest factor in such a sum, unless it cancels a variable";
        blocked_ctgs: usize = 2, 0..=1_000, "The states that deep PDR blocks in order to drop one literal";
        cluster_size: usize = 3, 1..=10_000, "So many like lemmas suggest one cube, and again at each doubling";
        annealed_cluster_size: usize = 6, 0..=10_000, "From this many like lemmas on, annealing may choose the cube";
        annealed_literals: usize = 5, 1..=1_000, "The most literals of that cube";
        annealed_moves: usize = 400, 0..=MANY, "The moves that choose it";
        conjecture_fuel: usize = 12, 1..=MANY, "The most proof obligations for one suggested cube";
        exact_errors: usize = 48, 0..=MANY, "The error cubes that k-induction takes without generalising them";
        patience: u32 = 8, 1..=1_000, "The factor on k-induction's budget once a claim is kept";
        largest_k: usize = 32, 1..=10_000, "The k at which k-induction gives up";
    }
    /// Abstract interpretation with state partitioning.
    phases: Phases {
        work: u64 = 4_000_000, 0..=MUCH, "The work of an analysis; each later one gets a quarter of this more";
        simulation_part: u64 = 16, 1..=1_000_000, "The runs before an analysis get 1/N of the last one's work";
        splitters: usize = 14, 1..=1_000, "The most atoms that partition a location, unless many are parallel";
        random_splitters: usize = 4, 1..=1_000, "The most of those that are chosen at random";
        annealed_splitters: usize = 7, 1..=64, "The most that are chosen by annealing";
        annealed_moves: usize = 300, 0..=MANY, "The moves that choose them";
        annealed_samples: usize = 240, 0..=MANY, "The reached states on which a choice is judged";
        held_back: usize = 4, 1..=1_000, "One in so many of them only tests the hull of the others";
        spanning_points: usize = 32, 1..=MANY, "The points from which the affine hull of a part is estimated";
        contacts: usize = 3, 0..=10_000, "The points that must attain a bound for it to count in that estimate";
        first_disjuncts: usize = 24, 1..=10_000, "The most disjuncts that a location begins with";
        disjuncts: usize = 64, 1..=10_000, "An analysis is abandoned at more disjuncts in a location";
        joins: usize = 6, 1..=10_000, "The counterexamples that one time slice joins";
        follow_up: usize = 12, 0..=MANY, "The steps after a counterexample whose states are joined too";
        widening_delay: u8 = 1, 0..=100, "The changes of a bound before it is widened to thresholds";
        widenings: u8 = 4, 0..=100, "The changes of a bound before it is dropped";
        mined_directions: usize = 40, 0..=10_000, "The most linear forms that are taken from atoms";
        small_modulus: i64 = 64, 0..=1_000_000, "The largest modulus that is kept although no constant suggests it";
        usual_period: i64 = 12, 1..=1_000_000, "Congruences by its divisors are kept from the second analysis on";
        facet_dimensions: usize = 6, 0..=16, "The most dimensions in which a convex hull is computed";
        facet_points: usize = 300, 12..=100_000, "The most points of that hull";
        facets: usize = 120, 1..=100_000, "A hull with more facets is computed from fewer points";
        facet_coefficient: i64 = 4, 0..=1_000_000, "A facet with no larger coefficient is kept";
        facet_contacts: usize = 4, 0..=10_000, "So is one that touches this many points more than it must";
        kept_facets: usize = 16, 0..=10_000, "The most facets that are kept of a disjunct";
    }
    /// Annealing over the structure of a candidate. Its energy is counted in violated samples.
    annealing: Annealing {
        slice: u64 = 100, 1..=MUCH, "The moves in one time slice";
        restart_moves: u64 = 3_000, 1..=1_000_000_000, "The moves before the first restart; each later run gets half as many more";
        restart_rounds: u64 = 40, 1..=1_000_000_000, "The same for the candidates that go to Z3";
        simulation_work: u64 = 5_000, 0..=MUCH, "The work for further runs at each restart";
        counterexamples: usize = 2, 1..=1_000, "The counterexamples that Z3 is asked for, for each transition";
        dispersion: i64 = 4, 0..=1_000_000, "Their least L1 distance from each other";
        radius: i64 = 64, 0..=1_000_000_000, "The size of the box in which they are sought first";
        coefficient: i64 = 12, 1..=1 << 24, "The largest coefficient, unless a mined atom has a larger one";
        bound: i64 = 1 << 24, 1..=1 << 56, "The same for the constant of an atom";
        derived_features: usize = 6, 0..=1_000, "The most remainders, quotients and products that serve as variables";
        clauses: usize = 32, 0..=100_000, "A rejected candidate is split into clauses if there are at most this many";
        clause_tests: usize = 60, 1..=MANY, "The states on which such a clause is tested before it goes to Houdini";
        hot: f32 = 0.8, 1e-6..=1e6, "The temperature at the start of a cycle";
        cold: f32 = 0.08, 1e-6..=1e6, "The temperature at its end";
        cycle: u64 = 600, 1..=MUCH, "The moves of a cycle";
        adaptation: f32 = 0.01, 0.0..=1.0, "How fast the weight of a kind of move follows its success";
        least_weight: f32 = 0.03, 1e-6..=1e6, "The weight that each kind of move keeps";
        cube_price: f32 = 0.15, 0.0..=1e6, "The energy of a cube";
        atom_price: f32 = 0.15, 0.0..=1e6, "The energy of an atom";
        bit_price: f32 = 0.04, 0.0..=1e6, "The energy of each bit in an atom's numbers that no known atom explains";
        directions: usize = 10, 0..=10_000, "The directions that a move tries in search of one that separates";
    }
    /// Annealing over a choice of items. A cost of 1 stands for all samples of a class.
    selection: Selection {
        hot: f32 = 0.1, 1e-6..=1e6, "The first temperature";
        cold: f32 = 0.002, 1e-6..=1e6, "The last temperature";
        item_price: f32 = 0.015, 0.0..=1e6, "The cost of each chosen item";
    }
    /// Houdini on simple guesses, and the minimisation of an invariant.
    houdini: Houdini {
        rounds: Series<usize> = series(&[24, 32, 120]), 1..=1_000_000, "The counts of runs after which guesses are made";
        run_length: usize = 24, 0..=MANY, "The length of those runs";
        atoms: usize = 32, 0..=10_000, "The most atoms of a location that are paired into clauses";
        guesses: usize = 400, 0..=MANY, "The most guesses at a location";
        hull_work: u64 = 2_000_000, 0..=MUCH, "The work on a location's hulls after which no further flag gets its own";
        spare_factor_bits: usize = 2, 0..=1_000, "The bits that a coefficient may have beyond the system's constants";
        slice: u64 = 400_000, 0..=MUCH, "The work of one time slice";
        pause: u64 = 20_000, 1..=MUCH, "The work that is left to the others when there is nothing new to guess";
        minimizing_queries: u64 = 150, 0..=MUCH, "The queries that may shrink an invariant, plus half of those so far";
    }
    /// Polynomial invariants.
    polynomials: Polynomials {
        runs: usize = 150, 0..=1_000_000, "The runs between two rounds of guessing";
        scales: Series<i64> = series(&[6, 12, 3, 25, 9, 60, 18]), 1..=1 << 50, "The sizes of their inputs, in turn";
        lengths: Series<usize> = series(&[30, 60, 20, 100, 600]), 1..=1_000_000, "The lengths of those runs, in turn";
        states_per_run: usize = 12, 0..=10_000, "The random states that are kept of one run at a location";
        states: usize = 2_000, 0..=MANY, "The most states that are kept of a location";
        variables: usize = 16, 0..=100, "The most variables in monomials";
        degree: usize = 8, 1..=32, "The highest degree of an equation";
        equations: usize = 16, 0..=10_000, "The most equations for one part of a location's states";
        extreme_runs: usize = 24, 0..=1_000_000, "The runs that always take their first, or their last, transition";
        extreme_scales: Series<i64> = series(&[8, 14, 25]), 1..=1 << 50, "The sizes of their inputs, in turn";
        extreme_length: usize = 80, 0..=MANY, "The length of those runs";
        bound_degree: usize = 4, 1..=32, "The highest degree of a bound that is taken from them";
        annealed_samples: usize = 500, 0..=MANY, "The states on which annealing judges a choice of variables";
        annealed_moves: usize = 150, 0..=MANY, "The moves that choose them";
        annealed_variables: usize = 6, 0..=100, "The variables that the choice begins with";
        guess_budget: u32 = 30_000, 1..=1_000_000_000, "Z3's budget for one guess";
        error_budget: u32 = 400_000, 1..=1_000_000_000, "Z3's budget for showing that the proved guesses exclude an error";
    }
    /// The searches that list all reachable states: reachability, and enumeration.
    finite: Finite {
        images: usize = 300, 0..=MANY, "Reachability gives up at this many images";
        values: usize = 20_000, 0..=MANY, "Enumeration gives up at this many values in all states";
        terms: usize = 3_000, 0..=MANY, "Enumeration gives up at a formula of the states with this many terms";
        inputs: usize = 48, 0..=MANY, "Enumeration gives up after this many inputs from Z3";
        slice: usize = 200, 1..=MANY, "The steps that enumeration takes in one time slice";
    }
    /// Theorems about the functions of a program over lists and trees.
    theory: Theory {
        size: usize = 6, 1..=20, "The most symbols and variables on one side of an equation";
        terms: usize = 8_000, 0..=MANY, "The most terms that are compared";
        tests: usize = 16, 1..=1_000, "The values of the variables on which they are";
        equations: usize = 120, 0..=MANY, "The most equations that are tried";
        retries: usize = 20, 0..=MANY, "The most claims that are tried again when there are new theorems";
        budget: u32 = 60_000, 1..=1_000_000_000, "Z3's budget for one case of an induction";
        folds: usize = 4_096, 0..=MANY, "Where a datatype has at most so many folds to a number, all are tried";
        fold_moves: usize = 2_000, 0..=MANY, "Where it has more, annealing makes so many moves among them";
    }
    /// Annealing over the inputs of a run, towards the error.
    climbing: Climbing {
        temperature: f32 = 0.2, 0.0..=100.0, "The usual rise in cost that is accepted, as a part of the usual small rise that a move makes";
        spare_size: usize = 12, 0..=MANY, "The inputs may have so many constructors more than the best so far, and a quarter";
        patience: usize = 3_000, 0..=MANY, "A chain begins afresh after so many moves without a new best";
        work: usize = 8_000_000, 0..=MANY, "The work after which the inputs of lists and trees are put aside";
        slice: u64 = 100_000, 1..=MUCH, "The least work on one query before the next has its turn";
        growth: usize = 30, 1..=100, "A run may take so many times the steps and constructors of a random one";
        lengths: Series<usize> = series(&[16, 64, 256]), 1..=100_000, "The steps of a run, for each chain in turn";
    }
    /// Invariants over all objects of a heap.
    shapes: Shapes {
        runs: usize = 300, 1..=MANY, "The runs that an attempt adds to the samples";
        run_length: usize = 60, 1..=MANY, "The most steps of each";
        samples: usize = 400, 1..=MANY, "The most heaps that an attempt adds at a location";
        objects: usize = 9, 1..=1_000, "A run is cut short where its heap has more objects";
        lemmas: usize = 60, 1..=MANY, "The first attempt gives up at so many lemmas a location, and later ones at multiples";
        literals: u32 = 8, 1..=64, "The most literals of a lemma";
        attempts: usize = 12, 1..=MANY, "The attempts, each with more samples and other prices for literals";
    }
    /// Loops over arrays: backward reachability, and sweeps.
    arrays: Arrays {
        terms: usize = 4_000, 0..=MANY, "The most terms of a system that these searches take on";
        depth: usize = 100, 0..=1_000, "The deepest term of such a system";
        ghosts: usize = 4, 1..=16, "The most quantified indices in a cube, and so the most dimensions";
        cubes: usize = 120, 0..=MANY, "Backward reachability gives up at this many cubes in a location";
        predicates: usize = 64, 0..=10_000, "The most predicates over the counters of a location";
        word_bits: usize = 31, 1..=1_000, "A bound this long is taken for the range of a type, and left out of cubes";
        tidy_queries: u64 = 60, 0..=MUCH, "The queries that may make the invariant of a location readable";
        sweep_bits: usize = 6, 0..=1_000, "Sweeps run only if some constant has this many bits";
        sweeps: usize = 400, 1..=MANY, "The runs after which sweeps give up";
        sweep_steps: usize = 400, 0..=MANY, "The most plain steps of a sweep";
        sweep_failures: usize = 12, 0..=MANY, "The most closed forms that a sweep tries in vain";
        stretches: usize = 3, 0..=MANY, "The most accelerated stretches of a sweep at one location, at first";
        sweeps_per_stretch: usize = 16, 1..=MANY, "One more is allowed after every so many sweeps";
    }
    /// Induction on clauses that are a program over lists and trees.
    induction: Induction {
        predicates: usize = 100, 0..=10_000, "The most predicates of a system that it takes on";
        arity: usize = 10, 0..=1_000, "The most arguments of such a predicate";
        clauses: usize = 1_000, 0..=MANY, "The most clauses of such a system";
        clause_terms: usize = 300, 0..=10_000, "The most terms of such a clause";
        work: Series<u64> = series(&[600_000, 2_000_000]), 2..=1_000_000_000, "Quick and deep: the work of a proof from one theme of conjectures";
        tests: Series<usize> = series(&[60, 4_000]), 0..=MANY, "Quick and deep: the runs of the queries";
        samples: Series<usize> = series(&[50, 200]), 0..=MANY, "Quick and deep: the runs of each predicate";
        unfoldings: Series<usize> = series(&[1, 2]), 0..=8, "Quick and deep: how often a call on unknown arguments is unfolded";
        query_part: u64 = 2, 1..=1_000, "One query may take 1/N of a proof's work";
        mode_trials: usize = 16, 1..=10_000, "The inputs on which a choice of a predicate's output is tried";
        mode_combinations: usize = 64, 0..=100_000, "The most such choices for predicates that call each other";
        call_depth: usize = 48, 1..=200, "The most nested calls of a run";
        run_steps: u64 = 20_000, 1..=1_000_000_000, "The most terms that one run or evaluation visits";
        usual_steps: u64 = 1_000, 0..=1_000_000_000, "The most terms that runs visit on average";
        largest_result: usize = 120, 0..=1_000, "A run fails on a value with more constructors";
        result_bits: usize = 32, 0..=1_000, "A run fails on a number with more bits";
        forgetting: usize = 8, 1..=MANY, "The runs after which calls with several possible results are made anew";
        largest_input: usize = 6, 0..=100, "The most recursive constructors of a random value";
        elements: usize = 3, 0..=100, "The largest element; few elements make equal ones likely";
        kept_results: usize = 32, 1..=MANY, "The results of each sort that are kept to serve as inputs";
        largest_kept: usize = 24, 0..=1_000, "The largest such result";
        inlined_terms: usize = 400, 0..=MANY, "The most terms of a function without recursion that is written out";
        equality_evidence: usize = 4, 1..=10_000, "The facts of each kind that show a predicate to test for equality";
    }
    /// What induction guesses of a predicate.
    conjectures: Conjectures {
        parts: usize = 8, 0..=100, "The most arguments and fields that are looked at";
        calls: usize = 12, 0..=1_000, "The most calls of the program's own functions";
        constructors: usize = 6, 0..=1_000, "The most constructors that are told apart";
        units: usize = 12, 0..=10_000, "The most literals that are conjectured alone";
        pairs: usize = 12, 0..=10_000, "The most disjunctions of two literals";
        triples: usize = 6, 0..=10_000, "The most disjunctions of three literals";
        triple_literals: usize = 90, 0..=1_000, "Among more literals than this, no triples are tried";
        triple_evidence: usize = 3, 0..=10_000, "The facts in which each literal of a triple must be the only true one";
        coefficient: i64 = 4, 0..=1_000_000, "The largest coefficient of an equation";
        conditional_equations: usize = 6, 0..=10_000, "The most equations that hold under a condition";
        condition_evidence: usize = 8, 0..=10_000, "The facts that must satisfy such a condition";
        position_evidence: usize = 30, 0..=MANY, "The pairs of elements that must bear out a claim on positions";
        inner_evidence: usize = 3, 0..=MANY, "Those among them with both positions above 1";
        goals: usize = 12, 0..=10_000, "The most conjectures that restate a query";
        goal_variables: usize = 4, 0..=100, "The most quantified variables of such a conjecture";
    }
    /// What the paper's method leaves open. Its own parameters have flags.
    paper: Paper {
        slice: u64 = 5_000, 1..=MUCH, "The moves of each chain in one time slice";
        input_scale: i64 = 100, 0..=1 << 50, "The size of the inputs in an iterated implication pair";
        emphasis: f32 = 8.0, 0.0..=1e6, "The growth in weight that the samples missed by a failed run share";
        most_emphasis: f32 = 1e6, 1.0..=1e9, "The largest factor on the weight of a sample";
        first_shapes: usize = 5, 1..=100, "The shapes of candidates in the first pass over them";
        first_run: u64 = 1_500, 1..=MUCH, "The moves of a run in that pass";
        rounds: u64 = 12, 1..=MUCH, "A shape is left after this many rejected candidates";
        failures: usize = 6, 1..=MANY, "A shape is left after this many failed runs in a row";
        chills: Series<f64> = series(&[1.0, 0.005]), 1e-9..=1e3, "The factors on the temperature of restarts, in turn; cold runs settle the bounds";
        net_pieces: usize = 16, 0..=10_000, "The most convex pieces of a guard that are sampled";
        net_dimensions: usize = 40, 0..=1_000, "The most dimensions of such a piece";
        net_attempts: usize = 50, 1..=100_000, "The draws for each point before rejection sampling gives up";
        kick: usize = 8, 0..=10_000, "The random moves with which gradient descent leaves a local minimum";
        population: usize = 20, 2..=100_000, "The candidates in a generation of the genetic algorithm";
        tournament: usize = 3, 1..=1_000, "A parent is the best of this many";
        mutations: usize = 3, 1..=1_000, "The most unit moves that mutate a child";
        crossover: f64 = 0.9, 0.0..=1.0, "The share of children that have two parents";
    }
}
