package audit

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/enclose"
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
	stepsizes   []float64
	single      bool
	updater     *enclose.Updater
	view        []float64
	corrections map[int32]correction
	report      *Report
}

// inputs lists what u's update uses: its links' reads, then its own last version.
func (j *judge) inputs(u int32, yield func(int32)) {
	reads, _ := j.linkReads(u)
	for _, read := range reads {
		yield(read)
	}
	yield(j.nodes[u].previous)
}

func (j *judge) show(v int32, value []float64) {
	from, _ := j.problem.Block(int(j.nodes[v].agent))
	copy(j.view[from:], value)
}

func (j *judge) step(u int32) *enclose.Update {
	agent := int(j.nodes[u].agent)
	return j.updater.Step(agent, j.stepsizes[agent], j.view)
}

// recorded returns u's update from the values that the history gives it, and
// whether it has them all.
func (j *judge) recorded(u int32) (update *enclose.Update, known bool) {
	known = u != j.lost
	j.inputs(u, func(v int32) {
		j.show(v, j.valueOf(v))
		known = known && v != j.lost
	})
	return j.step(u), known
}

// check judges the update u, at step t. It returns the lengths of the gradient
// and of the rounding error that the update may have.
func (j *judge) check(u, t int32) (gradient, tolerance float64) {
	update, known := j.recorded(u)
	gradient, tolerance = floats.Norm(update.Gradient, 2), floats.Norm(update.Tolerance, 2)
	seen := j.valueOf(u)
	if !known || update.Overflows {
		if u != j.lost {
			j.report.Unchecked++
		}
		return gradient, tolerance
	}
	k := update.Differs(seen)
	if k < 0 {
		return gradient, tolerance
	}
	n := &j.nodes[u]
	from, _ := j.problem.Block(int(n.agent))
	fault := Fault{Line: n.line, Agent: int(n.agent), Version: int(n.version), Step: int(t),
		Variable: from + k, Expected: update.Value[k], Seen: seen[k], Tolerance: update.Tolerance[k]}
	if update = j.corrected(u, update); update.Differs(seen) < 0 {
		j.report.Consequences++
		return gradient, tolerance
	}
	if len(j.corrections) < mostCorrections {
		j.corrections[u] = correction{slices.Clone(update.Value), tolerance}
	}
	if j.report.Faulty++; len(j.report.Faults) < mostFaults {
		fault.Cause = j.cause(u)
		j.report.Faults = append(j.report.Faults, fault)
	}
	return gradient, tolerance
}

// corrected redoes an update with the right values of the faults that it read.
// If only the record of those was wrong, the solver used the right ones.
func (j *judge) corrected(u int32, update *enclose.Update) *enclose.Update {
	agent, slack, changed := int(j.nodes[u].agent), 0.0, false
	j.inputs(u, func(v int32) {
		if c, faulty := j.corrections[v]; faulty {
			j.show(v, c.value)
			source := int(j.nodes[v].agent)
			changed, slack = true, slack+j.stepsizes[agent]*j.problem.Lipschitz().At(agent, source)*c.slack
			if source == agent {
				slack += c.slack
			}
		}
	})
	if changed {
		update = j.step(u)
		floats.AddConst(slack, update.Tolerance)
	}
	return update
}

// cause tries the mistakes that one update can show.
func (j *judge) cause(u int32) string {
	seen, agent := j.valueOf(u), int(j.nodes[u].agent)
	if !allFinite(seen) {
		return "The value is not finite."
	}
	own := j.valueOf(j.nodes[u].previous)
	if slices.Equal(seen, own) && !j.nearlyRight(u) {
		return "The block did not move. A rest is not an update, and has no line."
	}
	cause := ""
	j.inputs(u, func(v int32) {
		for _, other := range []int32{j.nodes[v].next, j.nodes[v].previous} {
			if other == none || other == u || cause != "" {
				continue
			}
			j.inputs(u, func(v int32) { j.show(v, j.valueOf(v)) })
			if j.show(v, j.valueOf(other)); j.step(u).Differs(seen) < 0 {
				cause = fmt.Sprintf("The value follows from agent %d's version %d, in place of its version %d.",
					j.nodes[v].agent, j.nodes[other].version, j.nodes[v].version)
			}
		}
	})
	if cause != "" {
		return cause
	}
	if j.nearlyRight(u) {
		if j.single {
			return "The value is nearly right. Single precision needs 9 digits, also in the stepsizes."
		}
		return "The value is nearly right. The solver may compute in single precision, or the history or the stepsizes may have fewer than 17 digits."
	}
	update, _ := j.recorded(u)
	moved := floats.SubTo(make([]float64, len(own)), own, seen)
	stepsize := floats.Dot(moved, update.Gradient) / floats.Dot(update.Gradient, update.Gradient)
	if floats.AddScaled(moved, -j.stepsizes[agent], update.Gradient); floats.Norm(moved, 2) <= floats.Norm(update.Tolerance, 2) {
		return "The value is the gradient step without its projection."
	}
	// One number fits some stepsize in any case, so the agent's next update must fit it too.
	if next := j.nodes[u].next; next != none && stepsize > 0 && j.fits(u, stepsize) && j.fits(next, stepsize) {
		return fmt.Sprintf("This update and the agent's next follow from a stepsize of %.9g, in place of %.9g.", stepsize, j.stepsizes[agent])
	}
	if j.nodes[u].version == 1 {
		return "This is the agent's first update, so check that the problem's start is the one that the run used."
	}
	return ""
}

// nearlyRight reports whether u is wrong by less than printing six digits can make it.
func (j *judge) nearlyRight(u int32) bool {
	update, _ := j.recorded(u)
	size := floats.Norm(update.Tolerance, 2) / enclose.Of(j.single).Relative(32)
	return floats.Distance(update.Value, j.valueOf(u), 2) < 1e-5*max(size, floats.Norm(update.Value, 2))
}

// fits reports whether another stepsize explains nearly all of u's step.
func (j *judge) fits(u int32, stepsize float64) bool {
	j.recorded(u)
	update := j.updater.Step(int(j.nodes[u].agent), stepsize, j.view)
	return floats.Distance(update.Value, j.valueOf(u), 2) < 1e-4*floats.Distance(j.valueOf(j.nodes[u].previous), j.valueOf(u), 2)
}
