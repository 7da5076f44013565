package guess

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/periodic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/shadow"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// briefWork is the most that an exact proof may cost before enclosures are tried.
const briefWork = 2e8

// An orbit is a float64 replay that comes back to its start.
type orbit struct {
	steps int
	width float64 // the furthest that any variable gets from the start
	// tolerance is how far from the listed start a periodic point may be.
	tolerance exact.Number
}

// Cycle looks for a periodic point near the listed start. Exact arithmetic can
// follow a cycle along a kink, but its numbers lengthen, so for a long lap it comes last.
func (g *Guesser) Cycle(check Check) error {
	if err := g.layOut(reference.MaxDelay); err != nil {
		return err
	}
	if !g.rule.Plain() {
		return g.nearedCycle(check)
	}
	if early := replay.ReadsBeforeStart(g.schedule); early != nil {
		unseen := fmt.Errorf("%w, so its run must repeat exactly, and that was not seen", early)
		return g.enteredCycle(check, exactWork, unseen)
	}
	o, err := g.orbit()
	switch {
	case err != nil:
		return err
	case g.plan == nil:
		return g.shadowedCycle(check, o)
	case g.plan.Curved:
		return g.enclosedCycle(check, o)
	}
	if err := g.exactCycle(check, o, briefWork); !errors.Is(err, work.ErrTooCostly) {
		return err
	}
	unenclosed := g.enclosedCycle(check, o)
	if unenclosed == nil {
		return nil
	}
	if err := g.exactCycle(check, o, exactWork); !errors.Is(err, work.ErrTooCostly) {
		return err
	}
	return unenclosed
}

// orbit finds the first pass of the rows after which a float64 replay is back at its start.
func (g *Guesser) orbit() (orbit, error) {
	// A pass may stretch a small offset from the cycle, so the replay's test is looser than the proof's.
	const closeness = 100 * hint.Closeness
	period, floor := len(g.schedule.Ages), float64(hint.Rounding*floats.Norm(g.run.Start, math.Inf(1)))
	var o orbit
	miss := math.Inf(1)
	err := follow(g.meter, g.run, hint.MaxPasses*period, func(step reference.Step) bool {
		away := floats.Distance(step.After, g.run.Start, math.Inf(1))
		o.width = min(max(o.width, away), math.MaxFloat64)
		if (step.Time+1)%period != 0 {
			return true
		}
		miss = min(miss, away)
		if away <= closeness*o.width+floor {
			o.steps = step.Time + 1
		}
		return o.steps == 0
	})
	switch {
	case errors.Is(err, reference.ErrOverflow):
		return o, fmt.Errorf("no cycle was seen in float64: %w", err)
	case err != nil:
		return o, err
	case o.steps == 0:
		return o, fmt.Errorf("no cycle was seen in float64: in %d passes of the rows the run comes back no closer than %.3g to the listed start",
			hint.MaxPasses, miss)
	}
	o.tolerance = exact.Float(float64(hint.Closeness*o.width) + floor)
	return o, nil
}

// follow is [reference.Run.Observe] on a meter.
func follow(meter *work.Meter, run reference.Run, steps int, observe func(reference.Step) bool) error {
	p := run.Problem
	cost := 20 * float64(len(p.Links()))
	if f := p.Describe(); f.Quadratic != nil {
		cost += 2 * float64(f.Entries)
	} else {
		cost += 2 * float64(f.Entries) * float64(p.Agents())
	}
	// Only the agents that have a thread update.
	cost = cost*float64(p.Threads())/float64(p.Agents()) + 20*float64(3*p.Dim()+10)
	var stopped error
	_, err := run.Observe(meter.Context(), steps, func(step reference.Step) bool {
		stopped = meter.Spend(cost)
		return stopped == nil && observe(step)
	})
	return cmp.Or(stopped, err)
}

func (g *Guesser) shadowedCycle(check Check, o orbit) error {
	system, err := shadow.New(g.meter, g.rule, g.schedule, len(g.schedule.Ages), shadow.Periodic)
	if err != nil {
		return err
	}
	start, err := closeLap(g.meter, system, g.run.Start, o.steps)
	if err != nil {
		return err
	}
	return check(Hint{Lap: &Lap{Method: hint.Shadow, Steps: o.steps, Start: start}}, work.Limit)
}

// enclosedCycle refines the listed start by the chord method: steps x += C·(F(x) − x), with
// one C near (I − J)⁻¹. It stops when the residual is down to the rounding of F, or stalls.
func (g *Guesser) enclosedCycle(check Check, o orbit) error {
	bits := periodic.SlackBits - exact.Float(o.width).Log2()
	f, err := periodic.NewMap(g.meter, g.plan, o.steps, bits)
	if err != nil {
		return err
	}
	end, err := f.Apply(g.start, nil)
	if err != nil {
		return err
	}
	columns, err := f.Slopes(g.start, end)
	if err != nil {
		return err
	}
	inverse, err := f.Inverse(columns)
	if err != nil {
		return err
	}
	x := exact.Floats(g.run.Start)
	rounding, previous := exact.Power(f.Radius-periodic.SlackBits), o.tolerance.Shift(30)
	for {
		residual := exact.Minus(end, x)
		size := exact.Norm(residual)
		if size.Cmp(rounding) <= 0 || size.Shift(1).Cmp(previous) > 0 {
			break
		}
		for i, row := range inverse {
			x[i] = x[i].Add(exact.Dot(row, residual)).Floor(f.Places)
		}
		previous = size
		end, err = f.Apply(x, nil)
		if err != nil {
			return err
		}
	}
	lap := lapFrom(x, exact.Power(0))
	lap.Method, lap.Steps, lap.Bits = hint.Enclosure, o.steps, bits
	return check(Hint{Lap: lap}, work.Limit)
}

// nearedCycle is for momentum or jitter, under which most runs only near their cycle. Exact
// arithmetic is left with those that go along a kink, or are one of a continuum.
func (g *Guesser) nearedCycle(check Check) error {
	untrapped := g.trappedCycle(check)
	if untrapped == nil {
		return nil
	}
	inexact := g.enteredCycle(check, briefWork, untrapped)
	if errors.Is(inexact, work.ErrTooCostly) {
		return untrapped
	}
	return inexact
}

// enteredCycle spends up to a limit on Brent's method: each stretch of the exact run is compared
// with its own beginning, and the next is twice as long. It returns unseen if none repeats.
func (g *Guesser) enteredCycle(check Check, limit float64, unseen error) error {
	if g.plan == nil || g.plan.Curved {
		return unseen
	}
	if g.plan.States() > hint.MaxCycleStates {
		return fmt.Errorf("%w: it must compare histories of %d numbers", work.ErrTooCostly, g.plan.States())
	}
	run, err := g.plan.Begin(g.meter.Within(limit), g.start, replay.Options{})
	if err != nil {
		return err
	}
	period := g.plan.Period
	for stretch := period; stretch <= hint.MaxPasses*(period+g.plan.Depth); stretch *= 2 {
		mark, entry := run.Mark(true), run.Time
		for run.Time < entry+stretch {
			loop, err := run.Loop(mark, period)
			if err != nil {
				return err
			}
			if loop.Returns {
				return check(Hint{Lap: &Lap{Method: hint.Entered, Entry: entry, Steps: run.Time - entry}}, work.Limit)
			}
		}
	}
	return unseen
}
