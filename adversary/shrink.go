package adversary

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// shrinkWork is the budget for shrinking one witness.
const shrinkWork = 2e9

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
	if smaller, itsFinding := shrink(ctx, w, finding); smaller != nil {
		return smaller, itsFinding, nil
	}
	return w, finding, nil
}

// A shrinker simplifies moves for as long as they pass a floating-point test.
type shrinker struct {
	ctx   context.Context
	w     *proofs.Witness
	moves []reference.Move
	start []float64
	// fails reports whether moves still fail clearly, what that cost to find out,
	// and from which start.
	fails func(moves []reference.Move) (still bool, start []float64, work float64)
	// activity is how much each variable takes part in the failure.
	activity []float64
	work     float64
	changed  bool
}

// shrink returns a smaller witness than the valid w, of which as much is proved, or nil.
func shrink(ctx context.Context, w *proofs.Witness, proved *proofs.Finding) (*proofs.Witness, *proofs.Finding) {
	s := &shrinker{ctx: ctx, w: w, moves: movesOf(w.Problem, w.Schedule), start: w.Start, work: shrinkWork}
	if s.moves == nil {
		return nil, nil
	}
	switch w.Claim {
	case proofs.Divergence:
		s.keepDiverging()
	case proofs.Cycle:
		s.keepCycling()
	default:
		s.keepRising()
	}
	if s.fails == nil {
		return nil, nil
	}
	s.shorten()
	s.dropRests()
	s.freshenLinks()
	s.shorten()
	s.freshenReads()
	if !s.changed {
		return nil, nil
	}
	smaller := &proofs.Witness{
		Claim: w.Claim, Problem: w.Problem, Stepsizes: w.Stepsizes,
		Start: s.start, Schedule: record(w.Problem, s.moves, w.Schedule.Order),
	}
	finding, err := smaller.Verify(ctx)
	if err != nil || proved.BreaksConvergence() && !finding.BreaksConvergence() || proved.ListedRun && !finding.ListedRun {
		return nil, nil
	}
	smaller.Proof = finding.Proof
	return smaller, finding
}

// movesOf returns one pass of a schedule, or nil if it is malformed.
func movesOf(p *reference.Problem, schedule *reference.Recorded) []reference.Move {
	all, err := schedule.Moves(p)
	if err != nil {
		return nil
	}
	var moves []reference.Move
	for move := range all {
		move = adjoint.CloneMoves([]reference.Move{move})[0]
		for k, link := range p.Links() {
			move.Ages[k] = min(max(move.Ages[k], 0), link.Delay) // a resting reader's age may be anything
		}
		if moves = append(moves, move); len(moves) == len(schedule.Ages) {
			break
		}
	}
	return moves
}

// keepDiverging holds on to half the rate, or to a brisk one.
func (s *shrinker) keepDiverging() {
	p := s.w.Problem
	system, err := linearise(s.ctx, p, s.w.Stepsizes, s.start)
	if err != nil {
		return
	}
	// The steps, unlike x, follow the system whatever the linear term is.
	first := make([]float64, p.Dim())
	p.Objective().Gradient(first, s.start, 0)
	floats.Mul(first, system.Unit)
	slowest := slowestRate(system)
	grown := system.NewReplay(s.moves).Grow(s.ctx, 1, system.State(first), int(min(8/slowest, shrinkWork/4/system.StepCost())), 12)
	needed := min(grown.Rate/2, 2*brisk/float64(span(p)))
	if needed < slowest {
		needed = 0.9 * grown.Rate
	}
	if !(needed > 0) {
		return
	}
	s.activity = mode{state: grown.State}.direction(system)
	state := grown.State
	s.fails = func(moves []reference.Move) (bool, []float64, float64) {
		g := system.NewReplay(moves).Grow(s.ctx, 1, state, max(int(4/needed), 16*span(p)), 6)
		if g.Rate >= needed {
			state = g.State
		}
		return g.Rate >= needed, s.start, float64(g.Steps+8*len(moves)) * system.StepCost()
	}
}

// play returns a run of the moves from the present start, and the work of one pass.
func (s *shrinker) play(moves []reference.Move) (*adjoint.Run, float64) {
	run := adjoint.NewRun(s.w.Problem, s.w.Stepsizes, len(moves), reference.AnyOrder)
	run.SetMoves(moves)
	run.SetStart(s.start)
	run.Play()
	return run, float64(len(moves)) * adjoint.StepCost(s.w.Problem, reference.AnyOrder) / 4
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

// keepRising holds on to a quarter of the rise, and need not keep a large one.
func (s *shrinker) keepRising() {
	needed := min(adjoint.Rise{}.Value(s.measureActivity())/4, 0.01)
	if needed > 0 {
		s.fails = func(moves []reference.Move) (bool, []float64, float64) {
			run, work := s.play(moves)
			return adjoint.Rise{}.Value(run) >= needed, s.start, 3 * work
		}
	}
}

func (s *shrinker) keepCycling() {
	s.measureActivity()
	s.fails = func(moves []reference.Move) (bool, []float64, float64) {
		const passes = 200
		run, work := s.play(moves)
		o, played := lock(s.ctx, run, passes)
		return o.closed && len(o.moves) == len(moves), o.start, float64(played+4) * work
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
	p, schedule := s.w.Problem, record(s.w.Problem, moves, s.w.Schedule.Order)
	if s.w.Claim != proofs.Ascent && p.CheckRepeated(schedule) != nil || p.CheckSchedule(schedule, len(moves)) != nil {
		return false
	}
	s.moves, s.start, s.changed = moves, start, true
	return true
}

func (s *shrinker) spent() bool { return s.work <= 0 || s.ctx.Err() != nil }

// shorten tries the first rows alone, spending at most a third of what is left.
func (s *shrinker) shorten() {
	reserve, rows := s.work*2/3, len(s.moves)
	for length := 1; length < rows; length++ {
		divides := rows%length == 0
		if (divides || s.w.Claim == proofs.Ascent || rows <= 16) && s.work > reserve && s.try(s.moves[:length]) {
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
	for size := (len(items) + 7) / 8; size > 0 && !s.spent(); size /= 2 {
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
	var resters []int
	for i := range s.w.Problem.Agents() {
		if slices.ContainsFunc(s.moves, func(move reference.Move) bool { return move.Idle[i] }) {
			resters = append(resters, i)
		}
	}
	reserve := s.work * 2 / 3
	s.work -= reserve
	s.remove(resters, func(moves []reference.Move, i int) {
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
	stale, weight := staleLinks(s.moves), make([]float64, len(p.Links()))
	for _, k := range stale {
		link := p.Links()[k]
		for _, move := range s.moves {
			weight[k] += float64(move.Ages[k])
		}
		weight[k] *= p.Lipschitz().At(link.Reader, link.Source) * active(link.Reader) * active(link.Source)
	}
	slices.SortStableFunc(stale, func(a, b int) int { return cmp.Compare(weight[a], weight[b]) })
	s.remove(stale, func(moves []reference.Move, k int) {
		for _, move := range moves {
			move.Ages[k] = 0
		}
	})
}

// freshenReads tidies single reads, in a schedule small enough to be read in full.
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
	if len(reads) <= 100 {
		s.remove(reads, func(moves []reference.Move, read int) { moves[read/links].Ages[read%links] = 0 })
	}
}
