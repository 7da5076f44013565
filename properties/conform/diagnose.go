package conform

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/properties/internal/faults"
)

// A shrunk case is too plain to tell mistakes apart, so this many more are put to the solver.
const probes = 40

// diagnose returns a sentence on the likely cause of a failure, or nothing.
func diagnose(ctx context.Context, solver properties.Solver, f *Failure, options Options) string {
	if f.Difference == nil {
		return shapeCause(f)
	}
	failures, passes := []*Failure{f}, []Case{}
	for index := range probes {
		c, _, err := generate(ctx, index, options)
		if err != nil {
			break
		}
		err = Compare(ctx, solver, c, options)
		if other, is := errors.AsType[*Failure](err); is && other.Difference != nil {
			failures = append(failures, other)
		} else if err == nil {
			passes = append(passes, c)
		}
	}
	all := func(holds func(*Failure) bool) bool {
		return !slices.ContainsFunc(failures, func(f *Failure) bool { return !holds(f) })
	}
	if all(repeatsOneIterate) && f.Difference.Step == 0 {
		return "Every iterate is the same, so the solver probably stores one array many times and not a copy at each step."
	}
	if all(func(f *Failure) bool { return isImprecise(f, options) }) {
		if options.Single {
			return "The values are nearly right. The solver probably prints too few digits: single precision needs 9."
		}
		return "The values are nearly right. The solver probably computes in single precision, or prints fewer than 17 digits."
	}
	if fault, found := likeliestFault(ctx, failures, passes, options); found {
		return "The solver " + fault.Cause + "."
	}
	if all(func(f *Failure) bool { return f.Difference.Step == 0 }) {
		return "The first iterate must be the start, unchanged."
	}
	if all(func(f *Failure) bool { return f.Difference.Idle }) {
		return "An agent that is idle must keep its block unchanged."
	}
	if all(readsUnlistedLink) {
		return "Each wrong update reads a link that the schedule does not list. Such a link is read fresh."
	}
	if all(readsBeforeStart) {
		return "Each wrong update has an age that reaches back before the start. Such a read is of x(0), as in max(0, t − age)."
	}
	if len(failures) > 1 && all(func(f *Failure) bool { return f.Case.Problem.Constrained() }) {
		return "Only cases with constraints fail, so look at the projection."
	}
	if cause := misread(f, options); cause != "" {
		return cause
	}
	if len(failures) > 1 && all(func(f *Failure) bool { return f.Difference.Earlier != nil }) {
		return "Only updates with momentum are wrong. Each must add β times the step that its agent last took, before it projects."
	}
	return ""
}

func shapeCause(f *Failure) string {
	x, n := f.iterates, f.Case.Problem.Dim()
	switch {
	case len(x) == 0:
		return ""
	case len(x) == f.Case.Steps && len(x[0]) == n:
		return "The solver leaves out x(0), or takes one step too few."
	case len(x) == n && len(x[0]) == f.Case.Steps+1 && n != f.Case.Steps+1:
		return "The answer is transposed: each row must be one iterate."
	}
	return ""
}

func repeatsOneIterate(f *Failure) bool {
	return !slices.ContainsFunc(f.iterates, func(x []float64) bool { return !slices.Equal(x, f.iterates[0]) })
}

// isImprecise reports whether a value agrees to about four digits with the terms that made it.
func isImprecise(f *Failure, options Options) bool {
	d := f.Difference
	size := max(d.Tolerance/enclose.Of(options.Single).Relative(32), math.Abs(d.Expected), 0.01)
	return math.Abs(d.Seen-d.Expected) < 1e-4*size
}

// likeliestFault returns the known mistake that gives the first wrong value of
// more than half of the failures, and fails none of the cases that passed. Ties go
// to the one that gives the most whole runs. Its loose match only chooses words.
func likeliestFault(ctx context.Context, failures []*Failure, passes []Case, options Options) (best faults.Fault, found bool) {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-4*(math.Abs(a)+math.Abs(b))+1e-6 }
	bestScore := 0
	for _, fault := range slices.Concat(faults.Additions(), faults.Solvers(), faults.Momentum()) {
		firsts, runs := 0, 0
		for k, f := range failures {
			d := f.Difference
			x, err := fault.Solve(ctx, f.Case.Run, f.Case.Steps)
			if err != nil || !near(x[d.Step][d.Variable], d.Seen) || near(d.Expected, d.Seen) {
				if k == 0 {
					break // it must explain the case that is reported
				}
				continue
			}
			firsts++
			if slices.EqualFunc(x, f.iterates, func(a, b []float64) bool { return slices.EqualFunc(a, b, near) }) {
				runs++
			}
		}
		if score := firsts*(len(failures)+1) + runs; 2*firsts > len(failures) && score > bestScore &&
			!slices.ContainsFunc(passes, func(c Case) bool { return Compare(ctx, fault.Solve, c, options) != nil }) {
			best, found, bestScore = fault, true, score
		}
	}
	return best, found
}

func readsUnlistedLink(f *Failure) bool {
	d := f.Difference
	return slices.ContainsFunc(d.Reads, func(read Read) bool {
		return read.Source != d.Agent && !slices.Contains(f.Case.schedule().Links, [2]int{d.Agent, read.Source})
	})
}

func readsBeforeStart(f *Failure) bool {
	s, t := f.Case.schedule(), f.Difference.Step-1
	for k, link := range s.Links {
		if t >= 0 && link[0] == f.Difference.Agent && s.Ages[t%len(s.Ages)][k] > t {
			return true
		}
	}
	return false
}

// misread looks for one read that, taken from another time, gives the value seen.
func misread(f *Failure, options Options) string {
	d, p := f.Difference, f.Case.Problem
	from, to := p.Block(d.Agent)
	updater, view := enclose.NewUpdater(p, enclose.Of(options.Single)), make([]float64, p.Dim())
	for k, read := range d.Reads {
		for time := d.Step - 1; time >= max(0, d.Step-2*probes); time-- {
			reads := slices.Clone(d.Reads)
			reads[k].Time = time
			fillView(view, p, f.iterates, reads)
			update := updater.StepFrom(d.Agent, f.Case.Stepsizes, view, reads[0].block(p, f.iterates), d.Earlier.block(p, f.iterates))
			if update.Differs(f.iterates[d.Step][from:to]) < 0 {
				return fmt.Sprintf("The value seen follows from reading agent %d's block of x(%d) in place of x(%d).", read.Source, time, read.Time)
			}
		}
	}
	return ""
}
