package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/recurrence"
)

// Limits that every search keeps to. Work is counted in multiplications of a replay.
const (
	// MemoryLimit bounds the bytes that all restarts hold at once.
	MemoryLimit = 3 << 29
	// LongestPass bounds the work between two looks at the context.
	LongestPass = 5e8
	// LargestOverrun is how many times its usual work a stage may take on a large problem.
	LargestOverrun = 8
	// Shortlist is how many of a stage's best candidates go to the checker, which is slow.
	Shortlist = 3
	// Culling is how many restarts of a round there are for each that goes on. Later rounds
	// can then be that much longer.
	Culling = 3
	// HighestMultiple of the bound ends a search that has found nothing.
	HighestMultiple = 1e4
	// LargestEffort keeps every count of sweeps within an int.
	LargestEffort = 1e6

	// largestState bounds the numbers in the last D+1 iterates.
	largestState = 1 << 25
)

// Settings are the user's choices, as the options of package adversary describe them.
type Settings struct {
	Seed      uint64
	Effort    float64
	Order     reference.Order
	KeepStart bool
	WarmStart *proofs.Witness
}

// Check returns the fault in a setting, if there is one, with the name of its option.
func (s Settings) Check() (option string, err error) {
	if s.Order != reference.AnyOrder && s.Order != reference.FIFO {
		return "order", fmt.Errorf("the order is %q, but it must be %q or left out", s.Order, reference.FIFO)
	}
	if !(s.Effort >= 0 && s.Effort <= LargestEffort) {
		return "effort", fmt.Errorf("the effort is %v, but it must be from 0 to a million", s.Effort)
	}
	return "", nil
}

// A Task is the part of a search that never changes.
type Task struct {
	Settings
	Problem *reference.Problem
	// Objective equals the problem's, and may be faster.
	Objective reference.Objective

	// Base holds the stepsizes at gain 1, for each agent or each variable.
	Base []float64

	// Bound is the gain at which the first agent leaves the local rule, or under a thread
	// limit the thread rule.
	Bound float64

	rule *recurrence.Recurrence
}

// supported lists the features that what every search shares allows for: the bound, the random
// starts, and the moves of packages roster and schedules.
const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws

// NewTask checks that a problem can be searched at multiples of the given stepsizes.
func NewTask(p *reference.Problem, base []float64, settings Settings) (*Task, error) {
	if p == nil {
		return nil, errors.New("the problem is missing")
	}
	if err := supported.Check("the adversary", p.Features()); err != nil {
		return nil, err
	}
	scales, err := p.ThreadScales(base)
	if err != nil {
		return nil, err
	}
	rule, err := recurrence.New(p, base)
	if err != nil {
		return nil, err
	}
	if p.Dim()*(p.LongestDelay()+1) > largestState {
		return nil, fmt.Errorf("%d variables with delays up to %d are too many to search: their product may be at most %d",
			p.Dim(), p.LongestDelay(), largestState)
	}
	if settings.Effort == 0 {
		settings.Effort = 1
	}
	bound := 1.0
	if largest := slices.Max(scales); largest > 0 {
		bound = 1 / largest
	}
	return &Task{Settings: settings, Problem: p, Objective: lanes.Objective(p), Base: base, Bound: bound, rule: rule}, nil
}

// Rule returns the problem's recurrence at the given stepsizes.
func (t *Task) Rule(stepsizes []float64) *recurrence.Recurrence {
	return t.rule.For(t.Problem, stepsizes)
}

// QuickProblem returns the problem with the task's objective in place of any regression, for runs
// of Algorithm 1 itself. Nothing can be proved of it.
func (t *Task) QuickProblem() *reference.Problem {
	if t.Problem.Describe().Regression == nil {
		return t.Problem
	}
	spec := t.Problem.Spec()
	spec.Objective = t.Objective
	quick, err := reference.NewProblem(spec)
	if err != nil {
		return t.Problem
	}
	return quick
}

// Remembers reports whether a pass of any moves depends on more than the x at which it begins,
// as it does with momentum or jitter.
func (t *Task) Remembers() bool { return !t.rule.Plain() }

// Budget returns the work for one stage. A large problem gets more than the usual, up to
// the least that is of any use.
func (t *Task) Budget(usual, useful float64) float64 {
	return t.Effort * max(usual, min(useful, LargestOverrun*usual))
}

// StepCost is the work of one step of a run from [Search.NewRun].
func (t *Task) StepCost() float64 {
	return adjoint.StepCost(t.Problem, t.Order)
}

// RunBytes is the memory that such a run holds.
func (t *Task) RunBytes(steps int) int {
	return adjoint.Bytes(t.Problem, steps, t.Order)
}

// Network lays out the whole Hessian, so that the vector sweep can carry such runs. It is nil
// for a problem that the vector sweep does not handle, or once the context has ended.
func (t *Task) Network(ctx context.Context) *lanes.Network {
	if !lanes.Applies(t.Problem) {
		return nil
	}
	system, err := stationary.SmoothSystem(ctx, t.Rule(t.Base))
	if err != nil {
		return nil
	}
	return lanes.NewNetwork(system, t.Order)
}

// These begin the names of the jobs of each kind, so that no two kinds share a generator.
const (
	ClimberJobs   = -1
	VariationJobs = -3
	LevelJobs     = -4
	SlowJobs      = -5
)

// Random returns the generator of the job that a list of numbers names. It depends only on
// that name and the seed, so the answer is the same whichever core does the job.
func (t *Task) Random(job ...int) *rand.Rand {
	const goldenRatio = 0x9e3779b97f4a7c15 // in 64 bits, which spreads neighbouring names apart
	stream := uint64(len(job))
	for _, part := range job {
		stream = stream*goldenRatio + uint64(part) + 1
	}
	return rand.New(rand.NewPCG(t.Seed, stream))
}

// A Reach says how far from a centre a random start may lie.
type Reach int

const (
	// Near a stationary point, delays matter most beside the pull of the gradient.
	Near Reach = iota
	// Anywhere is the whole of a bounded set, or else as far as the centre's own magnitude.
	Anywhere
)

// RandomStart returns a feasible point, which is the problem's own start if that must be kept.
func (t *Task) RandomStart(centre []float64, reach Reach, random *rand.Rand) []float64 {
	// Near starts lie at every distance over this many decades.
	const decades = 3
	p := t.Problem
	if t.KeepStart {
		return p.Start()
	}
	radius := math.Pow(10, -decades*random.Float64())
	if reach == Anywhere || stationary.IsLinear(p) { // a linear problem looks the same at every distance
		radius = 1
	}
	stepsizes := p.VariableStepsizes(t.Base)
	unit := math.Sqrt(slices.Max(stepsizes))
	magnitude := stationary.Magnitude(centre)

	x := slices.Clone(centre)
	for k, extent := range p.Extents() {
		width := extent.Upper - extent.Lower
		var spread float64
		switch {
		case !math.IsInf(extent.Radius, 1):
			spread = extent.Radius
		case width < math.MaxFloat64 && reach == Anywhere && extent.Separable:
			x[k] = extent.Lower + width*random.Float64()
		case width < math.MaxFloat64:
			spread = width / 2
		default: // √γ is a free variable's natural unit
			spread = magnitude * math.Sqrt(stepsizes[k]) / unit
		}
		x[k] += radius * spread * random.NormFloat64()
	}
	p.Project(x)
	return x
}
