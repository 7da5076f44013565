package bracket

import (
	"cmp"
	"context"
	"fmt"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A Tolerance is how much of a quantity some stepsizes can bear.
type Tolerance struct {
	Safe   SafeValue
	Broken BrokenValue

	// Always says that Safe's certificate holds for every value.
	Always bool

	// Least is the least value that has a schedule, and Tried is the greatest that was attacked, or -1.
	Least, Tried int

	// Stopped says that the context ended early. What was proved by then is kept.
	Stopped bool
}

// A SafeValue is the most of a quantity that was proved safe, if it has a certificate.
type SafeValue struct {
	// Value is the one in the certificate's problem. It is -1 where that is no one number:
	// in a certificate for every delay, or for every gap.
	Value int
	// CoversLess says that the certificate holds for every lower value too.
	CoversLess bool
	certify.Result
}

// A BrokenValue is the least of a quantity that was proved broken, if it has a witness.
type BrokenValue struct {
	Value int
	// CoversMore says that the witness holds for every higher value too.
	CoversMore bool
	adversary.Result
}

const (
	// The search for a first witness ends at reach times the least value that is not proved safe, or at
	// leastReach if that is more. It costs more as the value grows.
	reach, leastReach = 16, 64
	// probeEffort is the share of a whole search that each value gets. There are several
	// values, and each starts from the witness of the last.
	probeEffort = 0.25
)

// A pace says how one end closes in on its value.
type pace struct {
	// The end is not moved by less than its value over fineness, since a search is no surer than that.
	fineness int
	// Each value that is tried lies one of so many parts of the open range below its top.
	parts int
}

var (
	safePace = pace{fineness: 100, parts: 2}
	// A search that finds nothing costs most, and a warm start works best nearby, so this end takes shorter steps.
	brokenPace = pace{fineness: 20, parts: 3}
)

// Over holds the stepsizes, and finds the most of a quantity that is proved safe and the least
// that is proved broken. Each end doubles its value and then closes in. Options.Direction,
// SkipDescent, SkipSimulations and Previous do not apply. An error means bad input. As in
// [Find], agents that are drawn at random have no broken end.
//
// More of a quantity usually allows more schedules, so that a certificate covers less and a
// witness covers more. The result says whether they do: a delay under a fixed jitter does not,
// and nor do threads that are drawn at random.
func Over(ctx context.Context, p *reference.Problem, stepsizes []float64, question Question, options Options) (Tolerance, error) {
	f, err := newFamily(p, question)
	if err != nil {
		return Tolerance{}, err
	}
	if option, err := (search.Settings{Effort: options.Effort}).Check(); err != nil {
		return Tolerance{}, &adversary.OptionError{Option: option, Err: err}
	}
	s := &overSearch{family: f, ctx: ctx, stepsizes: stepsizes, options: options, found: Tolerance{Least: f.least, Tried: -1}}
	if err := s.proveAlways(); err != nil {
		return Tolerance{}, err
	}
	if !s.found.Always {
		if err := s.bracket(); err != nil {
			return Tolerance{}, err
		}
	}
	s.found.Stopped = !s.found.Always && ctx.Err() != nil
	return s.found, nil
}

// An overSearch holds what has been proved of one family so far.
type overSearch struct {
	family
	ctx       context.Context
	stepsizes []float64
	options   Options
	found     Tolerance
	done      float64
}

// proveAlways looks for one certificate that holds for every value.
func (s *overSearch) proveAlways() error {
	var p *reference.Problem
	var kind proofs.Kind
	var err error
	value := -1
	switch {
	case s.Quantity == Delay: // this kind's guarantee is for any bounded delays between agents
		p, kind = s.p, proofs.Contraction
	case s.Quantity == Gap:
		p, err = s.withAnyGap()
	case s.Quantity == Threads && !s.drawn():
		value = s.greatest
		p, err = s.at(value)
	}
	if p == nil {
		return err
	}
	result, err := s.prove(p, kind)
	if s.proves(result) {
		s.found.Always = true
		s.found.Safe = SafeValue{Value: value, CoversLess: true, Result: result}
	}
	return err
}

// bracket raises the safe end, and then lowers the broken end towards it.
func (s *overSearch) bracket() error {
	unproved := func(value int) (bool, error) {
		safe, err := s.trySafe(value)
		return !safe, err
	}
	if err := s.findChange(s.least, s.least, s.greatest, safePace, unproved); err != nil {
		return err
	}
	lowest := s.least
	if safe := &s.found.Safe; safe.Certificate != nil {
		safe.CoversLess = s.nested(s.least, safe.Value)
		lowest = safe.Value + 1
	}
	if lowest > s.greatest && s.Quantity != Threads {
		s.found.Safe.Notes = []string{fmt.Sprintf("No value above %d was tried.", s.greatest)}
	}
	if s.drawn() || lowest > s.greatest {
		return nil
	}
	// Witnesses are easier to find well past the threshold, and then to follow down.
	first := min(2*lowest, s.greatest)
	highest := min(max(reach*lowest, leastReach), s.greatest)
	if err := s.findChange(lowest, first, highest, brokenPace, s.tryBroken); err != nil {
		return err
	}
	if broken := &s.found.Broken; broken.Witness != nil {
		top := reference.MaxDelay
		if s.Quantity == Threads {
			top = s.greatest
		}
		broken.CoversMore = s.nested(broken.Value, top)
		if broken.Value == lowest { // the ends have met, so no certificate fell short
			s.found.Safe.Notes = nil
		}
	}
	return nil
}

// findChange closes in on the least value, from lowest to highest, that is past some change. It
// doubles the first value until that is past, and then narrows the range. Only its calls of past have any effect.
func (s *overSearch) findChange(lowest, first, highest int, pace pace, past func(value int) (bool, error)) error {
	before, after := lowest-1, highest+1
	for value := first; after-before > max(1, before/pace.fineness) || after > highest && before < highest; {
		isPast, err := past(value)
		if err != nil || s.ctx.Err() != nil {
			return err
		}
		s.report()
		if isPast {
			after = value
		} else {
			before = value
		}
		value = after - max(1, (after-before)/pace.parts)
		if after > highest {
			value = min(max(2*before, 1), highest)
		}
	}
	return nil
}

// trySafe reports whether a value is proved safe, and then makes it the safe end.
func (s *overSearch) trySafe(value int) (bool, error) {
	p, err := s.at(value)
	if err != nil {
		return false, err
	}
	result, err := s.prove(p, "")
	if s.proves(result) {
		s.found.Safe = SafeValue{Value: value, Result: result}
		return true, nil
	}
	if known := s.found.Safe.Certificate; known == nil || known.Kind == proofs.LocalRule {
		s.found.Safe.Notes = notesAt(value, result.Notes) // they say why nothing stronger was proved
	}
	return false, err
}

// notesAt says which value some notes are about.
func notesAt(value int, notes []string) []string {
	var placed []string
	for _, note := range notes {
		placed = append(placed, fmt.Sprintf("At %d: %s", value, note))
	}
	return placed
}

func (s *overSearch) prove(p *reference.Problem, kind proofs.Kind) (certify.Result, error) {
	options := certify.Options{Seed: s.options.Seed, Effort: s.options.Effort, SkipDescent: !s.Descent, Kind: kind}
	return certify.Prove(s.ctx, p, s.stepsizes, options)
}

// proves reports whether a result has a certificate of the property in question.
func (s *overSearch) proves(result certify.Result) bool {
	return result.Certificate != nil && (result.Guarantee.Descent || !s.Descent)
}

// breaks reports whether a result has a witness against the property in question.
func (s *overSearch) breaks(result adversary.Result) bool {
	return result.Finding.BreaksConvergence() || s.Descent && result.Finding.BreaksDescent()
}

// tryBroken reports whether a value is proved broken, and then makes it the broken end.
func (s *overSearch) tryBroken(value int) (bool, error) {
	p, err := s.at(value)
	if err != nil {
		return false, err
	}
	result, err := s.attack(p)
	if s.ctx.Err() == nil {
		s.found.Tried = max(s.found.Tried, value)
	}
	if s.breaks(result) {
		s.found.Broken = BrokenValue{Value: value, Result: result}
		return true, nil
	}
	if s.found.Broken.Witness == nil {
		s.found.Broken.Notes = result.Notes
	}
	return false, err
}

// attack tries the best witness so far, which may not need all of its value, and then searches from it.
func (s *overSearch) attack(p *reference.Problem) (adversary.Result, error) {
	known := s.found.Broken.Witness
	if known != nil {
		if carried := carryWitness(s.ctx, known, p); s.breaks(carried) {
			return carried, nil
		}
	}
	options := adversary.Options{
		Seed: s.options.Seed, Order: s.options.Order, KeepStart: s.options.KeepStart,
		Effort: probeEffort * cmp.Or(s.options.Effort, 1), SkipDescent: true, WarmStart: known,
	}
	result, err := adversary.Search(s.ctx, p, s.stepsizes, options)
	if err != nil || !s.Descent || s.breaks(result) {
		return result, err
	}
	options.Claim = proofs.Ascent
	return adversary.Search(s.ctx, p, s.stepsizes, options)
}

// report tells of the ends so far. The number of values is not known beforehand, so each takes a share of what is left.
func (s *overSearch) report() {
	const share = 0.12
	s.done += share * (1 - s.done)
	if s.options.Progress == nil {
		return
	}
	progress := Progress{Done: s.done}
	if s.found.Safe.Certificate != nil {
		progress.Safe = float64(s.found.Safe.Value)
	}
	if s.found.Broken.Witness != nil {
		progress.Broken = float64(s.found.Broken.Value)
	}
	s.options.Progress(progress)
}
