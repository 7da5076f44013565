package search

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference/feature"
)

// A Property is what a witness breaks.
type Property int

// The properties.
const (
	Convergence Property = iota
	Descent
	properties // their number
)

// BrokenBy returns the property that a claim is meant to break. A divergence or a cycle
// breaks descent as well.
func BrokenBy(claim proofs.Claim) Property {
	if claim == proofs.Ascent {
		return Descent
	}
	return Convergence
}

// An Incumbent is the best that has been found against one property.
type Incumbent struct {
	// Witness was accepted by the checker, which said Finding of it. Broken is its gain,
	// or +Inf if there is none.
	Witness *proofs.Witness
	Finding *proofs.Finding
	Broken  float64

	// Evidence fails in float64, but was not proved to. Suspect is its gain, or +Inf if
	// there is none. Unproved says how it fails, and why that was not proved.
	Evidence *proofs.Witness
	Suspect  float64
	Unproved string
}

// Results are all that a search has found so far.
type Results struct {
	// Unstable is a schedule that drives runs away from a stationary point, or nil. The
	// search for an ascent takes it as a warm start.
	Unstable *Candidate

	// OnProof, if not nil, is called whenever a better witness has been kept.
	OnProof func()

	incumbents [properties]Incumbent
	notes      []string
	// unprovable says that the checker has no arithmetic for this problem, or no room.
	unprovable bool
}

func newResults() *Results {
	r := &Results{}
	for property := range properties {
		r.incumbents[property] = Incumbent{Broken: math.Inf(1), Suspect: math.Inf(1)}
	}
	return r
}

// Against returns the incumbent of a property.
func (r *Results) Against(property Property) *Incumbent {
	return &r.incumbents[property]
}

// Note tells the user, once, of something that was skipped or could not be decided.
func (r *Results) Note(text string) {
	if !slices.Contains(r.notes, text) {
		r.notes = append(r.notes, text)
	}
}

// Skip notes that a part of the search was left out, if err is its refusal of a feature.
func (r *Results) Skip(err error) {
	if errors.Is(err, feature.ErrUnsupported) {
		r.Note(fmt.Sprintf("Part of the search was left out, since %v.", err))
	}
}

// Notes returns a copy of the notes.
func (r *Results) Notes() []string {
	return slices.Clone(r.notes)
}

// Past manyVariables, a proof that stops at growth does so for the problem's size, and
// another schedule would only cost as much again.
const manyVariables = 500

var errOnlyGrowth = errors.New("its growth was proved, which breaks descent, but not that the iterates are unbounded")

// addWitness keeps an accepted witness against each property that it breaks at a lower gain
// than before. Its result is that of [Search.Offer].
func (r *Results) addWitness(w *proofs.Witness, gain float64, finding *proofs.Finding) (settled bool) {
	breaks := [properties]bool{Convergence: finding.BreaksConvergence(), Descent: finding.BreaksDescent()}
	kept := false
	for property := range properties {
		best := r.Against(property)
		if breaks[property] && gain < best.Broken {
			best.Witness, best.Finding, best.Broken = w, finding, gain
			kept = true
		}
	}
	if kept && r.OnProof != nil {
		r.OnProof()
	}
	if breaks[BrokenBy(w.Claim)] {
		return true
	}
	r.addEvidence(w, gain, errOnlyGrowth)
	tooLarge := w.Problem.Dim() > manyVariables
	if tooLarge {
		r.unprovable = true
	}
	return tooLarge
}

// addRefusal keeps as evidence a run that the checker lacked the means to judge. Its result
// is that of [Search.Offer].
func (r *Results) addRefusal(w *proofs.Witness, gain float64, reason error) (settled bool) {
	unsupported := errors.Is(reason, proofs.ErrUnsupported)
	if unsupported || errors.Is(reason, proofs.ErrTooCostly) {
		r.addEvidence(w, gain, reason)
	}
	usersOwn := w.Problem.BuiltIn() != nil
	if unsupported && usersOwn {
		r.unprovable = true
	}
	return unsupported
}

var symptoms = map[proofs.Claim]string{
	proofs.Divergence: "diverges",
	proofs.Cycle:      "keeps moving",
	proofs.Ascent:     "ends above its start",
}

func (r *Results) addEvidence(w *proofs.Witness, gain float64, reason error) {
	best := r.Against(BrokenBy(w.Claim))
	if gain >= best.Suspect {
		return
	}
	best.Evidence = &proofs.Witness{
		Claim:     proofs.Unproved,
		Problem:   w.Problem,
		Stepsizes: w.Stepsizes,
		Start:     w.Start,
		Schedule:  w.Schedule,
	}
	best.Suspect = gain
	best.Unproved = fmt.Sprintf("A run %s in float64. That is numerical evidence only: %v.", symptoms[w.Claim], reason)
}
