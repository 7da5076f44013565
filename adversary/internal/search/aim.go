package search

import "gonum.org/v1/gonum/floats"

// An Aim is what a search is for. Each kind of failure has a [Method] for each aim, and
// the code that those methods share learns of the aim only through this interface.
type Aim interface {
	// Stepsizes returns, as a new slice, the stepsizes that a gain stands for.
	Stepsizes(gain float64) []float64

	// Floor is the gain below which there is no need to look.
	Floor() float64

	// Met reports whether the results against a property leave nothing to look for.
	Met(results *Results, property Property) bool

	// Closes reports whether a witness at a gain would meet the aim.
	Closes(gain float64, property Property) bool

	// HearOpposite learns what has been proved safe, if someone is proving that. It may
	// wait for them, so a search calls it once it has its first answer.
	HearOpposite()
}

// GivenStepsizes is the aim of breaking the stepsizes that it holds, which are gain 1. Any
// witness meets it.
type GivenStepsizes []float64

// Stepsizes implements [Aim].
func (g GivenStepsizes) Stepsizes(gain float64) []float64 {
	return floats.ScaleTo(make([]float64, len(g)), gain, g)
}

// Floor implements [Aim].
func (GivenStepsizes) Floor() float64 { return 1 }

// Met implements [Aim].
func (GivenStepsizes) Met(results *Results, property Property) bool {
	return results.Against(property).Witness != nil || results.unprovable
}

// Closes implements [Aim].
func (GivenStepsizes) Closes(gain float64, _ Property) bool { return gain == 1 }

// HearOpposite implements [Aim]. No certificate would change the search.
func (GivenStepsizes) HearOpposite() {}

// closed is a ratio of broken to safe that the four digits of each leave little room to better.
const closed = 1.003

// LeastScale is the aim of finding the least gain along a ray that fails. It is met when a
// witness all but touches a gain that is known to be safe.
type LeastScale struct {
	*Ray
	// safe holds the gain up to which each property is known to hold.
	safe [properties]float64
	// opposite is nil once it has been heard.
	opposite func() (convergence, descent float64)
}

// NewLeastScale returns the aim for a ray. The function opposite, if not nil, returns the
// scales that are proved safe, or zero. It is called at most once.
func NewLeastScale(ray *Ray, opposite func() (convergence, descent float64)) *LeastScale {
	return &LeastScale{
		Ray:      ray,
		safe:     [properties]float64{Convergence: ray.bound, Descent: ray.bound},
		opposite: opposite,
	}
}

// Floor implements [Aim]. Theorem 1 covers every lower gain.
func (l *LeastScale) Floor() float64 { return l.bound }

// Met implements [Aim].
func (l *LeastScale) Met(results *Results, property Property) bool {
	return l.Closes(results.Against(property).Broken, property)
}

// Closes implements [Aim].
func (l *LeastScale) Closes(gain float64, property Property) bool {
	return gain <= closed*l.safe[property]
}

// HearOpposite implements [Aim].
func (l *LeastScale) HearOpposite() {
	if l.opposite == nil {
		return
	}
	convergence, descent := l.opposite()
	l.opposite = nil
	l.safe[Convergence] = max(l.bound, convergence/l.unit)
	l.safe[Descent] = max(l.bound, descent/l.unit)
}
