package audit

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/enclose"
)

// cause tries the mistakes that one update can show.
func (j *judge) cause(u int32) string {
	n, seen := &j.nodes[u], j.valueOf(u)
	switch {
	case !allFinite(seen):
		return "The value is not finite."
	case slices.Equal(seen, j.valueOf(n.previous)) && !j.nearlyRight(u):
		return "The block did not move. A rest is not an update, and has no line."
	}
	if ahead, _ := j.rightWithLookAhead(u); ahead && !j.pinned(u) {
		return "The value follows from a gradient that is taken after the momentum is added, as in Nesterov's method."
	}
	if cause, sure := j.otherReads(u); cause != "" {
		if sure {
			j.pattern.misread++
		}
		return cause
	}
	if cause := j.overwritten(u); cause != "" {
		return cause
	}
	if j.nearlyRight(u) {
		if j.options.Single {
			return "The value is nearly right. Single precision needs 9 digits, also in the stepsizes."
		}
		return "The value is nearly right. The solver may compute in single precision, or the history or the stepsizes may have fewer than 17 digits."
	}
	return j.otherStep(u)
}

// overwritten tries adding u's step to an older version of its own block.
func (j *judge) overwritten(u int32) string {
	n := &j.nodes[u]
	reads, _ := j.linkReads(u)
	j.showReads(u)
	// A solver that stores its block, in place of adding to it, steps from the version in its gradient.
	for _, base := range []int32{reads[len(reads)-1], j.nodes[n.previous].previous} {
		if base == none {
			continue
		}
		if j.show(n.agent, j.valueOf(base)); j.rightFrom(u, base) {
			return fmt.Sprintf("The step was added to the agent's version %d, not to its current block, so an update was overwritten.", j.nodes[base].version)
		}
	}
	return ""
}

// rightFrom reports whether u's value is a step from the view, added to the version base.
func (j *judge) rightFrom(u, base int32) bool {
	return j.stepFrom(base).Differs(j.valueOf(u)) < 0
}

// otherStep tries the step with no projection, and with another stepsize.
func (j *judge) otherStep(u int32) string {
	n, update := &j.nodes[u], j.recorded(u)
	stepsizes, plain := j.report.stepsizesOf(int(n.agent)), slices.Clone(update.Gradient)
	for k := range plain {
		plain[k] *= stepsizes[k%len(stepsizes)]
	}
	moved := floats.SubTo(make([]float64, len(plain)), j.valueOf(n.previous), j.valueOf(u))
	momentum := j.problem.Momentum(int(n.agent))
	if momentum > 0 && n.version > 1 { // leave only what the gradient moved
		floats.AddScaled(moved, momentum, j.lastStep(u))
	}
	if floats.Distance(moved, plain, 2) <= floats.Norm(update.Tolerance, 2) {
		if j.problem.Spec().L1 != nil {
			return "The value is the gradient step without its soft threshold or projection."
		}
		return "The value is the gradient step without its projection."
	}
	// One number fits some stepsize in any case, so the agent's next update must fit it too.
	factor := floats.Dot(moved, plain) / floats.Dot(plain, plain)
	if n.next != none && factor > 0 && j.fits(u, factor) && j.fits(n.next, factor) {
		cause := fmt.Sprintf("This update and the agent's next follow from a stepsize of %.9g, in place of %.9g.", factor*stepsizes[0], stepsizes[0])
		if momentum > 0 && j.fits(u, 1-momentum) {
			cause += " That is 1 − β times as much, as with dampening or a moving average of the gradients."
		}
		return cause
	}
	return ""
}

// nearlyRight reports whether u is wrong by less than printing six digits can make it.
func (j *judge) nearlyRight(u int32) bool {
	update := j.scaled(u, 1)
	relative := enclose.Of(j.options.Single).Relative(32) + 2*enclose.Accuracy(j.problem.Objective())
	size := floats.Norm(update.Tolerance, 2) / relative
	return floats.Distance(update.Value, j.valueOf(u), 2) < 1e-5*max(size, floats.Norm(update.Value, 2))
}

// fits reports whether a multiple of the stepsizes explains nearly all of u's step.
func (j *judge) fits(u int32, factor float64) bool {
	return floats.Distance(j.scaled(u, factor).Value, j.valueOf(u), 2) < 1e-4*floats.Distance(j.valueOf(j.nodes[u].previous), j.valueOf(u), 2)
}

// scaled redoes u with a multiple of the stepsizes, and no tolerance but rounding.
func (j *judge) scaled(u int32, factor float64) *enclose.Update {
	n, stepsizes := &j.nodes[u], j.report.Stepsizes
	j.showReads(u)
	return j.updater.StepFrom(int(n.agent), floats.ScaleTo(make([]float64, len(stepsizes)), factor, stepsizes), j.view, j.valueOf(n.previous), j.earlier(n.previous))
}
