package guess

import (
	"cmp"
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A mode on up to fewCells cells takes under a second, so it goes before the weaker proofs.
const fewCells = 800

var errNotExcited = fmt.Errorf("the run grows in float64, but %w; the growth may be transient, or come from rounding", hint.ErrNotExcited)

// A sighting is what a float64 replay shows of a run that is said to diverge.
type sighting struct {
	trend
	// far is an iterate that has grown, on boxes with open sides.
	far []float64
	// unseen says why no growth was seen, if none was.
	unseen error
	// peak is the time after which the steps fade, or 0. It is known once followed is set.
	peak     int
	followed bool
}

// watch replays the listed run, once.
func (g *Guesser) watch() *sighting {
	if g.seen != nil {
		return g.seen
	}
	g.seen = &sighting{unseen: g.layOut(reference.MaxDelay)}
	switch {
	case g.seen.unseen != nil:
	case g.run.Problem.Constrained():
		g.seen.far, g.seen.unseen = escape(g.meter, g.run, g.plan.Period)
		g.seen.Rate = 1 // the proof in a cone has a rate of its own
	default:
		g.seen.trend, g.seen.unseen = growthOf(g.meter, g.plan, g.run.Start, g.patience())
	}
	return g.seen
}

// mayOnlyGrow reports whether growth alone is worth proving. On fewer variables,
// restarts prove whatever truly diverges by the paper's update. With l1 or sets, growth has no proof.
func (g *Guesser) mayOnlyGrow() bool {
	p := g.run.Problem
	return (p.Dim() > hint.MaxRestarted || !g.rule.Plain()) && p.L1() == nil && !p.Constrained()
}

// patience is the work spent on exposing a transient. It is greater where growth alone may be all that is proved.
func (g *Guesser) patience() float64 {
	if len(g.start) <= hint.MaxRestarted {
		return 1e6
	}
	return 1e8
}

// peak follows a growing run further, once, and returns the time after which it fades, or 0.
func (g *Guesser) peak() int {
	seen := g.watch()
	if !seen.followed && seen.unseen == nil && g.mayOnlyGrow() {
		left := g.patience() - float64(seen.Steps)*g.plan.StepCost()
		seen.peak = fades(g.meter, g.plan, seen.trend, left)
	}
	seen.followed = true
	return seen.peak
}

// Observe returns the factor by which the listed run's steps grow at each step in float64.
// That is 0 if they were not seen to grow, or if they fade after a peak, whose time it returns.
func (g *Guesser) Observe() (rate float64, peak int) {
	if g.watch().unseen != nil || g.peak() > 0 {
		return 0, g.peak()
	}
	return g.seen.Rate, 0
}

// A divergence is the search for a proof that an unconstrained run is unbounded.
type divergence struct {
	*Guesser
	check Check
	// linear is the plan that the proofs follow, which leaves out r if there is an l1 term.
	linear *replay.Plan
	cells  []int
	// missed is set once an unstable mode is proved that the listed start may not excite.
	missed bool
}

// Divergence looks for a proof that some iterates are unbounded, or failing that, that the listed ones grow.
func (g *Guesser) Divergence(check Check) error {
	if g.run.Problem.Constrained() {
		return g.inCone(check)
	}
	seen := g.watch()
	if seen.Change == nil {
		return seen.unseen
	}
	d := &divergence{Guesser: g, check: check, linear: g.plan, cells: g.plan.LiveCells()}
	if g.run.Problem.L1() != nil {
		d.linear = g.plan.Homogeneous()
	}
	proved, err := d.unbounded()
	switch {
	case proved:
		return nil
	case seen.unseen != nil:
		return seen.unseen
	case g.mayOnlyGrow() && (err == nil || errors.Is(err, work.ErrTooCostly)):
		return d.growth()
	}
	return cmp.Or(err, errNotExcited)
}

// unbounded tries each proof in turn: the cheap ones first, and among those the ones about the listed run.
func (d *divergence) unbounded() (bool, error) {
	few, many := len(d.cells) <= fewCells, len(d.cells) <= hint.MaxCells
	grows := d.seen.unseen == nil
	var tooCostly error
	for _, method := range []struct {
		applies bool
		share   float64 // of the work limit, for the guess and again for its check
		attempt func(meter *work.Meter, limit float64) (bool, error)
	}{
		{applies: few, share: 0.25, attempt: d.byMode}, // it also proves growth too slow to see
		{applies: grows && canRestart(d.plan), share: 1, attempt: d.byRestarts},
		{applies: grows, share: 0.5, attempt: d.byStretch},
		{applies: grows, share: 0.1, attempt: d.byFreshReads},
		{applies: grows && unbounded.Steerable(d.plan, d.schedule.Order), share: 0.3, attempt: d.byTable},
		{applies: grows, share: 0.1, attempt: d.byUniformAges},
		{applies: grows && many && !few, share: 0.8, attempt: d.byMode},
	} {
		if !method.applies {
			continue
		}
		limit := method.share * work.Limit
		proved, err := method.attempt(d.meter.Within(limit), limit)
		if errors.Is(err, work.ErrTooCostly) {
			tooCostly = err
		} else if proved || err != nil {
			return proved, err
		}
	}
	return false, tooCostly
}

// offerUnlisted offers a proof about another run than the listed one, which then only shows
// the failure. So where the listed growth may come from rounding, it must be proved first.
func (d *divergence) offerUnlisted(h Hint, limit float64) (bool, error) {
	if d.missed && d.run.Problem.L1() == nil {
		if err := d.growth(); err != nil {
			return false, err
		}
		d.missed = false
	}
	return d.check.holds(d.meter, h, limit)
}

// byStretch offers the first rows, for as long as only the agents of the very first update.
func (d *divergence) byStretch(meter *work.Meter, limit float64) (bool, error) {
	if d.run.Problem.Spec().Gaps != nil || d.peak() > 0 {
		return false, nil
	}
	first, later := make([]bool, len(d.start)), make([]bool, len(d.start))
	d.plan.MarkResting(first, 0)
	for steps := 1; steps < d.plan.Period; steps++ {
		if err := meter.Spend(float64(2 * len(later))); err != nil {
			return false, err
		}
		d.plan.MarkResting(later, steps)
		for k, rests := range later {
			if first[k] && !rests {
				return d.offerUnlisted(Hint{Stretch: steps}, limit)
			}
		}
	}
	return false, nil
}

func (d *divergence) byFreshReads(meter *work.Meter, limit float64) (bool, error) {
	if p := d.run.Problem; p.Threads() < p.Agents() || !d.rule.Plain() || d.peak() > 0 {
		return false, nil
	}
	direction, err := steepDirection(meter, d.linear, d.seen.Change, 2)
	if direction == nil {
		return false, err
	}
	return d.offerUnlisted(Hint{Fresh: &Fresh{Direction: direction}}, limit)
}

// byUniformAges tries the greatest age that all reads may share.
func (d *divergence) byUniformAges(meter *work.Meter, limit float64) (bool, error) {
	least, age, momentum := unbounded.UniformAges(d.linear)
	if least > age || d.peak() > 0 {
		return false, nil
	}
	threshold, tangent := uniformThreshold(age, momentum)
	direction, err := steepDirection(meter, d.linear, d.seen.Change, threshold)
	if direction == nil {
		return false, err
	}
	return d.offerUnlisted(Hint{Uniform: &unbounded.Uniform{Direction: direction, Age: age, Tangent: tangent}}, limit)
}

func (d *divergence) byTable(meter *work.Meter, limit float64) (bool, error) {
	if d.peak() > 0 {
		return false, nil
	}
	table, err := findTable(meter, d.linear, d.seen.trend, func(table *unbounded.Table) (bool, error) {
		return d.offerUnlisted(Hint{Table: table}, limit)
	})
	return table != nil && err == nil, err
}

// byMode polishes a mode by Newton's method. That costs as much as the check, so
// a large mode that is accurate already is first offered as it is.
func (d *divergence) byMode(meter *work.Meter, limit float64) (bool, error) {
	const cheapCells = 64
	period, err := unbounded.NewPeriod(meter, d.linear, d.cells)
	if err != nil {
		return false, err
	}
	mode, accurate, err := findMode(meter, d.linear, period, d.seen.trend, 1)
	if mode == nil || !mode.Fits(len(d.cells)) {
		return false, err
	}
	if accurate && len(d.cells) > cheapCells {
		if proved, err := d.check.holds(meter, Hint{Mode: mode}, limit); proved || err != nil {
			return proved, err
		}
	}
	err = refine(meter, period, mode)
	if err == nil {
		err = d.check(Hint{Mode: mode}, limit)
	}
	if isStop(meter, err) {
		return false, err
	}
	d.missed = d.missed || errors.Is(err, hint.ErrNotExcited)
	return err == nil, nil
}

// byRestarts tries longer and longer stretches between restarts.
func (d *divergence) byRestarts(meter *work.Meter, limit float64) (bool, error) {
	stretches := newStretches(d.linear)
	longest := max(2*d.seen.Steps, 4*d.plan.Period)
	steps, err := stretches.next(meter, d.plan.Period, longest)
	for attempt := 0; steps > 0; attempt++ {
		proved, err := d.check.holds(meter, Hint{Unroll: steps}, limit)
		if attempt > 0 && errors.Is(err, work.ErrTooCostly) {
			return false, nil
		}
		if proved || err != nil {
			return proved, err
		}
		limit = work.Limit / 20 // a failed proof is tried again, but not for long
		steps, err = stretches.next(meter, 2*steps, longest)
		if err != nil {
			return false, err
		}
	}
	return false, err
}
