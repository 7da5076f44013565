package adversary

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

const (
	// shrinkWork is the budget for shrinking one witness.
	shrinkWork = 2e9
	// No early cut may spend more than one in phasesPerBudget of the work that is left.
	phasesPerBudget = 3
	// A schedule with this few rows, or stale reads, can be read in full, so each is worth a trial.
	fewRows  = 16
	fewReads = 100
	// firstGroups is how many groups the items are tried in, once no long run of them can go.
	firstGroups = 8
)

// Shrink returns a witness of the same claim and stepsizes with a period as
// short, and stale links as few, as it can find, or else w itself. The witness
// that it returns has been verified, and proves no less than w; the error is why w is not valid,
// or names a feature of its problem that shrinking does not support.
func Shrink(ctx context.Context, w *proofs.Witness) (*proofs.Witness, *proofs.Finding, error) {
	if w == nil {
		return nil, nil, errors.New("the witness is missing")
	}
	finding, err := w.Verify(ctx)
	if err != nil {
		return nil, nil, err
	}
	if w.Claim == proofs.Slow { // what shrinking keeps is a failure, and this is none
		return w, finding, nil
	}
	if err := canShrink(w.Problem); err != nil {
		return nil, nil, err
	}
	w, finding = shrink(ctx, w, finding)
	return w, finding, nil
}

// canShrink refuses, by name, the features that shrinking does not allow for. It makes reads as fresh as they may be, and drops rests.
func canShrink(p *reference.Problem) error {
	const supported = feature.Network | feature.Proximal | feature.Losses | feature.Momentum | feature.Jitter
	return cmp.Or(supported.Check("shrinking", p.Features()), adjoint.Supports(p), stationary.Supports(p))
}

// isMostlyTurn reports whether a witness is as plain as shrinking could make it: it must list a long
// turn of all the agents, and reads stale on no more links than a few that keep the threads have.
func isMostlyTurn(w *proofs.Witness) bool {
	p := w.Problem
	return w.Claim != proofs.Ascent && schedules.Turn(p) > fewRows && len(w.Schedule.Links) <= p.Threads()*p.Threads()
}

// A shrinker simplifies moves for as long as they pass a floating-point test.
type shrinker struct {
	ctx context.Context
	w   *proofs.Witness
	// margin holds that test.
	margin *margin
	// moves and start are the simplest run so far, and changed says that they are not w's.
	moves   []reference.Move
	start   []float64
	changed bool
	// work is what is left of the budget.
	work float64
}

// shrink returns a smaller witness than the valid w, of which as much is proved, or else w.
// Its problem must pass canShrink.
func shrink(ctx context.Context, w *proofs.Witness, proved *proofs.Finding) (*proofs.Witness, *proofs.Finding) {
	rows := len(w.Schedule.Ages)
	tooLarge := rows*len(w.Problem.Links()) > schedules.MostAges // each trial copies every age
	if tooLarge || ctx.Err() != nil {
		return w, proved
	}
	moves := schedules.First(w.Problem, w.Schedule, rows)
	margin := newMargin(ctx, w, moves)
	if margin == nil {
		return w, proved
	}
	s := &shrinker{ctx: ctx, w: w, margin: margin, moves: moves, start: w.Start, work: shrinkWork}
	s.shorten()
	s.dropRests()
	s.freshenLinks()
	s.shorten()
	s.freshenReads()
	if s.changed && margin.launch != nil {
		s.start, s.moves = margin.launch(s.moves, s.start)
	}
	if !s.changed || s.start == nil {
		return w, proved
	}
	smaller := &proofs.Witness{
		Claim:     w.Claim,
		Problem:   w.Problem,
		Stepsizes: w.Stepsizes,
		Start:     s.start,
		Schedule:  reference.RecordMoves(w.Problem, s.moves, w.Schedule.Order),
	}
	finding := verifyAsStrong(ctx, smaller, proved)
	if finding == nil {
		return w, proved
	}
	return smaller, finding
}

// verifyAsStrong verifies w and stores its hints. It returns nil unless as much
// is proved of w as the given finding has.
func verifyAsStrong(ctx context.Context, w *proofs.Witness, proved *proofs.Finding) *proofs.Finding {
	finding, err := w.Verify(ctx)
	if err != nil {
		return nil
	}
	breaksLess := proved.BreaksConvergence() && !finding.BreaksConvergence()
	losesListedRun := proved.ListedRun && !finding.ListedRun
	if breaksLess || losesListedRun {
		return nil
	}
	w.Proof = finding.Proof
	return finding
}

// try adopts the moves if they still fail and are admissible, and reports whether it did.
func (s *shrinker) try(moves []reference.Move) (adopted bool) {
	if s.spent() {
		return false
	}
	outcome := s.margin.test(moves, s.start)
	s.work -= outcome.work
	if !outcome.fails || !s.admissible(moves) {
		return false
	}
	s.moves = moves
	s.start = outcome.start
	s.changed = true
	return true
}

func (s *shrinker) admissible(moves []reference.Move) bool {
	p := s.w.Problem
	schedule := reference.RecordMoves(p, moves, s.w.Schedule.Order)
	repeats := s.w.Claim != proofs.Ascent
	if repeats && p.CheckRepeated(schedule) != nil {
		return false
	}
	return p.CheckSchedule(schedule, len(moves)) == nil
}

func (s *shrinker) spent() bool {
	return s.work <= 0 || s.ctx.Err() != nil
}

// reserve is the work that an early cut must leave for later ones.
func (s *shrinker) reserve() float64 {
	return s.work * (phasesPerBudget - 1) / phasesPerBudget
}

// shorten tries the first rows alone. A long period is cut only to a length that divides it.
func (s *shrinker) shorten() {
	reserve, rows := s.reserve(), len(s.moves)
	anyLength := s.w.Claim == proofs.Ascent || rows <= fewRows
	for length := 1; length < rows && s.work > reserve; length++ {
		if !anyLength && rows%length != 0 {
			continue
		}
		adopted := s.try(s.moves[:length])
		if adopted {
			return
		}
	}
}

// remove takes away as many of the items as it can, as delta debugging does: a long run of the
// least important first, and then ever smaller groups. The function erase takes one out of the moves.
func (s *shrinker) remove(items []int, erase func(moves []reference.Move, item int)) {
	tryWithout := func(group []int) (adopted bool) {
		if s.spent() {
			return false
		}
		moves := adjoint.CloneMoves(s.moves)
		for _, item := range group {
			erase(moves, item)
		}
		return s.try(moves)
	}
	for size := len(items); size > 0 && len(items) > 0; size /= 2 {
		adopted := size <= len(items) && tryWithout(items[:size])
		if adopted {
			items = items[size:]
		}
	}
	for size := (len(items) + firstGroups - 1) / firstGroups; size > 0 && !s.spent(); size /= 2 {
		for from := 0; from < len(items); {
			to := min(from+size, len(items))
			adopted := tryWithout(items[from:to])
			if adopted {
				items = slices.Delete(items, from, to)
			} else {
				from = to
			}
		}
	}
}

// dropRests lets agents work all the time. Under a thread limit the rests are forced, but the
// stretch in which a few agents keep the threads may be cut short.
func (s *shrinker) dropRests() {
	p := s.w.Problem
	if schedules.LimitsThreads(p) {
		for cut := len(s.moves) / 2; cut > 0; cut /= 2 {
			s.try(s.moves[min(cut, len(s.moves)-1):])
		}
		return
	}
	rests := reference.RecordMoves(p, s.moves, reference.AnyOrder).Idle
	reserve := s.reserve()
	s.work -= reserve
	s.remove(distinct(slices.Concat(rests...)), func(moves []reference.Move, agent int) {
		for _, move := range moves {
			move.Idle[agent] = false
		}
	})
	s.work += reserve
}

// freshenLinks makes whole links fresh, from the one that carries least of the failure.
func (s *shrinker) freshenLinks() {
	p := s.w.Problem
	activity := func(agent int) float64 {
		from, to := p.Block(agent)
		return floats.Norm(s.margin.activity[from:to], 2)
	}
	stale := staleLinks(p, reference.RecordMoves(p, s.moves, reference.AnyOrder))
	lists.SortBy(stale, func(link staleLink) float64 {
		return link.weight * activity(link.Reader) * activity(link.Source)
	})
	places := make([]int, len(stale))
	for k, link := range stale {
		places[k] = link.index
	}
	least := schedules.Freshest(p)
	s.remove(places, func(moves []reference.Move, link int) {
		for _, move := range moves {
			move.Ages[link] = least[link]
		}
	})
}

// freshenReads makes single reads fresh, if few are stale.
func (s *shrinker) freshenReads() {
	least := schedules.Freshest(s.w.Problem)
	links := len(least)
	var reads []int // each is its row times links, plus its link
	for t, move := range s.moves {
		for k, age := range move.Ages {
			if age > least[k] {
				reads = append(reads, t*links+k)
			}
		}
	}
	if len(reads) > fewReads {
		return
	}
	s.remove(reads, func(moves []reference.Move, read int) {
		moves[read/links].Ages[read%links] = least[read%links]
	})
}
