package adversary

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A hunt is one search along a ray of stepsizes, multiplier × direction. It
// wants either a failure at multiplier 1, or the least multiplier that fails.
type hunt struct {
	ctx       context.Context
	p         *reference.Problem
	options   Options
	direction []float64
	// least says that the hunt is for the least multiplier, and that the
	// direction is the local rule at scale 1.
	least bool
	// bound is the multiplier at which the first agent leaves the local rule.
	bound float64
	meter meter

	result Result
	// broken is the multiplier of the result's witness, and suspect of its evidence.
	broken, suspect float64
	// failure says how the evidence fails, and why that was not proved.
	failure string
	// unprovable says that proofs has no arithmetic for this problem.
	unprovable bool
	// growth is the least witness that breaks descent only, in a hunt for more.
	growth Breach
	// leads are schedules that failed in one way, and so may in another.
	leads []candidate
}

const (
	// memoryLimit bounds the bytes that all tracks or climbers hold at once.
	memoryLimit = 3 << 29
	// largestState bounds the numbers in the last D+1 iterates.
	largestState = 1 << 25
	// longestPass bounds the work between two looks at the context.
	longestPass = 5e8
)

// A candidate is a run that fails in floating point.
type candidate struct {
	claim      proofs.Claim
	multiplier float64
	start      []float64
	moves      []reference.Move
}

func newHunt(ctx context.Context, p *reference.Problem, stepsizes []float64, options Options) (*hunt, error) {
	if p == nil {
		return nil, errors.New("the problem is missing")
	}
	if err := options.check(); err != nil {
		return nil, err
	}
	scales, err := p.Scales(stepsizes)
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
	h := &hunt{
		ctx: ctx, p: p, options: options, direction: stepsizes, bound: 1,
		meter: newMeter(options.Progress), broken: math.Inf(1), suspect: math.Inf(1),
	}
	if largest := slices.Max(scales); largest > 0 {
		h.bound = 1 / largest
	}
	return h, nil
}

// floor is the multiplier below which there is no need to look.
func (h *hunt) floor() float64 {
	if h.least {
		return h.bound
	}
	return 1
}

// done reports whether there is nothing more to look for.
func (h *hunt) done() bool {
	return h.ctx.Err() != nil || !h.least && (h.result.Witness != nil || h.unprovable)
}

func (h *hunt) stepsizes(multiplier float64) []float64 {
	if h.least {
		return h.p.LocalRule(multiplier)
	}
	stepsizes := slices.Clone(h.direction)
	for i := range stepsizes {
		stepsizes[i] *= multiplier
	}
	return stepsizes
}

// budget returns the work for one stage, in multiplications of a replay. A
// large problem gets more, so that it still has the given number of steps.
func (h *hunt) budget(work, stepCost, steps float64) float64 {
	return h.options.Effort * max(work, min(steps*stepCost, 8*work))
}

// random returns the generator of one task, whichever core runs it.
func (h *hunt) random(task ...int) *rand.Rand {
	stream := uint64(len(task))
	for _, part := range task {
		stream = stream*0x9e3779b97f4a7c15 + uint64(part) + 1
	}
	return rand.New(rand.NewPCG(h.options.Seed, stream))
}

// span is the number of steps over which the network can hide information.
func span(p *reference.Problem) int {
	return p.LongestDelay() + min(slices.Max(p.Spec().Gaps), adjoint.LongestRest) + 1
}

func (h *hunt) note(text string) {
	if !slices.Contains(h.result.Notes, text) {
		h.result.Notes = append(h.result.Notes, text)
	}
}

// offer hands a candidate to proofs, and keeps it if it is the best so far. It
// reports whether nothing more can be gained from trying that candidate again.
func (h *hunt) offer(c candidate) (settled bool) {
	if c.multiplier >= h.broken {
		return true
	}
	w := &proofs.Witness{
		Claim: c.claim, Problem: h.p, Stepsizes: h.stepsizes(c.multiplier),
		Start: c.start, Schedule: record(h.p, c.moves, h.options.Order),
	}
	finding, err := w.Verify(h.ctx)
	if err == nil {
		w.Proof = finding.Proof
		if finding.BreaksConvergence() || c.claim == proofs.Ascent {
			h.result.Witness, h.result.Finding, h.broken = w, finding, c.multiplier
			return true
		}
		if h.growth.Witness == nil || c.multiplier < h.growth.Scale {
			h.growth = Breach{c.multiplier, Result{Witness: w, Finding: finding}}
		}
		w, err = &proofs.Witness{Problem: w.Problem, Stepsizes: w.Stepsizes, Start: w.Start, Schedule: w.Schedule}, errOnlyGrowth
	}
	unsupported := errors.Is(err, proofs.ErrUnsupported)
	if (unsupported || errors.Is(err, proofs.ErrTooCostly) || errors.Is(err, errOnlyGrowth)) && c.multiplier < h.suspect {
		w.Claim = proofs.Unproved
		h.result.Evidence, h.suspect = w, c.multiplier
		h.failure = fmt.Sprintf("A run %s in float64. That is numerical evidence only: %v.", symptoms[c.claim], err)
	}
	h.unprovable = h.unprovable || unsupported && (c.claim != proofs.Cycle || !isQuadratic(h.p))
	return unsupported || h.ctx.Err() != nil
}

var errOnlyGrowth = errors.New("its growth was proved, which breaks descent, but not that the iterates are unbounded")

var symptoms = map[proofs.Claim]string{
	proofs.Divergence: "diverges",
	proofs.Cycle:      "keeps moving",
	proofs.Ascent:     "ends above its start",
}

func (h *hunt) finish() Result {
	switch r := &h.result; {
	case r.Witness != nil:
		r.Evidence, r.Pattern = nil, Describe(r.Witness)
	case r.Evidence != nil:
		r.Pattern = Describe(r.Evidence)
		h.note(h.failure)
	}
	h.result.Stopped = h.ctx.Err() != nil
	return h.result
}

// record writes moves as a schedule that lists only the links read stale.
func record(p *reference.Problem, moves []reference.Move, order reference.Order) *reference.Recorded {
	r := &reference.Recorded{Links: [][2]int{}, Order: order}
	stale := staleLinks(moves)
	for _, k := range stale {
		r.Links = append(r.Links, [2]int{p.Links()[k].Reader, p.Links()[k].Source})
	}
	rests := false
	for _, move := range moves {
		ages, idle := make([]int, len(stale)), []int{}
		for column, k := range stale {
			ages[column] = move.Ages[k]
		}
		for i, resting := range move.Idle {
			if resting {
				idle, rests = append(idle, i), true
			}
		}
		r.Ages, r.Idle = append(r.Ages, ages), append(r.Idle, idle)
	}
	if !rests {
		r.Idle = nil
	}
	return r
}

func staleLinks(moves []reference.Move) []int {
	var stale []int
	for k := range moves[0].Ages {
		if slices.ContainsFunc(moves, func(move reference.Move) bool { return move.Ages[k] > 0 }) {
			stale = append(stale, k)
		}
	}
	return stale
}
