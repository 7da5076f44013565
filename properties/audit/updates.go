package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
)

const (
	// A report lists this many faults.
	mostFaults = 100
	// The right values of this many faults are kept, to tell what only follows from them.
	mostCorrections = 100_000
)

// A Fault is an update that is not Algorithm 1's for the values that it read.
type Fault struct {
	Line, Agent, Version int
	Step                 int // in logical time
	Variable             int // the place in x of the first wrong number

	Expected, Seen, Tolerance float64

	// Cause is a sentence on the likely mistake, where the numbers show one.
	Cause string
}

// A correction is what a faulty update should have written.
type correction struct {
	value []float64
	// slack bounds the distance to what a correct solver would have had.
	slack float64
}

// A judge checks updates, each after those that it depends on.
type judge struct {
	*graph
	options     Options
	updater     *enclose.Updater
	view        []float64
	corrections map[int32]correction
	report      *Report

	// Over all updates so far: the greatest change and the greatest error of a
	// variable, and the least Options.Tolerance that would allow every error.
	longestStep, worstError, neededTolerance float64

	extents []reference.Extent
	pattern pattern
}

func newJudge(g *graph, r *Report, updater *enclose.Updater, options Options) *judge {
	return &judge{
		graph:       g,
		options:     options,
		updater:     updater,
		view:        g.problem.Start(),
		corrections: map[int32]correction{},
		report:      r,
		extents:     g.problem.Extents(),
		pattern:     pattern{startUsed: make([]bool, g.problem.Agents())},
	}
}

// show puts a value of an agent's block in the view that the next gradient reads.
func (j *judge) show(agent int32, value []float64) {
	from, _ := j.problem.Block(int(agent))
	copy(j.view[from:], value)
}

// earlier returns the value of the version before v, or nil if v is a start.
func (g *graph) earlier(v int32) []float64 {
	if g.nodes[v].previous == none {
		return nil
	}
	return g.valueOf(g.nodes[v].previous)
}

// stepFrom adds an agent's step from the view to the version base of its block.
func (j *judge) stepFrom(base int32) *enclose.Update {
	return j.step(j.nodes[base].agent, j.valueOf(base), j.earlier(base))
}

// step is stepFrom for a block and the version before it, which need not be those logged.
func (j *judge) step(agent int32, own, earlier []float64) *enclose.Update {
	update := j.updater.StepFrom(int(agent), j.report.Stepsizes, j.view, own, earlier)
	if j.options.Tolerance > 0 {
		for k, value := range update.Value {
			update.Tolerance[k] += j.options.Tolerance * max(1, math.Abs(value))
		}
	}
	return update
}

// showReads puts in the view what the history says that u read.
func (j *judge) showReads(u int32) {
	reads, _ := j.linkReads(u)
	for _, read := range reads {
		j.show(j.nodes[read].agent, j.valueOf(read))
	}
}

// recorded returns u's update from the values that the history gives it.
func (j *judge) recorded(u int32) *enclose.Update {
	j.showReads(u)
	return j.stepFrom(j.nodes[u].previous)
}

// compare counts an update that cannot be checked, and describes one that is wrong.
func (j *judge) compare(update *enclose.Update, u name, seen []float64) (fault Fault, wrong bool) {
	if update.Overflows {
		j.report.Unchecked++
		return Fault{}, false
	}
	k := update.Differs(seen)
	if k < 0 {
		return Fault{}, false
	}
	for k, value := range update.Value {
		off := math.Abs(seen[k] - value)
		j.worstError, j.neededTolerance = max(j.worstError, off), max(j.neededTolerance, off/max(1, math.Abs(value)))
	}
	from, _ := j.problem.Block(int(u.agent))
	return Fault{Agent: int(u.agent), Version: int(u.version),
		Variable: from + k, Expected: update.Value[k], Seen: seen[k], Tolerance: update.Tolerance[k]}, true
}

// check judges the update u, at step t. It returns the lengths of the gradient,
// with any momentum counted as a part of it, and of the rounding error that the update may have.
func (j *judge) check(u, t int32) (gradient, tolerance float64) {
	n, seen, update := &j.nodes[u], j.valueOf(u), j.recorded(u)
	gradient, tolerance = floats.Norm(update.Gradient, 2), floats.Norm(update.Tolerance, 2)
	if momentum := j.problem.Momentum(int(n.agent)); momentum > 0 && n.version > 1 {
		lastStep := floats.Distance(j.valueOf(n.previous), j.earlier(n.previous), 2)
		gradient += momentum * lastStep / slices.Min(j.report.stepsizesOf(int(n.agent)))
	}
	if !update.Overflows {
		j.longestStep = max(j.longestStep, floats.Distance(update.Value, j.valueOf(n.previous), math.Inf(1)))
	}
	fault, wrong := j.compare(update, n.name, seen)
	if !wrong {
		j.noteRight(u, update)
		return gradient, tolerance
	}
	if update = j.corrected(u); update.Differs(seen) < 0 {
		j.report.Consequences++
		return gradient, tolerance
	}
	if len(j.corrections) < mostCorrections {
		j.corrections[u] = correction{slices.Clone(update.Value), tolerance}
	}
	j.report.Faulty++
	j.noteWrong(u)
	if len(j.report.Faults) < mostFaults {
		fault.Line, fault.Step, fault.Cause = n.line, int(t), j.cause(u)
		j.pattern.listed = append(j.pattern.listed, u)
		j.report.Faults = append(j.report.Faults, fault)
	}
	return gradient, tolerance
}

// corrected redoes an update with the right values of the faults that it read.
// If only the record of those was wrong, the solver used the right ones.
func (j *judge) corrected(u int32) *enclose.Update {
	n := &j.nodes[u]
	own, earlier := j.rightValue(n.previous), j.rightValue(j.nodes[n.previous].previous)
	stepsize := slices.Max(j.report.stepsizesOf(int(n.agent)))
	slack := own.slack + j.problem.Momentum(int(n.agent))*(own.slack+earlier.slack)
	reads, _ := j.linkReads(u)
	for _, read := range reads {
		if c, faulty := j.corrections[read]; faulty {
			source := j.nodes[read].agent
			j.show(source, c.value)
			slack += stepsize * j.problem.Lipschitz().At(int(n.agent), int(source)) * c.slack
		}
	}
	update := j.step(n.agent, own.value, earlier.value)
	floats.AddConst(slack, update.Tolerance)
	return update
}

// rightValue returns a version's correction if it has one, and otherwise its logged value. For none it has no value.
func (j *judge) rightValue(v int32) correction {
	c, faulty := j.corrections[v]
	if !faulty && v != none {
		c.value = j.valueOf(v)
	}
	return c
}
