package adversary

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	// shrinkWork is the budget for shrinking one witness.
	shrinkWork = 2e9
	// A schedule with this few rows, or stale reads, can be read in full, so each is worth a trial.
	fewRows, fewReads = 16, 100
	// The witness's own replay may stop once its steps have changed by firstChange factors of e.
	// A trial begins from that mode, and needs only trialChange, within trialSpans or more.
	firstChange, trialChange, trialSpans = 12, 6, 16
	// plainRise is a value of the goal [adjoint.Rise] that no user needs bettered.
	plainRise = 0.01
	// A trial must keep these shares of the rise, of the rate, and of a rate with little to give up.
	keptRise, keptRate, keptSlowRate = 0.25, 0.5, 0.9
	// A replay lasts long enough to grow by this many factors of e, at the least rate that counts.
	firstLength, trialLength = 8, 4
	// trialPasses is how many a trial may take to close its orbit, which it begins near.
	trialPasses = 200
	// No one phase may spend the budget: the first replay gets a quarter, and each early cut a third.
	firstReplayWork, phasesPerBudget = shrinkWork / 4, 3
	// firstGroups is how many groups the items are tried in, once no long run of them can go.
	firstGroups = 8
)

// Estimates of what trials cost. A sweep is playsPerSweep plays. Laying out a row costs
// replaySetup steps, or runSetup plays for an orbit, and a trial of a rise riseWork plays.
const playsPerSweep, replaySetup, runSetup, riseWork = 4, 8, 4, 3

// Shrink returns a witness of the same claim and stepsizes with a period as
// short, and stale links as few, as it can find, or else w itself. The witness
// that it returns has been verified, and proves no less than w; the error is why w is not valid.
func Shrink(ctx context.Context, w *proofs.Witness) (*proofs.Witness, *proofs.Finding, error) {
	if w == nil {
		return nil, nil, errors.New("the witness is missing")
	}
	finding, err := w.Verify(ctx)
	if err != nil {
		return nil, nil, err
	}
	w, finding = shrink(ctx, w, finding)
	return w, finding, nil
}

// A shrinker simplifies moves for as long as they pass a floating-point test.
type shrinker struct {
	ctx   context.Context
	w     *proofs.Witness
	moves []reference.Move
	start []float64
	// fails reports whether moves still fail clearly, what that cost to find out,
	// and from which start. It is nil if there is no margin to give up.
	fails func(moves []reference.Move) (still bool, start []float64, work float64)
	// activity is how much each variable takes part in the failure.
	activity []float64
	work     float64
	changed  bool
}

// shrink returns a smaller witness than the valid w, of which as much is proved, or else w.
func shrink(ctx context.Context, w *proofs.Witness, proved *proofs.Finding) (*proofs.Witness, *proofs.Finding) {
	if len(w.Schedule.Ages)*len(w.Problem.Links()) > mostAges { // each trial copies every age
		return w, proved
	}
	s := &shrinker{ctx: ctx, w: w, moves: firstMoves(w.Problem, w.Schedule, len(w.Schedule.Ages)), start: w.Start, work: shrinkWork}
	switch w.Claim {
	case proofs.Divergence:
		if !w.Problem.Constrained() { // in a cone the start must fit the schedule, which is already short
			s.keepDiverging()
		}
	case proofs.Cycle:
		s.keepCycling()
	default:
		s.keepRising()
	}
	if s.fails == nil {
		return w, proved
	}
	s.shorten()
	s.dropRests()
	s.freshenLinks()
	s.shorten()
	s.freshenReads()
	if !s.changed {
		return w, proved
	}
	smaller := &proofs.Witness{
		Claim: w.Claim, Problem: w.Problem, Stepsizes: w.Stepsizes,
		Start: s.start, Schedule: reference.RecordMoves(w.Problem, s.moves, w.Schedule.Order),
	}
	if finding := verifyAsStrong(ctx, smaller, proved); finding != nil {
		return smaller, finding
	}
	return w, proved
}

// verifyAsStrong verifies w and stores its hints. It returns nil unless as much
// is proved of w as the given finding has.
func verifyAsStrong(ctx context.Context, w *proofs.Witness, proved *proofs.Finding) *proofs.Finding {
	finding, err := w.Verify(ctx)
	if err != nil || proved.BreaksConvergence() && !finding.BreaksConvergence() || proved.ListedRun && !finding.ListedRun {
		return nil
	}
	w.Proof = finding.Proof
	return finding
}

// keepDiverging holds on to a share of the rate, or to a clear one.
func (s *shrinker) keepDiverging() {
	p := s.w.Problem
	system, err := smoothSystem(s.ctx, p, s.w.Stepsizes)
	if err != nil {
		return
	}
	// The steps, unlike x, follow the system whatever the linear term is.
	first := make([]float64, p.Dim())
	p.Objective().Gradient(first, s.start, 0)
	floats.Mul(first, system.Unit)
	slowest := slowestRate(system)
	grown := system.NewReplay(s.moves).Grow(s.ctx, 1, system.State(first), int(min(firstLength/slowest, firstReplayWork/system.StepCost())), firstChange)
	needed := min(keptRate*grown.Rate, 2*clearRate/float64(span(p)))
	if needed < slowest {
		needed = keptSlowRate * grown.Rate
	}
	if !(needed > 0) {
		return
	}
	s.activity = mode{state: grown.State}.direction(system)
	state := grown.State
	s.fails = func(moves []reference.Move) (bool, []float64, float64) {
		g := system.NewReplay(moves).Grow(s.ctx, 1, state, max(int(trialLength/needed), trialSpans*span(p)), trialChange)
		if g.Rate >= needed {
			state = g.State
		}
		return g.Rate >= needed, s.start, float64(g.Steps+replaySetup*len(moves)) * system.StepCost()
	}
}

// play returns a run of the moves from the present start, and the work of one pass.
func (s *shrinker) play(moves []reference.Move) (*adjoint.Run, float64) {
	run := adjoint.NewRun(s.w.Problem, s.w.Stepsizes, len(moves), reference.AnyOrder)
	run.SetMoves(moves)
	run.SetStart(s.start)
	run.Play()
	return run, float64(len(moves)) * adjoint.StepCost(s.w.Problem, reference.AnyOrder) / playsPerSweep
}

func (s *shrinker) measureActivity() *adjoint.Run {
	run, _ := s.play(s.moves)
	s.activity = make([]float64, len(s.start))
	for t := range s.moves {
		for k, v := range run.X(t + 1) {
			s.activity[k] += math.Abs(v - run.X(t)[k])
		}
	}
	return run
}

// keepRising holds on to a share of the rise, and need not keep a large one.
func (s *shrinker) keepRising() {
	needed := min(keptRise*adjoint.Rise{}.Value(s.measureActivity()), plainRise)
	if needed > 0 {
		s.fails = func(moves []reference.Move) (bool, []float64, float64) {
			run, work := s.play(moves)
			return adjoint.Rise{}.Value(run) >= needed, s.start, riseWork * work
		}
	}
}

func (s *shrinker) keepCycling() {
	s.measureActivity()
	s.fails = func(moves []reference.Move) (bool, []float64, float64) {
		run, work := s.play(moves)
		o, played := closeOrbit(s.ctx, run, trialPasses, false)
		return o.closed && len(o.moves) == len(moves), o.start, float64(played+runSetup) * work
	}
}

// try adopts the moves if they are admissible and still fail.
func (s *shrinker) try(moves []reference.Move) bool {
	if s.spent() {
		return false
	}
	still, start, work := s.fails(moves)
	if s.work -= work; !still {
		return false
	}
	p, schedule := s.w.Problem, reference.RecordMoves(s.w.Problem, moves, s.w.Schedule.Order)
	if s.w.Claim != proofs.Ascent && p.CheckRepeated(schedule) != nil || p.CheckSchedule(schedule, len(moves)) != nil {
		return false
	}
	s.moves, s.start, s.changed = moves, start, true
	return true
}

func (s *shrinker) spent() bool { return s.work <= 0 || s.ctx.Err() != nil }

// reserve is the work that an early cut must leave for later ones.
func (s *shrinker) reserve() float64 { return s.work * (phasesPerBudget - 1) / phasesPerBudget }

// shorten tries the first rows alone.
func (s *shrinker) shorten() {
	reserve, rows := s.reserve(), len(s.moves)
	for length := 1; length < rows; length++ {
		divides := rows%length == 0
		if (divides || s.w.Claim == proofs.Ascent || rows <= fewRows) && s.work > reserve && s.try(s.moves[:length]) {
			return
		}
	}
}

// remove takes away as many of the items as it can: a long run of the least
// important first, and then ever smaller groups.
func (s *shrinker) remove(items []int, without func(moves []reference.Move, item int)) {
	tryWithout := func(group []int) bool {
		if s.spent() {
			return false
		}
		moves := adjoint.CloneMoves(s.moves)
		for _, item := range group {
			without(moves, item)
		}
		return s.try(moves)
	}
	for size := len(items); size > 0 && len(items) > 0; size /= 2 {
		if size <= len(items) && tryWithout(items[:size]) {
			items = items[size:]
		}
	}
	for size := (len(items) + firstGroups - 1) / firstGroups; size > 0 && !s.spent(); size /= 2 {
		for from := 0; from < len(items); {
			if to := min(from+size, len(items)); tryWithout(items[from:to]) {
				items = slices.Delete(items, from, to)
			} else {
				from = to
			}
		}
	}
}

func (s *shrinker) dropRests() {
	if limitsThreads(s.w.Problem) { // the rests are forced, but a crew's shift may be cut short
		for cut := len(s.moves) / 2; cut > 0; cut /= 2 {
			s.try(s.moves[min(cut, len(s.moves)-1):])
		}
		return
	}
	reserve := s.reserve()
	s.work -= reserve
	s.remove(distinct(slices.Concat(reference.RecordMoves(s.w.Problem, s.moves, reference.AnyOrder).Idle...)), func(moves []reference.Move, i int) {
		for _, move := range moves {
			move.Idle[i] = false
		}
	})
	s.work += reserve
}

func (s *shrinker) freshenLinks() {
	p := s.w.Problem
	active := func(i int) float64 {
		from, to := p.Block(i)
		return floats.Norm(s.activity[from:to], 2)
	}
	stale := staleLinks(p, reference.RecordMoves(p, s.moves, reference.AnyOrder))
	sortBy(stale, func(link staleLink) float64 { return link.weight * active(link.Reader) * active(link.Source) })
	places := make([]int, len(stale))
	for k, link := range stale {
		places[k] = link.index
	}
	s.remove(places, func(moves []reference.Move, k int) {
		for _, move := range moves {
			move.Ages[k] = 0
		}
	})
}

// freshenReads tidies single reads.
func (s *shrinker) freshenReads() {
	links := len(s.w.Problem.Links())
	var reads []int
	for t, move := range s.moves {
		for k, age := range move.Ages {
			if age > 0 {
				reads = append(reads, t*links+k)
			}
		}
	}
	if len(reads) <= fewReads {
		s.remove(reads, func(moves []reference.Move, read int) { moves[read/links].Ages[read%links] = 0 })
	}
}
