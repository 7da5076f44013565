package adversary

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

// A searcher is what the searches for each claim share. They move along a ray of
// stepsizes, multiplier × direction, and want either a failure at multiplier 1
// or the least multiplier that fails.
type searcher struct {
	ctx       context.Context
	p         *reference.Problem
	options   Options
	direction []float64
	// least says that the least multiplier is wanted.
	least bool
	// unit is the multiple of options.Direction that direction is: a power of ten
	// that keeps multipliers near 1, and their digits as they are.
	unit float64
	// bound is the multiplier at which the first agent leaves the local rule, or
	// under a thread limit the sharper one.
	bound float64

	convergence, descent incumbent
	notes                []string
	// unprovable says that proofs has no arithmetic for this problem, or no room.
	unprovable bool
	// unstable is a schedule that drives runs from a stationary point, if one is
	// known. It is a warm start for an ascent.
	unstable *candidate
}

const (
	// memoryLimit bounds the bytes that all restarts hold at once.
	memoryLimit = 3 << 29
	// largestState bounds the numbers in the last D+1 iterates.
	largestState = 1 << 25
	// longestPass bounds the work between two looks at the context.
	longestPass = 5e8
	// largestOverrun is how many times its usual work a stage may take on a large problem.
	largestOverrun = 8
	// shortlist is how many of a stage's best candidates go to the checker, which is slow.
	shortlist = 3
	// One in culling of a round's restarts goes on, so later rounds can be that much longer.
	culling = 3
	// highestMultiple of the bound ends a search that has found nothing.
	highestMultiple = 1e4
	// mostAges bounds the ages in a schedule that is copied freely: an eighth of the memory.
	mostAges = memoryLimit / 64
)

func newSearcher(ctx context.Context, p *reference.Problem, stepsizes []float64, options Options) (*searcher, error) {
	if p == nil {
		return nil, errors.New("the problem is missing")
	}
	if err := options.check(); err != nil {
		return nil, err
	}
	scales, err := p.ThreadScales(stepsizes)
	if err != nil {
		return nil, err
	}
	if p.Dim()*(p.LongestDelay()+1) > largestState {
		return nil, fmt.Errorf("%d variables with delays up to %d are too many to search: their product may be at most %d",
			p.Dim(), p.LongestDelay(), largestState)
	}
	if options.Effort == 0 {
		options.Effort = 1
	}
	s := &searcher{ctx: ctx, p: p, options: options, direction: stepsizes, unit: 1, bound: 1, convergence: unbroken, descent: unbroken}
	if largest := slices.Max(scales); largest > 0 {
		s.bound = 1 / largest
	}
	return s, nil
}

// newRaySearcher returns a searcher for the least multiple of options.Direction that fails.
func newRaySearcher(ctx context.Context, p *reference.Problem, options Options) (*searcher, error) {
	direction := options.Direction
	if direction == nil && p != nil {
		direction = p.LocalRule(1)
	}
	s, err := newSearcher(ctx, p, direction, options)
	if err != nil {
		return nil, err
	}
	s.least, s.unit = true, math.Pow10(int(math.Round(math.Log10(s.bound))))
	s.direction, s.bound = s.stepsizes(1), s.bound/s.unit
	s.convergence.safe, s.descent.safe = s.bound, s.bound
	if err := p.CheckStepsizes(s.direction); err != nil {
		return nil, fmt.Errorf("the direction is too far from the paper's stepsizes for float64: %w", err)
	}
	return s, nil
}

// scale returns the multiple of the user's direction that a multiplier stands for, or 0 for none.
func (s *searcher) scale(multiplier float64) float64 {
	if math.IsInf(multiplier, 1) {
		return 0
	}
	return rounded(multiplier*s.unit, exactDigits)
}

// floor is the multiplier below which there is no need to look.
func (s *searcher) floor() float64 {
	if s.least {
		return s.bound
	}
	return 1
}

// done reports whether there is nothing more to look for against a property.
func (s *searcher) done(property *incumbent) bool {
	return s.ctx.Err() != nil || property.broken <= closed*property.safe || !s.least && (property.witness != nil || s.unprovable)
}

func (s *searcher) stepsizes(multiplier float64) []float64 {
	switch {
	case !s.least:
		return floats.ScaleTo(make([]float64, len(s.direction)), multiplier, s.direction)
	case s.options.Direction == nil:
		return s.p.LocalRule(s.scale(multiplier))
	default:
		return floats.ScaleTo(make([]float64, len(s.direction)), s.scale(multiplier), s.options.Direction)
	}
}

// newRun returns a run of the general sweep that repeats the moves, or if they are nil draws its own.
func (s *searcher) newRun(multiplier float64, steps int, start []float64, moves []reference.Move, random *rand.Rand) *adjoint.Run {
	if moves == nil {
		moves = roster.Random(s.p, steps, s.options.Order, random)
	}
	run := adjoint.NewRun(s.p, s.stepsizes(multiplier), steps, s.options.Order)
	run.SetStart(start)
	run.SetMoves(moves)
	return run
}

// stepCost is the work of one step of such a run, and runBytes its memory.
func (s *searcher) stepCost() float64      { return adjoint.StepCost(s.p, s.options.Order) }
func (s *searcher) runBytes(steps int) int { return adjoint.Bytes(s.p, steps, s.options.Order) }

// budget returns the work for one stage, in multiplications of a replay. A
// large problem gets more than the usual, up to the least that is of any use.
func (s *searcher) budget(usual, useful float64) float64 {
	return s.options.Effort * max(usual, min(useful, largestOverrun*usual))
}

// The tasks that are not numbered from 0 each draw from a stream of their own.
const climberStream, variationStream, levelStream = -1, -3, -4

// random returns the generator of one task, whichever core runs it.
func (s *searcher) random(task ...int) *rand.Rand {
	const goldenRatio = 0x9e3779b97f4a7c15 // in 64 bits, which spreads neighbouring tasks apart
	stream := uint64(len(task))
	for _, part := range task {
		stream = stream*goldenRatio + uint64(part) + 1
	}
	return rand.New(rand.NewPCG(s.options.Seed, stream))
}

// span is the number of steps over which the network can hide information.
// Lengths of runs and periods are counted in spans.
func span(p *reference.Problem) int {
	return p.LongestDelay() + min(longestRest(p), lanes.LongestRest) + 1
}

// longestRest is the greatest gap or, where threads leave that open, the wait for a turn.
func longestRest(p *reference.Problem) int {
	if p.Spec().Gaps == nil {
		return turn(p) - 1
	}
	return slices.Max(p.Spec().Gaps)
}

func (s *searcher) note(text string) {
	if !slices.Contains(s.notes, text) {
		s.notes = append(s.notes, text)
	}
}

// magnitude is the size against which a distance from x is near or far.
func magnitude(x []float64) float64 { return max(1, floats.Norm(x, math.Inf(1))) }

// upTo returns the numbers from 0 to count−1.
func upTo(count int) []int {
	numbers := make([]int, count)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}

// firstOf returns up to count items from the front of a list.
func firstOf[T any](items []T, count int) []T { return items[:min(len(items), count)] }

// sortBy sorts items from the lowest score, and keeps the order of ties.
func sortBy[T any](items []T, score func(T) float64) {
	slices.SortStableFunc(items, func(a, b T) int { return cmp.Compare(score(a), score(b)) })
}
