package properties

import (
	"fmt"
)

// A finite form is what a limit demands of every stretch of a run, however slow the run is.
const (
	// tracedSteps is how much of the end of a run is held to a finite form.
	tracedSteps = 512
	// decisive is how many times its allowance for rounding a finite form must ask for, to count as
	// a pass. A run that stalled or cycled there would then have failed with room to spare.
	decisive = 10
)

// paysForSteps is the finite form of Theorem 1.
func (pc *pace) paysForSteps(p *path) {
	inequality := claim{pc.place, fmt.Sprintf("for the steps to go to zero, V must fall by Σ_i C_i ‖s^[i]‖² over each %d steps", pc.window)}
	last := pc.falls(p, inequality, func(tr *trace[ball], t int) (demand ball) {
		for k := t - pc.window; k < t; k++ {
			demand = demand.Add(tr.promised(k))
		}
		return demand
	})
	if !clearOfRounding(last.demand.Widen(last.before.Radius + last.after.Radius)) {
		roundingHides("the fall of V")
	}
}

// clearOfRounding reports whether a quantity that a finite form rests on is decisive.
func clearOfRounding(quantity ball) bool { return quantity.Mid > decisive*quantity.Radius }

func roundingHides(what string) {
	giveUp("the run is too slow to show its limit, and rounding hides %s", what)
}

// A fall is what was asked of V in one window.
type fall struct{ before, demand, after ball }

// falls checks that V falls by the demand for the window that ends at t, in each of a path's last windows. It returns the very last.
func (pc *pace) falls(p *path, inequality claim, demand func(tr *trace[ball], t int) ball) fall {
	from := max(0, p.steps()-max(tracedSteps, 4*pc.window))
	tr := p.trace(from)
	if from > 0 {
		from += pc.window // V looks back
	}
	f := fall{after: tr.lyapunov(from)}
	for t := from + pc.window; t <= p.steps(); t += pc.window {
		f = fall{f.after, demand(tr, t), tr.lyapunov(t)}
		atMost(inequality, t, none, f.demand, f.before.Sub(f.after))
	}
	return f
}
